/* Recalculation. Each call takes a version of the store and returns another, which the caller
 * owns. The old one stays readable throughout, and is never seen half done.
 *
 * Any number of calls may run at once, on one book and one version, if they show no progress. */
#ifndef SHEET_RECALC_H
#define SHEET_RECALC_H

#include "model/book.h"
#include "recalc/support.h"

struct recalc {
    const struct book *book;
    uint32_t threads;
    enum sharing sharing;
    bool shows_progress;
    bool is_eager;    /* all threads start at once, even if one would be faster */
    uint64_t seed;    /* for RAND */
    double now;       /* for NOW and TODAY */
    size_t evaluated; /* set by each call: the formulas that it evaluated */
};

/* Evaluates every formula. */
store recalculate_all(struct recalc *recalc, store cells);

/* Makes the edits, and evaluates only what may have changed. `cells` must be up to date. The book
 * and the support graph must have been told of the edits' formulas. */
store recalculate_edits(struct recalc *recalc, const struct support *support, store cells,
                        const struct cell *edits, size_t count);

/* The DEFINE cell of each symbol, for the caller to free, or NULL if the book has never had one.
 * Of two with one name, the first in reading order counts. */
const struct cell **find_definitions(const struct book *book, store cells);

#endif
