/* Included ahead of the sources of the store and the array, to send their atomic accesses to
 * trace.c. There is one thread, so the orderings are dropped. */
#ifndef PROOFS_REPLAY_TRACE_H
#define PROOFS_REPLAY_TRACE_H

#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

struct store;

/* Supplied by the program, which may make other calls in it. Returns the store of the call that is
 * about to make an access, or NULL to leave the access out of the trace. */
struct store *trace_before_access(void);

uint64_t trace_load(const void *place, size_t size);
void trace_store(void *place, size_t size, uint64_t value);
uint64_t trace_add(void *place, size_t size, uint64_t amount);
bool trace_cas(void *place, size_t size, void *expected, uint64_t value);

#ifdef TRACE_ATOMICS
#define __atomic_load_n(place, order) ((__typeof__(*(place)))trace_load(place, sizeof *(place)))
#define __atomic_store_n(place, value, order) trace_store(place, sizeof *(place), (uint64_t)(value))
#define __atomic_fetch_add(place, amount, order) \
    __extension__({ (__typeof__(*(place)))trace_add(place, sizeof *(place), amount); })
#define __atomic_fetch_sub(place, amount, order) \
    __atomic_fetch_add(place, -(uint64_t)(amount), order)
#define __atomic_compare_exchange_n(place, expected, value, weak, order, failure_order) \
    trace_cas(place, sizeof *(place), expected, (uint64_t)(value))
#endif

#endif
