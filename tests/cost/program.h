/* Random fork-join programs, and three ways of finding what one costs. */
#ifndef TESTS_COST_PROGRAM_H
#define TESTS_COST_PROGRAM_H

#include "support/test.h"

#define MAX_STEPS 160

enum kind { NEW, GET, READ, SET, PUSH, POP, COPY, CHARGE, FORK, MEASURE };

/* A step that makes a version names it by its own number. Step 0 is none, and ends a sequence. */
struct step {
    enum kind kind;
    int source;      /* the version that it uses, or 0 */
    size_t length;   /* of the version that it makes, or 0 */
    size_t count;    /* of gets, or of units to charge */
    int left, right; /* a fork's sequences; a measurement has only the left */
    int next;
};

struct program {
    struct step steps[MAX_STEPS + 1];
    int size;
    int first;
};

/* What each measurement found, by its step. The whole program's is at 0. */
struct findings {
    pfa_cost costs[MAX_STEPS + 1];
    uint64_t extra_work[MAX_STEPS + 1];
};

/* All five are given. */
extern const pfa_prices paper_prices, odd_prices;

void program_generate(struct program *program, int size, uint64_t *random);

/* Runs it on the library. Versions are released, or updated in place, at their last use. */
void program_meter(const struct program *program, struct findings *findings);

/* The cost dynamics of the paper's Figure 6, rule by rule, with a whole store for each side. */
void figure6_evaluate(const struct program *program, const pfa_prices *prices,
                      struct findings *findings);

/* The most work that any interleaving of Figure 4 does. For at most 16 steps. */
uint64_t figure4_worst(const struct program *program, const pfa_prices *prices);

static inline bool is_set(enum kind kind)
{
    return kind == SET || kind == PUSH || kind == POP;
}

static inline uint64_t price(const pfa_prices *prices, pfa_price_fn *fn, size_t length)
{
    return fn(length, prices->context);
}

#endif
