/* A write that finds no space copies the version to a new store. The writes that filled the old
 * store pay for that, but only once. A search that keeps backtracking to just below the limit would
 * cross it, and copy, again and again.
 *
 * So a store keeps some trail and some capacity in reserve, and counts a debt: each rebase adds to
 * it, and each change that a rewind undoes takes from it. A rebase that finds the store still in
 * debt opens half of what reserve is left, which moves the limit out of the search's way. */
#include "store/rebase.h"

#include "store/rewind.h"

struct store *pfa_rebase_create(pfa_array array, size_t length, enum copy_cause cause)
{
    const struct store *old = store_of(array);
    size_t doubled = min_size(max_size(2 * pfa_length(array), 4), PFA_MAX_LENGTH);
    bool growing = length > pfa_length(array);
    struct store *store = pfa_store_create(old->type, growing ? max_size(length, doubled) : length);
    if (store) {
        store->copies = old->copies + 1;
        store->rebases = old->rebases + (cause == COPY_FOR_SPACE);
    }
    return store;
}

static void debt_incur(struct store *store)
{
    if (store->debt <= 0) {
        store->debt += (int32_t)(store->capacity / 2);
        return;
    }
    uint32_t shift = shared_load(&store->reserve_shift, RELAXED);
    shared_store(&store->reserve_shift, (uint32_t)min_size(shift + 1, 31), RELAXED);
    store->debt = 0;
}

void pfa_rebase_retire(pfa_array array)
{
    struct store *store = store_of(array);
    uint32_t top = version_of(array);
    if (!head_claim_leaf(store, top) && !head_claim_idle(store, &top))
        return;
    store_share(store); /* An inline write would leave the head idle, and its result no leaf. */
    debt_incur(store);
    if (history_of(store))
        pfa_history_collect(store, top);
    uint32_t credit = head_abandon(store, top);
    if (credit) /* Never the last reference, since the caller holds a version. */
        shared_fetch_sub(&store->references, credit, RELAXED);
}

/* The versions that stay behind may be held for good. So the store goes back to the newest of them,
 * which can then be read with no search, and the elements of those above it are released. The copy
 * that has just been made pays for the time. */
void pfa_rebase_leave(pfa_array array)
{
    struct store *store = store_of(array);
    pfa_rebase_retire(array);
    uint32_t top = 0;
    if (version_of(array) == 0 || !is_only_handle(array) || !head_claim_idle(store, &top)) {
        pfa_handle_release(array);
        return;
    }
    store->used = used_slots(store, length_of(array));
    shared_store(handles_of(store, version_of(array)), 0, RELAXED);
    if (top == version_of(array))
        top = pfa_rewind_to_held(store, top);
    store_unreference(store, 1 + head_abandon(store, top), 0);
}
