/* A reader loads the values first, and then the head, `filed` and the logs, in that order. The
 * writer stores them in the opposite order, so whatever write spoiled a value, the reader finds an
 * entry that undoes it. Appending and filing therefore never disturb a reader.
 *
 * A rewind does. [EPOCH] It raises the epoch between its steps, and an attempt counts only if the
 * epoch was the same before and after. Every store that follows a raise is a release and every load
 * in an attempt is an acquire, so an attempt that saw too much also sees the new epoch. A reader
 * whose attempt fails pins the history, which stops further rewinds. One may be under way, with up
 * to three raises to go, so the fourth attempt after pinning succeeds at the latest. */
#include "store/read.h"

#include "store/log.h"
#include "store/race.h"

static uint64_t attempt_begin(const struct history *history)
{
    return shared_load(&history->epoch, ACQUIRE); /* [EPOCH] */
}

static bool attempt_stands(const struct history *history, uint64_t epoch)
{
    return shared_load(&history->epoch, RELAXED) == epoch;
}

static uint32_t load_top(struct store *store)
{
    return top_of(shared_load(&store->front.head, ACQUIRE)); /* [TRAIL] */
}

static uint32_t load_filed(const struct history *history)
{
    return shared_load(&history->filed, ACQUIRE); /* [FILED] */
}

static uint32_t load_index(const struct history *history, uint32_t entry)
{
    return shared_load(&history->indices[entry & history->mask], ACQUIRE); /* [EPOCH] */
}

/* The entries that a reader of `version` must scan are those in (this, top]. There are more than
 * TAIL only in an attempt that a rewind has spoiled, so those may be left out. */
static uint32_t tail_start(uint32_t version, uint32_t filed, uint32_t top)
{
    return (uint32_t)max_size(max_size(version, filed), top - min_size(top, TAIL));
}

/* False only if no entry in the tail names `index`. */
static ALWAYS_INLINE bool tail_may_name(const struct history *history, uint32_t top, uint32_t index)
{
    uint32_t last = top & history->mask;
    return last < TAIL || racy_tail_contains(&history->indices[last + 1 - TAIL], index);
}

/* The first entry in (from, top] that names `index`, or 0. */
static uint32_t tail_search(const struct history *history, uint32_t from, uint32_t top,
                            uint32_t index)
{
    for (uint32_t entry = from + 1; entry <= top; entry++)
        if (load_index(history, entry) == index)
            return entry;
    return 0;
}

/* Without `search_tail`, this gives up where it might have to. */
static ALWAYS_INLINE bool attempt_get(pfa_array array, const struct history *history,
                                      uint32_t index, void *out, size_t size, bool search_tail)
{
    uint32_t version = version_of(array);
    uint64_t epoch = attempt_begin(history);
    pfa_load_element(out, PFA_SLOT(array, index, size), size);
    uint32_t top = load_top(store_of(array));
    if (top == version)
        return attempt_stands(history, epoch);
    uint32_t filed = load_filed(history);
    uint32_t entry = filed > version ? log_search(history, version, index, epoch) : 0;
    if (!entry && top > filed && tail_may_name(history, top, index)) {
        if (!search_tail)
            return false;
        entry = tail_search(history, tail_start(version, filed, top), top, index);
    }
    if (entry)
        pfa_load_element(out, entry_old(history, entry, size), size);
    return attempt_stands(history, epoch);
}

/* The part of a version that is being copied to `out`. */
struct range {
    uint32_t first, count;
    unsigned char *out;
};

/* Undoes, in the copy, the entries in (from, top]. */
static ALWAYS_INLINE void repair_from_trail(const struct history *history, struct range range,
                                            uint32_t from, uint32_t top, size_t size)
{
    for (uint32_t entry = top; entry > from; entry--) {
        uint32_t offset =
            load_index(history, entry) - range.first; /* NO_OLD puts it out of range */
        if (offset < range.count)
            pfa_load_element(range.out + offset * size, entry_old(history, entry, size), size);
    }
}

/* Undoes, in the copy, the filed entries after `version`. */
static ALWAYS_INLINE void repair_from_logs(const struct history *history, struct range range,
                                           uint32_t version, uint64_t epoch, size_t size)
{
    for (uint32_t offset = 0; offset < range.count; offset++) {
        uint32_t entry = log_search(history, version, range.first + offset, epoch);
        if (entry)
            pfa_load_element(range.out + offset * size, entry_old(history, entry, size), size);
    }
}

static ALWAYS_INLINE bool attempt_sized_read(pfa_array array, const struct history *history,
                                             struct range range, size_t size)
{
    uint32_t version = version_of(array);
    uint64_t epoch = attempt_begin(history);
    racy_copy(range.out, PFA_SLOT(array, range.first, size), range.count, size);
    uint32_t top = load_top(store_of(array));
    uint32_t filed = load_filed(history);
    /* Passing over an entry is about eight times cheaper than searching a log. */
    bool use_logs = (top - version) / 8 > range.count && filed > version;
    bool whole_trail = (top - version) / 8 <= range.count;
    repair_from_trail(history, range, whole_trail ? version : tail_start(version, filed, top), top,
                      size);
    if (use_logs)
        repair_from_logs(history, range, version, epoch, size);
    return attempt_stands(history, epoch);
}

static NOINLINE bool attempt_read(pfa_array array, const struct history *history,
                                  struct range range)
{
#define ATTEMPT(size) attempt_sized_read(array, history, range, size)
    return WITH_CONSTANT_SIZE(history->size, ATTEMPT);
#undef ATTEMPT
}

static void read_pinned(pfa_array array, struct history *history, struct range range)
{
    /* [PINS] Against the claim and the load in rewind.c. A rewind that claims the head after these
     * two sees the pin. Of the others, only the last can raise an epoch that this thread has yet to
     * see. Only progress depends on it. */
    shared_fetch_add(&history->pins, 1, SEQ_CST);
    (void)shared_load(&store_of(array)->front.head, SEQ_CST);
    while (!attempt_read(array, history, range))
        continue;
    shared_fetch_sub(&history->pins, 1, RELAXED);
}

void pfa_store_read(pfa_array array, size_t first, size_t count, void *out)
{
    struct store *store = store_of(array);
    struct history *history = history_of(store);
    if (!history) {
        racy_copy(out, slot_of(store, first), count, store->type->size);
        /* A writer installs the history before it touches a value. */
        history = history_of(store);
        if (!history)
            return;
    }
    struct range range = {(uint32_t)first, (uint32_t)count, out};
    bool worth_a_try = count < LONG_READ || is_leaf(array);
    if (!worth_a_try || !attempt_read(array, history, range))
        read_pinned(array, history, range);
}

static NOINLINE void get_any(pfa_array array, size_t index, void *out)
{
    const struct history *history = history_of(store_of(array));
#define ATTEMPT(size) attempt_get(array, history, (uint32_t)index, out, size, true)
    if (!history || !WITH_CONSTANT_SIZE(history->size, ATTEMPT))
        pfa_store_read(array, index, 1, out);
#undef ATTEMPT
}

/* As with writes, the fewer the instructions, the more cache misses overlap. */
void pfa_store_get(pfa_array array, size_t index, void *out)
{
    const struct history *history = history_of(store_of(array));
    if (!history || history->size != 4 ||
        !attempt_get(array, history, (uint32_t)index, out, 4, false))
        get_any(array, index, out);
}
