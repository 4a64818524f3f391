#include "model/store.h"

static void retain_value(const void *element, void *context)
{
    (void)context;
    value_keep(*(const value *)element);
}

static void release_value(const void *element, void *context)
{
    (void)context;
    value_drop(*(const value *)element);
}

static void retain_tile(const void *element, void *context)
{
    const struct tile *tile = element;
    pfa_nested_retain(&tile->values, context);
    pfa_nested_retain(&tile->formulas, context);
}

static void release_tile(const void *element, void *context)
{
    const struct tile *tile = element;
    pfa_nested_release(&tile->values, context);
    pfa_nested_release(&tile->formulas, context);
}

PFA_DEFINE_OWNED(values, value, retain_value, release_value);
PFA_DEFINE(formulas, const struct formula *);
PFA_DEFINE_OWNED(tiles, struct tile, retain_tile, release_tile);
PFA_DEFINE_OWNED(branches, pfa_array, pfa_nested_retain, pfa_nested_release);

/* ---- Reading ---- */

static inline pfa_array child(pfa_array parent, size_t index)
{
    return index < pfa_length(parent) ? branches_get((branches){parent}, index) : (pfa_array){0};
}

static inline struct tile column_tile(pfa_array column, size_t band)
{
    return band < pfa_length(column) ? tiles_get((tiles){column}, band) : (struct tile){0};
}

static inline value tile_value(struct tile tile, size_t slot)
{
    return slot < pfa_length(tile.values) ? values_get((values){tile.values}, slot) : BLANK;
}

const struct formula *tile_formula(struct tile tile, uint32_t slot)
{
    return slot < pfa_length(tile.formulas) ? formulas_get((formulas){tile.formulas}, slot) : NULL;
}

static struct cell tile_cell(struct tile tile, address at)
{
    return (struct cell){at, tile_value(tile, slot_of(at)), tile_formula(tile, slot_of(at))};
}

static inline struct tile find_tile(store cells, address at)
{
    return column_tile(child(child(cells, sheet_of(at)), column_of(at)), band_of(at));
}

struct tile store_tile(store cells, address at)
{
    return find_tile(cells, at);
}

value store_value(store cells, address at)
{
    return tile_value(find_tile(cells, at), slot_of(at));
}

struct cell store_cell(store cells, address at)
{
    return tile_cell(store_tile(cells, at), at);
}

bool store_read(store cells, address at, size_t count, value *out)
{
    struct tile tile = find_tile(cells, at);
    size_t slot = slot_of(at), length = pfa_length(tile.values);
    size_t present = slot < length ? MIN(count, length - slot) : 0;
    if (present > 0)
        must(pfa_read(tile.values, slot, present, out));
    while (present < count)
        out[present++] = BLANK;
    return pfa_length(tile.formulas) > 0;
}

uint32_t store_columns(store cells, uint32_t sheet)
{
    return (uint32_t)pfa_length(child(cells, sheet));
}

uint32_t store_rows(store cells, struct area area)
{
    pfa_array sheet = child(cells, area.sheet);
    size_t rows = 0;
    for (size_t c = area.left; c <= area.right && c < pfa_length(sheet); c++) {
        pfa_array column = child(sheet, c);
        size_t last = pfa_length(column) - 1;
        if (pfa_length(column) > 0)
            rows = MAX(rows, last * TILE_ROWS + pfa_length(column_tile(column, last).values));
    }
    return (uint32_t)rows;
}

void store_each_tile(store cells, tile_fn *visit, void *context)
{
    for (uint32_t s = 0; s < pfa_length(cells); s++) {
        for (uint32_t c = 0; c < store_columns(cells, s); c++) {
            pfa_array column = child(child(cells, s), c);
            for (uint32_t band = 0; band < pfa_length(column); band++) {
                struct tile tile = column_tile(column, band);
                if (pfa_length(tile.values) > 0)
                    visit(address_of(s, c, band * TILE_ROWS), tile, context);
            }
        }
    }
}

static void each_cell_of_band(const struct placed_tile *band, size_t width, cell_fn *visit,
                              void *context)
{
    for (uint32_t slot = 0; slot < TILE_ROWS; slot++) {
        for (size_t i = 0; i < width; i++) {
            struct cell cell = tile_cell(band[i].tile, band[i].first + slot);
            if (cell.value != BLANK || cell.formula)
                visit(cell, context);
        }
    }
}

void store_each_cell(store cells, uint32_t sheet, cell_fn *visit, void *context)
{
    uint32_t columns = store_columns(cells, sheet);
    uint32_t rows = store_rows(cells, (struct area){.sheet = sheet, .right = MAX_COLUMNS - 1});
    struct placed_tile *band = allocate(columns, sizeof *band);
    for (uint32_t row = 0; row < rows; row += TILE_ROWS) {
        size_t width = 0;
        for (uint32_t column = 0; column < columns; column++) {
            address first = address_of(sheet, column, row);
            band[width] = (struct placed_tile){first, store_tile(cells, first)};
            width += pfa_length(band[width].tile.values) > 0;
        }
        each_cell_of_band(band, width, visit, context);
    }
    free(band);
}

/* ---- Comparing ---- */

struct comparison {
    uint32_t sheet_a, sheet_b, column;
    change_fn *visit;
    void *context;
};

