/* The process's memory: putting all contenders on equal terms, and counting what they take. */
#ifndef BENCH_HARNESS_HEAP_H
#define BENCH_HARNESS_HEAP_H

#include <pfarray.h>

/* Gives malloc what pfarray's allocator has: huge pages, and memory that stays mapped once freed.
 * Otherwise trees and realloc would pay for page faults and TLB misses that pfarray is spared. */
void heap_prepare(void);

/* The default allocator, with the blocks that it maps for itself counted. For one thread. */
extern const pfa_allocator heap_counting_allocator;

/* The bytes now allocated by malloc, its headers included, and by the counting allocator. */
size_t heap_bytes(void);

#endif
