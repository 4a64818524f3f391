/* A map from 64-bit keys to 64-bit values, as the benchmark drives it. Each call does a whole loop,
 * so that the contender's own operations can be inlined. im/lib.rs mirrors this file. */
#ifndef BENCH_COLLECTIONS_CONTENDER_H
#define BENCH_COLLECTIONS_CONTENDER_H

#include <stddef.h>
#include <stdint.h>

/* Step k uses this key, with the value k. */
static inline uint64_t key_of(uint64_t step)
{
    return step * 0x2545f4914f6cdd1dU;
}

/* Each works on the steps in [first, end), and returns a figure that all contenders must agree on:
 * the sum of the values that it found, or the keys that it left. NULL if the contender cannot. */
typedef uint64_t loop_fn(void *state, uint64_t first, uint64_t end);

struct contender {
    /* Each `interval` inserts will take a snapshot, of which the last `keep` are kept. */
    void *(*open)(size_t reserved, size_t interval, size_t keep);
    void (*close)(void *state);
    loop_fn *insert, *remove, *find;
    loop_fn *insert_keeping;
    loop_fn *find_old; /* in the first snapshot */
    loop_fn *retry;    /* inserts into the newest version, and drops the result */
    loop_fn *branch;   /* the same, in the first snapshot */
};

extern const struct contender pfarray_map, plain_map;

/* Each joins random pairs of `count` members `count` times, and returns the sets that are left. */
uint64_t pfarray_unions(size_t count);
uint64_t plain_unions(size_t count);

static inline size_t member_of(uint64_t step, size_t count)
{
    uint64_t mixed = key_of(step);
    return (size_t)(((mixed ^ mixed >> 29) * 0x9e3779b97f4a7c15U >> 32) * count >> 32);
}

#endif
