/* Leaving a store for a copy. */
#ifndef PFA_STORE_REBASE_H
#define PFA_STORE_REBASE_H

#include "store/handle.h"

enum copy_cause {
    COPY_FOR_BRANCH, /* a newer version is in the way */
    COPY_FOR_SPACE   /* the trail or the values are full, or the store is too small for a history */
};

/* A store to succeed `array`'s, for a version of `length` elements that the caller must fill in.
 * NULL when out of memory. */
struct store *pfa_rebase_create(pfa_array array, size_t length, enum copy_cause cause);

/* To be called once a copy for space has succeeded `array`, which is then no longer a leaf. */
void pfa_rebase_retire(pfa_array array);

/* The same, and releases `array`. */
void pfa_rebase_leave(pfa_array array);

/* For the writer: notes that a rewind has undone `changes`. */
static inline void debt_repay(struct store *store, uint32_t changes)
{
    if (store->debt > INT32_MIN / 2)
        store->debt -= (int32_t)changes;
}

#endif
