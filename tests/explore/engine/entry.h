/* The engine's entry points for instrument.h. An `order` is one of the __ATOMIC_ constants. */
#ifndef EXPLORE_ENTRY_H
#define EXPLORE_ENTRY_H

#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

struct explore_site {
    const char *file, *function;
    unsigned line;
};

enum change { CHANGE_SWAP, CHANGE_ADD, CHANGE_SUB };

uint64_t explore_load(const void *place, size_t size, int order, const struct explore_site *site);
void explore_store(void *place, size_t size, uint64_t value, int order,
                   const struct explore_site *site);
uint64_t explore_change(void *place, size_t size, enum change change, uint64_t operand, int order,
                        const struct explore_site *site);
bool explore_cas(void *place, size_t size, void *expected, uint64_t value, int order,
                 int failure_order, const struct explore_site *site);
void explore_fence(int order, const struct explore_site *site);
void explore_signal_fence(int order);

void *explore_copy(void *to, const void *from, size_t size, const struct explore_site *site);
void *explore_fill(void *to, int byte, size_t size);
int explore_compare(const void *a, const void *b, size_t size);

/* Returns when every other thread is blocked, or is yielding too. */
void explore_yield(void);

/* None of these fails. */
__attribute__((returns_nonnull)) void *explore_allocate(size_t align, size_t size);
__attribute__((returns_nonnull)) void *explore_allocate_zeros(size_t size);
void explore_free(void *block);
void *explore_map(size_t size);
void explore_unmap(void *start, size_t size);

/* The fault to switch on, in sources that the mutants' script has rewritten; 0 for none. */
__attribute__((const)) unsigned explore_mutant(void);

#endif
