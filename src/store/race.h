/* The library's only data races, both deliberate.
 *
 * Each reads a block that a writer may be storing to, as the reader of a seqlock does, and its
 * caller repairs or discards whatever was changing. C11 has no atomic block read, and word-by-word
 * loads are several times slower than vector ones. Builds for ThreadSanitizer, or with
 * PFA_RACE_FREE defined, use those all the same, and are free of races. */
#ifndef PFA_STORE_RACE_H
#define PFA_STORE_RACE_H

#include "store/element.h"
#include "store/tuning.h"

#if defined(PFA_RACE_FREE) || THREAD_SANITIZER

static inline void racy_copy(unsigned char *out, const unsigned char *slots, size_t count,
                             size_t size)
{
    for (size_t k = 0; k < count; k++)
        pfa_load_element(out + k * size, slots + k * size, size);
}

static inline bool racy_tail_contains(const uint32_t *indices, uint32_t index)
{
    bool found = false;
    for (size_t k = 0; k < TAIL; k++)
        found |= shared_load(&indices[k], ACQUIRE) == index; /* [EPOCH] */
    return found;
}

#else

/* Copies `count` elements. The fence stands in for the acquires of [VALUE]. */
static inline void racy_copy(unsigned char *out, const unsigned char *slots, size_t count,
                             size_t size)
{
    memcpy(out, slots, count * size);
    shared_fence(ACQUIRE);
}

/* Whether any of TAIL indices equals `index`. The fence stands in for the acquires of [EPOCH]. */
static ALWAYS_INLINE bool racy_tail_contains(const uint32_t *indices, uint32_t index)
{
    typedef uint32_t lanes __attribute__((vector_size(16)));
    typedef uint64_t halves __attribute__((vector_size(16)));
    halves found = {0, 0};
#pragma GCC unroll 8
    for (size_t k = 0; k < TAIL; k += 4) {
        lanes four;
        memcpy(&four, indices + k, sizeof four);
        found |= (halves)(four == index);
    }
    shared_fence(ACQUIRE);
    return (found[0] | found[1]) != 0;
}

#endif

#endif
