/* A store's history: what is needed to read the versions below the top.
 *
 * The *trail* has one entry for each version w in (floor, top]: the index that w changed, and the
 * element that was there before. So version v's element at i is the old element of the first entry
 * after v that names i, or else the value in the store. The trail is a ring. Every version below
 * the *floor* is dead, so the writer reuses their slots, and a store has to be left only when one
 * version is held for a whole lap.
 *
 * Each index has a *log*: its entries, linked newest first, with skips that double in length so
 * that a search takes O(log n) steps. Touching a log is a cache miss, so the writer files entries
 * in batches, and their misses overlap. Entries in (filed, top] are the *tail*, which readers scan.
 *
 * Entries change only in a rewind, which cuts dead versions off the top: see rewind.c.
 *
 * Only the store's writer writes here, except for `handles` and `pins`. */
#ifndef PFA_STORE_HISTORY_H
#define PFA_STORE_HISTORY_H

#include "store/element.h"
#include "store/store.h"

/* Set in an entry's index if it has no old element: it filled a slot for the first time, or, as
 * NO_CHANGE, it only shortened the array. No earlier version can ask for either, so neither is
 * filed. */
#define NO_OLD (1U << 31)
#define NO_CHANGE UINT32_MAX

struct history {
    /* Constant. The first five have a slot for each version, at `version & mask`. */
    uint32_t *indices;
    unsigned char *olds;
    uint32_t *handles; /* each version's handle count; any holder changes it */
    uint64_t *links;   /* the entry before this one in its log, and one further back: see log.h */
    uint8_t *ranks;    /* a skip passes 2^rank - 1 entries; only the writer reads it */
    uint32_t *logs;    /* for each index, its newest filed entry, or any version up to the floor */
    size_t size;       /* of an element */
    uint32_t mask;
    bool hooked;

    bool logs_cleared; /* false until an entry is first filed, which many stores never need */
    uint32_t floor;
    uint32_t limit; /* the highest version that there is a slot for; it never falls */
    uint32_t filed;
    /* A version below this one can be written from with no hook, no tidying and no check for space.
     * 0 while inline writes are allowed. */
    uint32_t quick_limit;
    uint32_t pins;  /* how many readers ask that no rewind begin; any holder changes it */
    uint64_t epoch; /* rises at each step of a rewind */
};

static inline struct history *history_of(struct store *store)
{
    /* [HISTORY] Pairs with the CAS in pfa_history_install, which publishes the fields. */
    return shared_load(&store->history, ACQUIRE);
}

/* For the writer's loops: the fields that they read, in a copy that their stores cannot alias, so
 * that it stays in registers. */
static ALWAYS_INLINE struct history own_copy(const struct history *history)
{
    return (struct history){.indices = history->indices,
                            .olds = history->olds,
                            .links = history->links,
                            .ranks = history->ranks,
                            .logs = history->logs,
                            .mask = history->mask,
                            .hooked = history->hooked,
                            .floor = history->floor};
}

/* For the writer, or for an entry that no rewind can reach. */
static inline uint32_t entry_index(const struct history *history, uint32_t version)
{
    return shared_load(&history->indices[version & history->mask], RELAXED);
}

static inline unsigned char *entry_old(const struct history *history, uint32_t version, size_t size)
{
    return history->olds + (version & history->mask) * size;
}

/* `version` is not dead, or the caller is the writer. */
static inline uint32_t *handles_of(struct store *store, uint32_t version)
{
    if (version == 0)
        return &store->first_handles;
    struct history *history = shared_load(&store->history, RELAXED);
    return &history->handles[version & history->mask];
}

static inline bool is_dead(const uint32_t *handles)
{
    /* [DEAD] Pairs with the release in handle.c, so its holders have finished reading the entries
     * and elements that the writer is about to reuse. */
    return shared_load(handles, ACQUIRE) == 0;
}

/* The slots that a trail for this store has, or would have. */
uint32_t pfa_history_slots(const struct store *store);
size_t pfa_history_bytes(const struct store *store);

/* Gives the store a history, unless another thread just has. NULL when out of memory. */
struct history *pfa_history_install(struct store *store);
void pfa_history_free(struct store *store, struct history *history);

/* For the writer: raises the floor to `version`, and releases the elements below it. */
void pfa_history_forget(struct store *store, uint32_t version);

/* For the writer: forgets whatever only dead versions need. */
void pfa_history_collect(struct store *store, uint32_t top);

/* For the writer, when the tail is full: collects, and files the tail. */
void pfa_history_tidy(struct store *store, uint32_t top);

/* For the writer: makes `version`, which is the top plus 1 and within the limit, with `*value` at
 * `index`. Then, if tail_is_full, it must tidy before the next one.
 *
 * [TRAIL] The entry comes first, then the head, and only then the value. So a reader that sees the
 * value sees the head, and one that acquires the head sees the entry. The entry's own stores are
 * releases for the sake of [EPOCH]. */
static ALWAYS_INLINE void trail_append(struct store *store, struct history *history,
                                       uint32_t version, size_t index, const void *value,
                                       size_t size)
{
    unsigned char *slot = values_of(store) + index * size;
    uint32_t *entry = &history->indices[version & history->mask];
    element_store(entry_old(history, version, size), slot, size);
    shared_store(entry, (uint32_t)index, RELEASE);
    shared_store(&store->front.head, version, RELEASE);
    element_store(slot, value, size);
}

/* The same for an entry with NO_OLD. No reader can reach a slot that is being filled for the first
 * time, so that is left to the caller. */
static inline void trail_append_mark(struct store *store, struct history *history, uint32_t version,
                                     uint32_t mark)
{
    shared_store(&history->indices[version & history->mask], mark, RELEASE); /* [EPOCH] */
    shared_store(&store->front.head, version, RELEASE);                      /* [TRAIL] */
}

/* For the writer, after it has changed `filed` or the limit. */
static inline void quick_limit_renew(struct history *history)
{
    size_t limit = min_size(shared_load(&history->limit, RELAXED),
                            shared_load(&history->filed, RELAXED) + TAIL - 1);
    shared_store(&history->quick_limit, history->hooked ? 0 : (uint32_t)limit, RELAXED);
}

static inline bool tail_is_full(const struct history *history, uint32_t top)
{
    return top - shared_load(&history->filed, RELAXED) >= TAIL;
}

#endif
