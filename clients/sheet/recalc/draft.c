#include "recalc/draft.h"

static void for_each(size_t count, bool in_parallel, pfa_range_fn *fn, void *context)
{
    enum { WORTH_A_FORK = 128 };
    if (in_parallel && count >= WORTH_A_FORK)
        pfa_parallel_for(0, count, 0, fn, context);
    else
        fn(0, count, context);
}

static struct draft_tile *add_tile(struct draft *draft, address first, struct tile committed)
{
    size_t length = pfa_length(committed.values);
    struct draft_tile *tile = reallocate(NULL, 1, sizeof *tile + length * sizeof(value));
    *tile = (struct draft_tile){first, committed, (uint32_t)length, 0, false};
    *grid_place(&draft->grid, first) = tile;
    LIST_PUSH(draft->tiles, tile);
    return tile;
}

/* With `all`, every formula starts dirty. */
static void fill_tile(struct draft_tile *tile, bool all)
{
    value values[TILE_ROWS];
    const struct formula *formulas[TILE_ROWS];
    size_t marked = all ? pfa_length(tile->committed.formulas) : 0;
    must(pfa_read(tile->committed.values, 0, tile->length, values));
    must(pfa_read(tile->committed.formulas, 0, marked, formulas));
    uint32_t dirty = 0;
    for (size_t slot = 0; slot < tile->length; slot++) {
        bool is_marked = slot < marked && formulas[slot];
        atomic_init(&tile->words[slot], is_marked ? DIRTY : values[slot]);
        dirty += is_marked;
    }
    tile->dirty = dirty;
}

void draft_mark(struct draft *draft, address at, const struct formula *formula)
{
    struct draft_tile *tile = grid_find(&draft->grid, at);
    uint32_t slot = slot_of(at);
    if (tile && draft_load(tile, slot) == DIRTY)
        return;
    struct tile committed = tile ? tile->committed : store_tile(draft->cells, at);
    if (!formula || tile_formula(committed, slot) != formula)
        return;
    if (!tile) {
        tile = add_tile(draft, at - slot, committed);
        fill_tile(tile, false);
    }
    atomic_store_explicit(&tile->words[slot], DIRTY, memory_order_relaxed);
    tile->dirty++;
    LIST_PUSH(draft->queue, at);
}

static void add_if_has_formulas(address first, struct tile tile, void *draft)
{
    if (pfa_length(tile.formulas) > 0)
        add_tile(draft, first, tile);
}

static void fill_tiles(size_t begin, size_t end, void *context)
{
    const struct draft *draft = context;
    for (size_t i = begin; i < end; i++)
        fill_tile(draft->tiles.items[i], true);
}

/* Tiles that lie side by side, and where their cells go in the queue. */
struct band {
    struct draft_tile **tiles;
    size_t width;
    address *queue;
};

static void queue_bands(size_t begin, size_t end, void *context)
{
    for (const struct band *bands = context; begin < end; begin++) {
        struct band band = bands[begin];
        for (uint32_t slot = 0; slot < TILE_ROWS; slot++)
            for (size_t i = 0; i < band.width; i++)
                if (draft_load(band.tiles[i], slot) == DIRTY)
                    *band.queue++ = band.tiles[i]->first + slot;
    }
}

static int by_reading_order(const void *a, const void *b)
{
    return compare_reading_order(*(struct draft_tile *const *)a, *(struct draft_tile *const *)b);
}

void draft_mark_all(struct draft *draft, bool in_parallel)
{
    store_each_tile(draft->cells, add_if_has_formulas, draft);
    struct draft_tile **tiles = draft->tiles.items;
    size_t count = draft->tiles.count, total = 0;
    if (count == 0)
        return;
    for_each(count, in_parallel, fill_tiles, draft);
    qsort(tiles, count, sizeof *tiles, by_reading_order);
    for (size_t i = 0; i < count; i++)
        total += tiles[i]->dirty;
    LIST_RESERVE(draft->queue, total + 1);

    struct band *bands = allocate(count, sizeof *bands);
    size_t band_count = 0;
    for (size_t i = 0; i < count; i++) {
        address first = tiles[i]->first, before = i ? tiles[i - 1]->first : 0;
        if (i == 0 || sheet_of(first) != sheet_of(before) || row_of(first) != row_of(before))
            bands[band_count++] =
                (struct band){tiles + i, 0, draft->queue.items + draft->queue.count};
        bands[band_count - 1].width++;
        draft->queue.count += tiles[i]->dirty;
    }
    for_each(band_count, in_parallel, queue_bands, bands);
    free(bands);
}

struct commit {
    struct draft_tile **tiles;
    struct placed_tile *placed;
    enum sharing sharing;
};

static void commit_tiles(size_t begin, size_t end, void *context)
{
    const struct commit *commit = context;
    value values[TILE_ROWS];
    for (size_t i = begin; i < end; i++) {
        struct draft_tile *tile = commit->tiles[i];
        for (uint32_t slot = 0; slot < tile->length; slot++)
            values[slot] = draft_load(tile, slot);
        commit->placed[i] = (struct placed_tile){
            tile->first, tile_with_values(tile->committed, values, commit->sharing)};
    }
}

static int by_address(const void *a, const void *b)
{
    address x = (*(struct draft_tile *const *)a)->first,
            y = (*(struct draft_tile *const *)b)->first;
    return (x > y) - (x < y);
}

store draft_commit(struct draft *draft, enum sharing sharing, bool in_parallel)
{
    size_t count = draft->tiles.count;
    if (count > 0)
        qsort(draft->tiles.items, count, sizeof *draft->tiles.items, by_address);
    struct commit commit = {draft->tiles.items, allocate(count, sizeof *commit.placed), sharing};
    for_each(count, in_parallel, commit_tiles, &commit);
    store next = store_with_tiles(draft->cells, commit.placed, count, sharing);
    free(commit.placed);
    return next;
}

void draft_free(struct draft *draft)
{
    grid_free(&draft->grid);
    free(draft->tiles.items);
    free(draft->queue.items);
}
