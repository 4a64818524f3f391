/* Repeatable pseudo-random numbers, the same on every system. */
#ifndef EXAMPLES_RANDOM_H
#define EXAMPLES_RANDOM_H

#include <stdint.h>

/* Steps `*state`, which may start at any value, and returns a number less than `bound`. */
static inline uint32_t random_below(uint64_t *state, uint32_t bound)
{
    *state = *state * 6364136223846793005U + 1442695040888963407U; /* Knuth's MMIX generator */
    return (uint32_t)((*state >> 32) * bound >> 32);
}

#endif
