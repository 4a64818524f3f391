/* What a person types into a cell: a field of a CSV file, or the right side of --set. */
#ifndef SHEET_ENTRY_H
#define SHEET_ENTRY_H

#include "model/book.h"

/* Where one is unknown, an entry that could be read both ways is refused. */
struct conventions {
    char decimal_mark; /* '.', ',' or 0 */
    bool knows_date_order;
    enum date_order date_order;
};

/* How many entries could be read in only one way. All zero is none. */
struct evidence {
    size_t point, comma, month_first, day_first;
};

void gather_evidence(struct evidence *evidence, const char *text);

/* Fills in what is unknown, where all the evidence agrees. */
struct conventions settle_conventions(struct conventions given, struct evidence evidence);

struct entry {
    struct cell cell;      /* the caller owns the value */
    enum date_parts parts; /* if it was written as a date or a time */
};

/* `hints` are as for parse_formula, and may be NULL. */
bool read_entry(struct book *book, const char *text, address at, struct conventions conventions,
                const struct formula *const hints[2], struct entry *out, struct problem *problem);

/* Whether a spreadsheet could take this text for a formula, once any apostrophes are off its front.
 * Such text is written with one apostrophe more, and read with one less. */
bool needs_apostrophe(const char *text);

#endif
