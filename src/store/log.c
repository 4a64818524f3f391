/* Putting entries in the logs and taking them out. Only a store's writer runs this. */
#include "store/log.h"

static uint64_t link_of(const struct history *history, uint32_t entry)
{
    return shared_load(&history->links[entry & history->mask], RELAXED);
}

static ALWAYS_INLINE void file_entry(const struct history *history, uint32_t entry, uint32_t index)
{
    uint32_t previous = shared_load(&history->logs[index], RELAXED);
    uint32_t skip = previous;
    uint8_t rank = 1;
    if (previous > history->floor) {
        uint32_t further = link_skip(link_of(history, previous));
        uint8_t previous_rank = history->ranks[previous & history->mask];
        if (further > history->floor && history->ranks[further & history->mask] == previous_rank) {
            skip = link_skip(link_of(history, further));
            rank = (uint8_t)(previous_rank + 1);
        }
    }
    history->ranks[entry & history->mask] = rank;
    shared_store(&history->links[entry & history->mask], link_make(previous, skip),
                 RELEASE); /* [EPOCH] */
    /* [LOG] Pairs with the acquire in log_search, which then sees this entry and its links. */
    shared_store(&history->logs[index], entry, RELEASE);
}

/* Files the entries in (from, to]. */
static void file_entries(struct store *store, struct history *history, uint32_t from, uint32_t to)
{
    if (unlikely(!history->logs_cleared)) {
        memset(history->logs, 0, store->capacity * sizeof *history->logs);
        history->logs_cleared = true;
    }
    const struct history own = own_copy(history);
    for (uint32_t entry = from + 1; entry <= to; entry++) {
        uint32_t index = entry_index(&own, entry);
        if (!(index & NO_OLD))
            __builtin_prefetch(&own.logs[index], 1);
    }
    for (uint32_t entry = from + 1; entry <= to; entry++) {
        uint32_t index = entry_index(&own, entry);
        if (!(index & NO_OLD))
            file_entry(&own, entry, index);
    }
}

void pfa_log_file_tail(struct store *store, uint32_t top)
{
    struct history *history = shared_load(&store->history, RELAXED);
    /* No one will ask for the entries up to the floor, and if that leaves half a tail or less,
     * the rest can wait. So a program that holds no old version for long never touches the logs. */
    uint32_t filed = (uint32_t)max_size(shared_load(&history->filed, RELAXED), history->floor);
    if (top - filed > TAIL / 2) {
        file_entries(store, history, filed, top);
        filed = top;
    }
    /* [FILED] Pairs with the acquire in read.c, which then finds these entries in the logs. */
    shared_store(&history->filed, filed, RELEASE);
}

void pfa_log_unfile(struct history *history, uint32_t version)
{
    const struct history own = own_copy(history);
    for (uint32_t entry = shared_load(&history->filed, RELAXED); entry > version; entry--) {
        uint32_t index = entry_index(&own, entry);
        if (!(index & NO_OLD))
            shared_store(&own.logs[index], link_previous(link_of(&own, entry)),
                         RELEASE); /* [LOG] */
    }
    shared_store(&history->filed, version, RELEASE); /* [FILED] */
}
