#include "model/builder.h"

#include "common/unicode.h"

struct loose_tile {
    address first;
    size_t length;
    value values[TILE_ROWS];
    const struct formula *formulas[TILE_ROWS];
};

static bool is_too_long(value v)
{
    return is_text(v) && as_text(v)->size > MAX_TEXT_LENGTH &&
           utf8_length(as_string(v)) > MAX_TEXT_LENGTH;
}

bool builder_put(struct builder *builder, struct cell cell, struct problem *problem)
{
    if (cell.value == BLANK && !cell.formula)
        return true;
    if (is_too_long(cell.value))
        return REFUSE(problem, "its text is longer than %d characters", MAX_TEXT_LENGTH);
    struct loose_tile *tile = grid_find(&builder->grid, cell.at);
    if (!tile) {
        if (builder->tiles.count == MAX_TILES)
            return REFUSE(problem, "the cells fill more than %d runs of %d rows", MAX_TILES,
                          TILE_ROWS);
        tile = *grid_place(&builder->grid, cell.at) = reallocate(NULL, 1, sizeof *tile);
        tile->first = cell.at - slot_of(cell.at);
        tile->length = 0;
        LIST_PUSH(builder->tiles, tile);
    }
    size_t slot = slot_of(cell.at);
    for (; tile->length <= slot; tile->length++) {
        tile->values[tile->length] = BLANK;
        tile->formulas[tile->length] = NULL;
    }
    value_drop(tile->values[slot]);
    tile->values[slot] = value_keep(cell.value);
    tile->formulas[slot] = cell.formula;
    book_note_formula(builder->book, cell.at, cell.formula);
    return true;
}

const struct formula *builder_formula(const struct builder *builder, address at)
{
    const struct loose_tile *tile = grid_find(&builder->grid, at);
    return tile && slot_of(at) < tile->length ? tile->formulas[slot_of(at)] : NULL;
}

void builder_neighbours(const struct builder *builder, address at, const struct formula *out[2])
{
    out[0] = row_of(at) > 0 ? builder_formula(builder, at - 1) : NULL;
    out[1] = column_of(at) > 0 ? builder_formula(builder, at - MAX_ROWS) : NULL;
}

static int compare_tiles(const void *a, const void *b)
{
    address x = (*(struct loose_tile *const *)a)->first,
            y = (*(struct loose_tile *const *)b)->first;
    return (x > y) - (x < y);
}

store builder_finish(struct builder *builder)
{
    size_t count = builder->tiles.count;
    if (count > 0)
        qsort(builder->tiles.items, count, sizeof *builder->tiles.items, compare_tiles);
    struct placed_tile *placed = allocate(count, sizeof *placed);
    for (size_t i = 0; i < count; i++) {
        struct loose_tile *loose = builder->tiles.items[i];
        placed[i] = (struct placed_tile){loose->first,
                                         tile_new(loose->length, loose->values, loose->formulas)};
        for (size_t slot = 0; slot < loose->length; slot++)
            value_drop(loose->values[slot]);
        *grid_place(&builder->grid, loose->first) = NULL;
        free(loose);
    }
    store cells = store_with_tiles((store){0}, placed, count, SUCCEED);
    free(placed);
    free(builder->tiles.items);
    grid_free(&builder->grid);
    return cells;
}
