#include "test.h"

#include <inttypes.h>
#include <stdlib.h>

static uint64_t number_from_environment(const char *name, uint64_t fallback)
{
    const char *text = getenv(name);
    return text && *text ? strtoull(text, NULL, 0) : fallback;
}

uint64_t test_seed(void)
{
    uint64_t seed = number_from_environment("PFA_TEST_SEED", 1);
    print_message("PFA_TEST_SEED=%" PRIu64 "\n", seed);
    return seed;
}

size_t test_rounds(size_t rounds)
{
    return rounds * number_from_environment("PFA_TEST_SCALE", 1);
}

/* SplitMix64. */
uint64_t random_next(uint64_t *state)
{
    uint64_t bits = *state += 0x9E3779B97F4A7C15U;
    bits = (bits ^ bits >> 30) * 0xBF58476D1CE4E5B9U;
    bits = (bits ^ bits >> 27) * 0x94D049BB133111EBU;
    return bits ^ bits >> 31;
}

size_t random_below(uint64_t *state, size_t bound)
{
    return random_next(state) % bound;
}
