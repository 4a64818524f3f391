/* The figures that a stretch of a program runs up. Sums stop at UINT64_MAX. */
#ifndef PFA_COST_TALLY_H
#define PFA_COST_TALLY_H

#include <stdint.h>

/* As in pfa_cost and pfa_cost_detail. */
enum count {
    WORK,
    SPAN,
    LEAF_GETS,
    INTERIOR_GETS,
    LEAF_SETS,
    INTERIOR_SETS,
    FORKS,
    EXTRA_WORK,
    COPIES,
    REBASES,
    REWINDS,
    SERIAL_SPAN,
    INEXACT,
    COUNTS
};

struct tally {
    uint64_t of[COUNTS];
};

static inline uint64_t max_count(uint64_t a, uint64_t b)
{
    return a > b ? a : b;
}

static inline uint64_t capped(__uint128_t number)
{
    return number > UINT64_MAX ? UINT64_MAX : (uint64_t)number;
}

static inline void count_up(uint64_t *count, uint64_t more)
{
    if (__builtin_add_overflow(*count, more, count))
        *count = UINT64_MAX;
}

/* Adds a stretch that ran after those in `sum`. */
static inline void tally_append(struct tally *sum, const struct tally *later)
{
    for (int count = 0; count < COUNTS; count++)
        count_up(&sum->of[count], later->of[count]);
}

#endif
