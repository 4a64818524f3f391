/* Checking a history against the sequential specification. Nothing here calls the library. */
#ifndef STRESS_CHECK_H
#define STRESS_CHECK_H

#include "lineage.h"
#include "support.h"

#define DEFAULT_BUDGET 4000000U

/* In rising order of gravity. */
enum verdict { PASS, UNKNOWN, FAIL };

struct finding {
    enum verdict verdict;
    enum rule rule;
    uint32_t culprit; /* an event; NONE for a cell, where no one call is to blame */
    uint32_t rival;   /* the event that it contradicts, or NONE */
    uint32_t proof;   /* an event that shows the rival's result to be held, or NONE */
    uint32_t place;   /* the index that is wrong, the version that `proof` holds, or the cell */
    char text[240];
};

struct tally {
    uint64_t operations;
    uint64_t races; /* leaves that two threads were writing from at once */
    uint64_t rebases, rewinds;
};

/* Applies each of the history's rules, and adds to `*tally`. The search for one cell's order may
 * take `budget` steps. */
struct finding check_history(const struct history *history, uint32_t budget, struct tally *tally);

/* Every read returns its version's value, no call fails, and nothing leaks. */
struct finding check_values(const struct lineage *lineage);

/* Leaf status is linearizable. */
struct finding check_leaves(const struct lineage *lineage, struct tally *tally);

/* Each cell's calls are linearizable. */
struct finding check_cells(const struct history *history, uint32_t budget);

PRINTF_LIKE(3) struct finding failure(enum rule rule, uint32_t culprit, const char *format, ...);

#endif
