/* The two commonest edits, in as few instructions as they can be done.
 *
 * At large sizes a write's time is the cache miss on its old value, divided by how many writes the
 * processor can have in flight. So every instruction and every store here counts. Each function
 * does what pfa_edit would for one element without hooks, or declines and changes nothing. */
#ifndef PFA_STORE_QUICK_H
#define PFA_STORE_QUICK_H

#include "store/rewind.h"

/* The history, if writing `index` needs no hook and no more memory. */
static ALWAYS_INLINE struct history *quick_history(pfa_array array, size_t index)
{
    if (unlikely(index >= pfa_length(array)))
        return NULL;
    struct history *history = history_of(store_of(array));
    if (unlikely(!history || history->hooked ||
                 version_of(array) >= shared_load(&history->limit, RELAXED)))
        return NULL;
    return history;
}

/* Whether the owner of `array` is the writer as things stand, and has older versions to serve. */
static ALWAYS_INLINE bool quick_owns_leaf(pfa_array array)
{
    return is_only_handle(array) && is_leaf(array) && !is_only_version(array);
}

static NOINLINE pfa_array quick_tidy(pfa_array leaf)
{
    pfa_history_tidy(store_of(leaf), version_of(leaf));
    return leaf;
}

static ALWAYS_INLINE pfa_array quick_append(pfa_array array, struct history *history, size_t index,
                                            const void *value, size_t size)
{
    pfa_array next = array;
    next.private_version++;
    shared_store(&history->handles[version_of(next) & history->mask], ONE_HANDLE, RELAXED);
    trail_append(store_of(array), history, version_of(next), (uint32_t)index, value, size);
    return unlikely(tail_is_full(history, version_of(next))) ? quick_tidy(next) : next;
}

/* For a caller that quick_owns_leaf: the reference passes to the new version. */
static ALWAYS_INLINE pfa_array quick_update(pfa_array array, struct history *history, size_t index,
                                            const void *value, size_t size)
{
    shared_store(handles_of(store_of(array), version_of(array)), 0, RELAXED);
    return quick_append(array, history, index, value, size);
}

/* For a caller that has claimed the head. */
static ALWAYS_INLINE pfa_array quick_set(pfa_array array, struct history *history, size_t index,
                                         const void *value, size_t size)
{
    store_share(store_of(array));
    credit_spend(store_of(array));
    return quick_append(array, history, index, value, size);
}

#endif
