/* The per-index logs, which find the first entry after a version in O(log n) steps.
 *
 * A filed entry links to the one before it in its log, and skips to one further back. The skips
 * are those of Myers's random-access stack: where two in a row pass equally many entries, the next
 * entry's skip passes both. Links only ever lead to lower versions. Those that lead to the floor or
 * below are stale, but every search stops before it would follow one. */
#ifndef PFA_STORE_LOG_H
#define PFA_STORE_LOG_H

#include "store/history.h"

static inline uint64_t link_make(uint32_t previous, uint32_t skip)
{
    return (uint64_t)skip << 32 | previous;
}

static inline uint32_t link_previous(uint64_t link)
{
    return (uint32_t)link;
}

static inline uint32_t link_skip(uint64_t link)
{
    return (uint32_t)(link >> 32);
}

/* For the writer: files the entries in (filed, top]. */
void pfa_log_file_tail(struct store *store, uint32_t top);

/* For the writer: takes the entries above `version` out of the logs. */
void pfa_log_unfile(struct history *history, uint32_t version);

/* The first filed entry after `version` that names `index`, or 0. `filed` has been seen above
 * `version`. Once the epoch is no longer `epoch`, this soon gives up and returns some other entry.
 */
static ALWAYS_INLINE uint32_t log_search(const struct history *history, uint32_t version,
                                         uint32_t index, uint64_t epoch)
{
    uint32_t entry = shared_load(&history->logs[index], ACQUIRE); /* [LOG] */
    if (entry <= version)
        return 0;
    for (;;) {
        __builtin_prefetch(entry_old(history, entry, history->size));
        uint64_t link = shared_load(&history->links[entry & history->mask], ACQUIRE); /* [EPOCH] */
        if (link_previous(link) <= version || shared_load(&history->epoch, RELAXED) != epoch)
            return entry;
        entry = link_skip(link) > version ? link_skip(link) : link_previous(link);
    }
}

#endif
