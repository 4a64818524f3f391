/* A history's memory, and the writer's upkeep of it. */
#include "store/history.h"

#include "base/memory.h"
#include "store/log.h"

/* Between 5/8 and 5/4 of the capacity: enough writes to pay for the copy that may end them. */
uint32_t pfa_history_slots(const struct store *store)
{
    size_t wanted = max_size((size_t)store->capacity * 5 / 8, MIN_TRAIL);
    return (uint32_t)min_size((size_t)2 << floor_log2(wanted - 1), MAX_TRAIL);
}

/* Where each part lies in the history's one block. */
struct layout {
    size_t size, align;
    size_t indices, olds, handles, links, ranks, logs;
};

/* The rings are powers of two, so without a gap one version's slots would share a cache set. */
static size_t place(struct layout *layout, size_t bytes)
{
    size_t at = round_up(layout->size, layout->align);
    layout->size = at + bytes + (bytes >= 4096 ? 5 * CACHE_LINE : 0);
    return at;
}

static struct layout layout_of(const struct store *store)
{
    size_t slots = pfa_history_slots(store);
    size_t align = slots >= 1024 ? CACHE_LINE : _Alignof(struct history); /* malloc is quicker */
    struct layout layout = {.size = sizeof(struct history),
                            .align = max_size(type_align(store->type), align)};
    layout.indices = place(&layout, slots * sizeof(uint32_t));
    layout.olds = place(&layout, slots * store->type->size);
    layout.handles = place(&layout, slots * sizeof(uint32_t));
    layout.links = place(&layout, slots * sizeof(uint64_t));
    layout.ranks = place(&layout, slots * sizeof(uint8_t));
    layout.logs = place(&layout, store->capacity * sizeof(uint32_t));
    return layout;
}

size_t pfa_history_bytes(const struct store *store)
{
    return layout_of(store).size;
}

static uint32_t version_limit(const struct store *store, const struct history *history)
{
    uint32_t reserve = (history->mask + 1) >> shared_load(&store->reserve_shift, RELAXED);
    return (uint32_t)min_size(history->floor + history->mask, LAST_VERSION) - reserve;
}

struct history *pfa_history_install(struct store *store)
{
    struct layout layout = layout_of(store);
    unsigned char *block = pfa_allocate(store->type, layout.size, layout.align);
    if (!block)
        return NULL;
    struct history *history = (void *)block;
    *history = (struct history){
        .indices = (void *)(block + layout.indices),
        .olds = block + layout.olds,
        .handles = (void *)(block + layout.handles),
        .links = (void *)(block + layout.links),
        .ranks = block + layout.ranks,
        .logs = (void *)(block + layout.logs),
        .size = store->type->size,
        .mask = pfa_history_slots(store) - 1,
        .hooked = has_hooks(store->type),
    };
    history->limit = version_limit(store, history);
    history->handles[0] =
        0; /* Version 0 is counted in the store, so the quick update declines it. */

    struct history *rival = NULL;
    if (shared_cas(&store->history, &rival, history, ACQ_REL, ACQUIRE)) /* [HISTORY] */
        return history;
    pfa_history_free(store, history);
    return rival;
}

void pfa_history_free(struct store *store, struct history *history)
{
    struct layout layout = layout_of(store);
    pfa_deallocate(store->type, history, layout.size, layout.align);
}

void pfa_history_forget(struct store *store, uint32_t version)
{
    struct history *history = shared_load(&store->history, RELAXED);
    if (history->hooked)
        for (uint32_t entry = history->floor + 1; entry <= version; entry++)
            if (!(entry_index(history, entry) & NO_OLD))
                elements_release(store->type, entry_old(history, entry, history->size), 1);
    history->floor = version;
    shared_store(&history->limit, version_limit(store, history), RELAXED);
}

void pfa_history_collect(struct store *store, uint32_t top)
{
    const struct history *history = shared_load(&store->history, RELAXED);
    uint32_t floor = history->floor;
    if (floor == 0 && top > 0 && is_dead(&store->first_handles))
        floor++;
    const uint32_t *handles = history->handles;
    for (uint32_t mask = history->mask;
         floor > 0 && floor < top && is_dead(&handles[floor & mask]);)
        floor++;
    pfa_history_forget(store, floor);
}

void pfa_history_tidy(struct store *store, uint32_t top)
{
    pfa_history_collect(store, top);
    pfa_log_file_tail(store, top);
}
