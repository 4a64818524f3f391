/* A write from an old version whose successors are all dead undoes them, and takes their numbers
 * and their slots. So a backtracking search uses the trail as a stack, however long it runs.
 *
 * Readers of the versions that remain go on meanwhile. Each step of a rewind leaves their answers
 * right, whichever part of it they see, but no two steps commute: so the epoch rises between them.
 *
 *   1. Put the old values back. Readers still find the entries, and ignore these slots.
 *   2. Lower the top. With the values restored, an entry above it only repeats what they say.
 *   3. Unfile those entries. A reader that takes the new top needs none of them.
 *   4. Write on, over the entries. No reader can find them any more. */
#include "store/rewind.h"

#include "store/log.h"
#include "store/rebase.h"

static void raise_epoch(struct history *history)
{
    /* [EPOCH] Pairs with attempt_begin, so that an attempt in this epoch sees the steps before it.
     */
    shared_store(&history->epoch, shared_load(&history->epoch, RELAXED) + 1, RELEASE);
}

static ALWAYS_INLINE void restore_values(struct store *store, const struct history *history,
                                         uint32_t version, uint32_t top, size_t size)
{
    const struct history own = own_copy(history);
    for (uint32_t entry = top; entry > version; entry--) {
        uint32_t index = entry_index(&own, entry);
        unsigned char *values = values_of(store);
        if (unlikely(own.hooked) && index != NO_CHANGE)
            elements_release(store->type, values + (index & ~NO_OLD) * size, 1);
        if (likely(!(index & NO_OLD)))
            element_store(values + index * size, entry_old(&own, entry, size), size);
        else if (index != NO_CHANGE)
            store->used = index & ~NO_OLD;
    }
}

void pfa_rewind(struct store *store, uint32_t version, uint32_t top)
{
    struct history *history = shared_load(&store->history, RELAXED);
#define RESTORE(size) restore_values(store, history, version, top, size)
    WITH_CONSTANT_SIZE(history->size, RESTORE);
#undef RESTORE
    raise_epoch(history);
    shared_store(&store->front.head, version | HEAD_BUSY, RELEASE); /* [EPOCH] */
    raise_epoch(history);
    if (shared_load(&history->filed, RELAXED) > version) {
        pfa_log_unfile(history, version);
        quick_limit_renew(history);
        raise_epoch(history);
    }
    shared_store(&store->rewinds, shared_load(&store->rewinds, RELAXED) + 1, RELAXED);
    debt_repay(store, top - version);
}

static bool all_dead(struct store *store, uint32_t version, uint32_t top)
{
    const struct history *history = shared_load(&store->history, RELAXED);
    const uint32_t *handles = history->handles;
    for (uint32_t above = version + 1, mask = history->mask; above <= top; above++)
        if (!is_dead(&handles[above & mask]))
            return false;
    return true;
}

/* A pinned reader is usually gone in a moment, so wait for about as long as a copy would take. */
static bool readers_allow_rewind(struct store *store)
{
    const struct history *history = shared_load(&store->history, RELAXED);
    for (uint32_t patience = store->capacity / 64;; patience--) {
        if (shared_load(&history->pins, SEQ_CST) == 0) /* [PINS] */
            return true;
        if (patience == 0)
            return false;
        spin_pause();
    }
}

bool pfa_rewind_try(struct store *store, uint32_t version)
{
    uint32_t top = 0;
    if (!head_claim_idle(store, &top))
        return false;
    if (top == version)
        return true;
    if (!all_dead(store, version, top) || !readers_allow_rewind(store)) {
        head_abandon(store, top); /* an idle head came with no credit */
        return false;
    }
    pfa_rewind(store, version, top);
    return true;
}

uint32_t pfa_rewind_to_held(struct store *store, uint32_t top)
{
    uint32_t floor = shared_load(&store->history, RELAXED)->floor;
    for (uint32_t version = top; version-- > floor;) {
        if (is_dead(handles_of(store, version)))
            continue;
        if (!readers_allow_rewind(store))
            break;
        pfa_rewind(store, version, top);
        return version;
    }
    return top;
}
