/* Included ahead of every source that runs under the explorer, so that the sources need no #if.
 *
 * It sends atomic operations, block operations and allocation to the engine. Plain loads and stores
 * get there by -fsanitize=thread, whose entry points engine/plain.c supplies. */
#ifndef EXPLORE_INSTRUMENT_H
#define EXPLORE_INSTRUMENT_H

#include <errno.h>
#include <sched.h>
#include <stdlib.h>
#include <string.h>
#include <sys/mman.h>

#include "base/compiler.h"
#include "engine/entry.h"

/* Explore the code that ships, not its stand-ins for ThreadSanitizer. */
#undef THREAD_SANITIZER
#define THREAD_SANITIZER 0

/* The engine cannot see into assembly, so have the inline get use the load that it stands for. */
#undef __GCC_ASM_FLAG_OUTPUTS__

/* All threads share one real one, so the engine swaps this section at each switch. */
#undef THREAD_LOCAL
#define THREAD_LOCAL __attribute__((section("explore_locals")))

extern THREAD_LOCAL int explore_errno;
#undef errno
#define errno explore_errno

/* With one real thread, pausing only wastes time. */
#define __builtin_ia32_pause() (void)0

/* A thread that yields is waiting for another. */
#define sched_yield explore_yield

/* A destructor would run outside any scenario. */
#define destructor(priority) unused

#define EXPLORE_SITE                                                                    \
    __extension__({                                                                     \
        static const struct explore_site explore_here = {__FILE__, __func__, __LINE__}; \
        &explore_here;                                                                  \
    })

#define EXPLORE_CHANGE(place, change, value, order)                                             \
    __extension__({                                                                             \
        (__typeof__(*(place)))explore_change(place, sizeof *(place), change, (uint64_t)(value), \
                                             order, EXPLORE_SITE);                              \
    })

#define __atomic_load_n(place, order) \
    ((__typeof__(*(place)))explore_load(place, sizeof *(place), order, EXPLORE_SITE))
#define __atomic_store_n(place, value, order) \
    explore_store(place, sizeof *(place), (uint64_t)(value), order, EXPLORE_SITE)
#define __atomic_exchange_n(place, value, order) EXPLORE_CHANGE(place, CHANGE_SWAP, value, order)
#define __atomic_fetch_add(place, value, order) EXPLORE_CHANGE(place, CHANGE_ADD, value, order)
#define __atomic_fetch_sub(place, value, order) EXPLORE_CHANGE(place, CHANGE_SUB, value, order)
#define __atomic_compare_exchange_n(place, expected, value, weak, order, failure_order)    \
    explore_cas(place, sizeof *(place), expected, (uint64_t)(value), order, failure_order, \
                EXPLORE_SITE)
#define __atomic_thread_fence(order) explore_fence(order, EXPLORE_SITE)
#define __atomic_signal_fence(order) explore_signal_fence(order)

#define memcpy(to, from, size) explore_copy(to, from, size, EXPLORE_SITE)
#define memmove memcpy
#define __builtin_memcpy memcpy
#define memset explore_fill
#define memcmp explore_compare

/* Before version 16, clang copies structs by calling these under their usual names. */
#ifdef __clang__
__asm__("memcpy = __tsan_memcpy; memmove = __tsan_memmove; memset = __tsan_memset");
#endif

#define malloc(size) explore_allocate(16, size)
#define calloc(count, size) explore_allocate_zeros((count) * (size))
#define aligned_alloc explore_allocate
#define posix_memalign(block, align, size) (*(block) = explore_allocate(align, size), 0)
#define free(block) explore_free(block)
#define mmap(hint, size, ...) explore_map(size)
#define munmap explore_unmap
#define madvise(...) (void)0

#endif
