/* Every shared access in the library goes through these names, which spell out its ordering.
 *
 * They are the compiler's C11 atomics in their builtin form, because elements are accessed both
 * atomically and with memcpy, and because the public header must also compile as C++.
 *
 * An ordering stronger than relaxed carries a [TAG], and so does its partner: grep finds both. */
#ifndef PFA_BASE_ATOMIC_H
#define PFA_BASE_ATOMIC_H

#include <stdbool.h>

#define RELAXED __ATOMIC_RELAXED
#define ACQUIRE __ATOMIC_ACQUIRE
#define RELEASE __ATOMIC_RELEASE
#define ACQ_REL __ATOMIC_ACQ_REL
#define SEQ_CST __ATOMIC_SEQ_CST

#define shared_load(place, order) __atomic_load_n(place, order)
#define shared_store(place, value, order) __atomic_store_n(place, value, order)
#define shared_exchange(place, value, order) __atomic_exchange_n(place, value, order)
#define shared_fetch_add(place, value, order) __atomic_fetch_add(place, value, order)
#define shared_fetch_sub(place, value, order) __atomic_fetch_sub(place, value, order)
#define shared_fence(order) __atomic_thread_fence(order)

/* Strong: it fails only if the place differs from `*expected`, which then receives its value. */
#define shared_cas(place, expected, value, order, failure_order) \
    __atomic_compare_exchange_n(place, expected, value, false, order, failure_order)

/* One turn of a loop that waits for another thread. */
static inline void spin_pause(void)
{
#if defined(__x86_64__)
    __builtin_ia32_pause();
#elif defined(__aarch64__)
    __asm__ volatile("isb");
#endif
}

#endif
