/* What every part of pfa-stress uses: memory, giving up, and random numbers. */
#ifndef STRESS_SUPPORT_H
#define STRESS_SUPPORT_H

#include <stddef.h>
#include <stdint.h>

#define COUNT_OF(array) (sizeof(array) / sizeof((array)[0]))
#define PRINTF_LIKE(at) __attribute__((format(printf, at, (at) + 1)))

enum exit_status { EXIT_PASSED, EXIT_FAILED, EXIT_TROUBLE, EXIT_UNKNOWN };

/* Prints the message and exits with EXIT_TROUBLE. Any thread may call it. */
PRINTF_LIKE(1) _Noreturn void give_up(const char *format, ...);

/* These give up when out of memory. The first zeroes what it returns. */
__attribute__((returns_nonnull)) void *allocate(size_t count, size_t size);
__attribute__((returns_nonnull)) void *reallocate(void *block, size_t count, size_t size);

/* `count` numbers, each NONE. */
uint32_t *allocate_nones(size_t count);

double seconds_now(void);

/* SplitMix64's finaliser: a bijection that serves as a hash. */
static inline uint64_t scramble(uint64_t bits)
{
    bits = (bits ^ bits >> 30) * 0xBF58476D1CE4E5B9U;
    bits = (bits ^ bits >> 27) * 0x94D049BB133111EBU;
    return bits ^ bits >> 31;
}

/* Steps a generator, and returns a number below `bound`, or 0 if there is none. */
static inline uint32_t roll(uint64_t *state, uint32_t bound)
{
    *state += 0x9E3779B97F4A7C15U;
    return (uint32_t)((scramble(*state) >> 32) * bound >> 32);
}

static inline uint32_t lesser(uint32_t a, uint32_t b)
{
    return a < b ? a : b;
}

static inline uint32_t greater(uint32_t a, uint32_t b)
{
    return a > b ? a : b;
}

#endif
