/* Handles, and the counts that decide when a version and a store die.
 *
 * A handle is a pointer to a store's values, a version and a length. A failed handle has no
 * pointer, and its status in place of the version. Versions lie below 2^30, so a handle with a
 * higher one matches no leaf, and always leaves the inline code. */
#ifndef PFA_STORE_HANDLE_H
#define PFA_STORE_HANDLE_H

#include "store/history.h"

static inline pfa_array handle_make(struct store *store, uint32_t version, size_t length)
{
    return (pfa_array){values_of(store), (uint64_t)length << 32 | version};
}

/* False for the all-zero handle and for failed ones. The functions below need it to be true. */
static inline bool has_store(pfa_array array)
{
    return array.private_values != NULL;
}

static inline struct store *store_of(pfa_array array)
{
    return (struct store *)array.private_values - 1;
}

static inline uint32_t version_of(pfa_array array)
{
    return (uint32_t)array.private_word;
}

static inline uint32_t length_of(pfa_array array)
{
    return (uint32_t)pfa_length(array);
}

static inline bool is_leaf(pfa_array array)
{
    return shared_load(&store_of(array)->front.head, RELAXED) == version_of(array);
}

/* For an owner: whether no other handle names this version. Then none can appear. */
static inline bool is_only_handle(pfa_array array)
{
    /* [HANDLES] Pairs with the decrement in pfa_handle_release, so that the other holders' reads
     * and writes are over. */
    return shared_load(handles_of(store_of(array), version_of(array)), ACQUIRE) == ONE_HANDLE;
}

/* For the owner of a version's only handle: whether every other version is dead. */
static inline bool is_only_version(pfa_array array)
{
    struct store *store = store_of(array);
    /* The credit is ours to read only on a leaf. Otherwise any credit belongs to a newer version.
     */
    uint32_t credit = is_leaf(array) ? store->credit : 0;
    /* [REFERENCES] Pairs with store_unreference, so the others have finished with the
     * store. */
    return shared_load(&store->references, ACQUIRE) == 1 + credit;
}

/* For an owner: whether this is the only handle to its store. */
static inline bool is_sole(pfa_array array)
{
    return is_only_handle(array) && is_only_version(array);
}

/* Stops inline writes, before a second handle is made. */
static inline void store_share(struct store *store)
{
    if (shared_load(&store->front.room, RELAXED) != 0)
        shared_store(&store->front.room, 0, RELAXED);
}

/* For the writer: takes the store's reference for a new version. */
static inline void credit_spend(struct store *store)
{
    if (unlikely(store->credit == 0)) {
        shared_fetch_add(&store->references, CREDIT, RELAXED);
        store->credit = CREDIT;
    }
    store->credit--;
}

/* For the writer, or a leaf's last holder: ends the turn with no leaf. Returns the credit, which
 * the caller must subtract from the references. */
static inline uint32_t head_abandon(struct store *store, uint32_t top)
{
    uint32_t credit = store->credit;
    store->credit = 0;
    /* [IDLE] Pairs with the CAS in head_claim_idle, and hands the writer's fields to the next one.
     */
    shared_store(&store->front.head, top | HEAD_IDLE, RELEASE);
    return credit;
}

/* Makes the caller the writer if `version`, which it holds, is the leaf. Relaxed, because the last
 * writer made this version, so its work reached us along with the handle. */
static inline bool head_claim_leaf(struct store *store, uint32_t version)
{
    uint32_t head = version;
    return shared_load(&store->front.head, RELAXED) == version &&
           shared_cas(&store->front.head, &head, version | HEAD_BUSY, RELAXED, RELAXED);
}

/* Makes the caller the writer if the head is idle, and then gives the top. */
static inline bool head_claim_idle(struct store *store, uint32_t *top)
{
    uint32_t head = shared_load(&store->front.head, RELAXED);
    *top = top_of(head);
    /* [IDLE], and sequentially consistent for [PINS]. */
    return (head & HEAD_IDLE) &&
           shared_cas(&store->front.head, &head, *top | HEAD_BUSY, SEQ_CST, RELAXED);
}

/* Gives back `count` references, after which the store may be gone. `length` is as for used_slots.
 */
static inline void store_unreference(struct store *store, uint32_t count, uint32_t length)
{
    /* [REFERENCES] Whoever is left alone with the store, to free it or to write in place, sees that
     * everyone else has finished. If all the references are ours, no one can take another. */
    if (shared_load(&store->references, ACQUIRE) == count ||
        shared_fetch_sub(&store->references, count, ACQ_REL) == count)
        pfa_store_destroy(store, length);
}

void pfa_handle_retain(pfa_array array);
void pfa_handle_release(pfa_array array);

#endif
