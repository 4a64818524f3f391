/* The two commonest edits, in as few instructions as they can be done.
 *
 * At large sizes a write's time is the cache miss on its old value, divided by how many writes the
 * processor can have in flight. So every instruction and every store here counts. These are the
 * pieces of pfa_edit that remain for one element without hooks, between two tidyings. */
#ifndef PFA_STORE_QUICK_H
#define PFA_STORE_QUICK_H

#include "store/rewind.h"

/* The history, if writing `index` is a matter of appending one entry. */
static ALWAYS_INLINE struct history *quick_history(pfa_array array, size_t index)
{
    if (unlikely(index >= pfa_length(array)))
        return NULL;
    struct history *history = history_of(store_of(array));
    if (unlikely(!history || version_of(array) >= shared_load(&history->quick_limit, RELAXED)))
        return NULL;
    return history;
}

/* For the writer. The caller sees to the new version's reference. */
static ALWAYS_INLINE pfa_array quick_append(pfa_array array, struct history *history, size_t index,
                                            const void *value, size_t size)
{
    pfa_array next = {array.private_values, array.private_word + 1};
    uint32_t *handles = &history->handles[version_of(next) & history->mask];
    trail_append(store_of(array), history, version_of(next), index, value, size);
    shared_store(handles, ONE_HANDLE, RELAXED);
    return next;
}

/* If `array` is the only handle to a leaf, its owner is the writer with no CAS. Then, if there are
 * older versions to log for, this gives the handle up, and keeps its reference for the version that
 * the caller must now append. */
static ALWAYS_INLINE bool quick_consume_leaf(pfa_array array, struct history *history)
{
    struct store *store = store_of(array);
    uint32_t *handles = &history->handles[version_of(array) & history->mask];
    if (unlikely(shared_load(handles, ACQUIRE) != ONE_HANDLE || /* [HANDLES] */
                 !pfa_hit_leaf(array) ||
                 shared_load(&store->references, RELAXED) - store->credit == 1))
        return false;
    shared_store(handles, 0, RELAXED);
    return true;
}

#endif