static bool diff_tiles(size_t band, const void *in_a, const void *in_b, void *context)
{
    const struct comparison *c = context;
    struct tile a = in_a ? *(const struct tile *)in_a : (struct tile){0};
    struct tile b = in_b ? *(const struct tile *)in_b : (struct tile){0};
    for (size_t slot = 0; slot < MAX(pfa_length(a.values), pfa_length(b.values)); slot++) {
        uint32_t row = (uint32_t)(band * TILE_ROWS + slot);
        struct cell before = tile_cell(a, address_of(c->sheet_a, c->column, row));
        struct cell after = tile_cell(b, address_of(c->sheet_b, c->column, row));
        if (before.formula != after.formula || !value_same(before.value, after.value))
            c->visit(before, after, c->context);
    }
    return true;
}

static bool diff_columns(size_t column, const void *in_a, const void *in_b, void *context)
{
    struct comparison *c = context;
    c->column = (uint32_t)column;
    must(pfa_diff(in_a ? *(const pfa_array *)in_a : (pfa_array){0},
                  in_b ? *(const pfa_array *)in_b : (pfa_array){0}, diff_tiles, c));
    return true;
}

void store_diff(store a, uint32_t sheet_a, store b, uint32_t sheet_b, change_fn *visit,
                void *context)
{
    struct comparison c = {sheet_a, sheet_b, 0, visit, context};
    must(pfa_diff(child(a, sheet_a), child(b, sheet_b), diff_columns, &c));
}

/* ---- Writing ---- */

/* Returns a handle with the elements of `array`, padded to `length`, for the caller to update. */
static pfa_array writable(pfa_array array, const pfa_type *type, size_t length, const void *padding,
                          enum sharing sharing)
{
    if (pfa_length(array) == 0)
        return must_have(pfa_new(type, length, padding));
    pfa_array own = must_have(sharing == BRANCH ? pfa_copy(array) : pfa_retain(array));
    if (length > pfa_length(own))
        must(pfa_resize(&own, length, padding));
    return own;
}

struct tile tile_new(size_t count, const value *values_in, const struct formula *const *formulas_in)
{
    struct tile tile = {must_have(values_from(count, values_in).raw), {0}};
    while (formulas_in && count > 0 && !formulas_in[count - 1])
        count--;
    if (formulas_in && count > 0)
        tile.formulas = must_have(formulas_from(count, formulas_in).raw);
    return tile;
}

struct tile tile_with_values(struct tile tile, const value *next, enum sharing sharing)
{
    enum { FEW = TILE_ROWS / 8 };
    size_t length = pfa_length(tile.values), count = 0, slots[FEW];
    value changed[FEW];
    for (size_t slot = 0; sharing == SUCCEED && slot < length && count < FEW; slot++) {
        slots[count] = slot;
        changed[count] = next[slot];
        count += next[slot] != tile_value(tile, slot);
    }
    struct tile result = {.formulas = pfa_retain(tile.formulas)};
    if (sharing == BRANCH || count == FEW) {
        result.values = must_have(values_from(length, next).raw);
    } else {
        result.values = pfa_retain(tile.values);
        must(pfa_scatter(&result.values, count, slots, changed));
    }
    return result;
}

enum level { OF_SHEETS, OF_COLUMNS, OF_TILES };

static size_t index_in(enum level level, address at)
{
    return level == OF_SHEETS ? sheet_of(at) : level == OF_COLUMNS ? column_of(at) : band_of(at);
}

/* Returns a version of `array`, which is at `level` and lies above all these tiles. */
static pfa_array place(pfa_array array, enum level level, const struct placed_tile *placed,
                       size_t count, enum sharing sharing)
{
    static const struct tile nothing;
    pfa_array own = writable(array, level == OF_TILES ? tiles_type() : branches_type(),
                             index_in(level, placed[count - 1].first) + 1, &nothing, sharing);
    for (size_t i = 0, end = 0; i < count; i = end) {
        size_t index = index_in(level, placed[i].first);
        while (end < count && index_in(level, placed[end].first) == index)
            end++;
        if (level == OF_TILES) {
            must(pfa_update(&own, index, &placed[i].tile));
            release_tile(&placed[i].tile, NULL);
        } else {
            pfa_array below = place(child(own, index), level + 1, placed + i, end - i, sharing);
            must(pfa_update(&own, index, &below));
            pfa_release(below);
        }
    }
    return own;
}

store store_with_tiles(store cells, const struct placed_tile *placed, size_t count,
                       enum sharing sharing)
{
    return count ? place(cells, OF_SHEETS, placed, count, sharing) : pfa_retain(cells);
}

static store with_cell(store cells, struct cell edit, enum sharing sharing)
{
    const value blank = BLANK;
    uint32_t slot = slot_of(edit.at);
    struct tile old = store_tile(cells, edit.at), tile;
    tile.values = writable(old.values, values_type(), slot + 1, &blank, sharing);
    must(pfa_update(&tile.values, slot, &edit.value));
    if (edit.formula == tile_formula(old, slot)) {
        tile.formulas = pfa_retain(old.formulas);
    } else {
        tile.formulas = writable(old.formulas, formulas_type(), slot + 1, NULL, sharing);
        must(pfa_update(&tile.formulas, slot, &edit.formula));
    }
    return store_with_tiles(cells, &(struct placed_tile){edit.at - slot, tile}, 1, sharing);
}

store store_with_cells(store cells, const struct cell *edits, size_t count, enum sharing sharing)
{
    store result = pfa_retain(cells);
    for (size_t i = 0; i < count; i++) {
        store next = with_cell(result, edits[i], sharing);
        pfa_release(result);
        result = next;
    }
    return result;
}
