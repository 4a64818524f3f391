/* Plain arrays from the allocator that pfarray uses, so that both lie on pages of one size. */
#ifndef BENCH_CONTENDERS_FLAT_H
#define BENCH_CONTENDERS_FLAT_H

#include <string.h>

#include "baselines/memory.h"
#include "contender.h"

/* Only arrays of several cache lines gain from starting on one. */
static inline size_t flat_align(size_t bytes)
{
    return bytes < 4096 ? 16 : 64;
}

static inline void *flat_allocate(const pfa_allocator *allocator, size_t bytes)
{
    return or_exit(allocator->allocate(bytes, flat_align(bytes), allocator->context));
}

static inline void *flat_clone(const pfa_allocator *allocator, const void *items, size_t bytes)
{
    return memcpy(flat_allocate(allocator, bytes), items, bytes);
}

static inline void flat_free(const pfa_allocator *allocator, void *items, size_t bytes)
{
    allocator->deallocate(items, bytes, flat_align(bytes), allocator->context);
}

#endif
