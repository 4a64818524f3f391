#include "eval/matrix.h"

#include "recalc/draft.h"
#include "recalc/worker.h"

enum { BLOCK_ITEMS = 512 };

/* The cell is out of date, or has a fault. */
static value settle(struct evaluator *e, struct draft_tile *tile, address at, value v)
{
    if (e->halt)
        return ERROR_VALUE;
    if (is_pending(v))
        v = worker_demand(e, tile, at);
    if (!is_fault(v))
        return v;
    return halt(e, has_kind(v, KIND_CYCLE) ? BOXED(KIND_CYCLE, at) : v);
}

value read_cell(struct evaluator *e, address at)
{
    value v;
    if (e->context.frame && frame_read(e, at, &v))
        return v;
    struct draft_tile *tile = grid_find(e->world.draft, at);
    v = tile ? draft_load(tile, slot_of(at)) : store_value(e->world.cells, at);
    return is_fault(v) ? settle(e, tile, at, v) : v;
}

/* Reads `count` cells down from `at`, all in one tile, to places `stride` apart. */
static void read_run(struct evaluator *e, address at, size_t count, value *out, size_t stride)
{
    struct draft_tile *tile = grid_find(e->world.draft, at);
    if (tile) {
        for (uint32_t i = 0, slot = slot_of(at); i < count; i++) {
            value v = draft_load(tile, slot + i);
            out[i * stride] = is_fault(v) ? settle(e, tile, at + i, v) : v;
        }
        return;
    }
    /* Only a formula can have a fault, and nothing here calls back into the evaluator. */
    static _Thread_local value run[TILE_ROWS];
    value *from = stride == 1 ? out : run;
    if (!store_read(e->world.cells, at, count, from) && stride == 1)
        return;
    for (size_t i = 0; i < count; i++)
        out[i * stride] = is_fault(from[i]) ? settle(e, NULL, at + i, from[i]) : from[i];
}

static void read_column_part(struct evaluator *e, struct area area, uint32_t column, value *out,
                             size_t stride)
{
    bool by_cell = e->context.frame && frame_covers(e->context.frame, area.sheet);
    for (uint32_t row = area.top, count = 0; row <= area.bottom; row += count) {
        count = by_cell ? 1 : MIN(area.bottom + 1 - row, TILE_ROWS - row % TILE_ROWS);
        value *to = out + (row - area.top) * stride;
        if (row >= MAX_ROWS || column >= MAX_COLUMNS) {
            count = 1;
            *to = BLANK;
        } else if (by_cell) {
            *to = read_cell(e, address_of(area.sheet, column, row));
        } else {
            read_run(e, address_of(area.sheet, column, row), count, to, stride);
        }
    }
}

void matrix_read(struct evaluator *e, struct matrix m, value *out)
{
    if (m.is_lone) {
        *out = m.source;
    } else if (m.source == BLANK) {
        for (uint32_t column = 0; column < m.columns; column++)
            read_column_part(e, m.area, m.area.left + column, out + column, m.columns);
    } else {
        const struct array *array = as_array(m.source);
        for (size_t row = m.area.top; row <= m.area.bottom; row++)
            for (size_t column = m.area.left; column <= m.area.right; column++)
                *out++ = array->items[row * array->columns + column];
    }
}

struct matrix to_matrix(struct evaluator *e, value v)
{
    if (has_kind(v, KIND_AREA)) {
        struct area area = as_area(v);
        bool may_hold_array = area_size(area) == 1 &&
                              (e->context.frame || is_function_sheet(e->world.book, area.sheet));
        if (!may_hold_array || !has_kind(v = read_cell(e, area_corner(area)), KIND_ARRAY))
            return (struct matrix){BLANK, area, area_rows(area), area_columns(area), false};
    }
    struct matrix m = {v, {0}, 1, 1, !has_kind(v, KIND_ARRAY)};
    return m.is_lone ? m : matrix_part(m, 0, 0, as_array(v)->rows, as_array(v)->columns);
}

struct matrix matrix_part(struct matrix m, uint32_t row, uint32_t column, uint32_t rows,
                          uint32_t columns)
{
    m.area.top += row;
    m.area.left += column;
    m.area.bottom = m.area.top + rows - 1;
    m.area.right = m.area.left + columns - 1;
    m.rows = rows;
    m.columns = columns;
    return m;
}

value matrix_at(struct evaluator *e, struct matrix m, uint32_t row, uint32_t column)
{
    value v = BLANK;
    matrix_read(e, matrix_part(m, row, column, 1, 1), &v);
    return v;
}

static value matrix_to_array(struct evaluator *e, struct matrix m)
{
    if (area_size(m.area) == 1)
        return matrix_at(e, m, 0, 0);
    struct array *array = make_array(e, m.rows, m.columns);
    if (!array)
        return ERROR_VALUE;
    matrix_read(e, m, array->items);
    for (size_t i = 0; i < array_size(array); i++)
        array->items[i] = as_item(array->items[i]);
    return pointing(KIND_ARRAY, array);
}

value matrix_value(struct evaluator *e, struct matrix m)
{
    return m.source == BLANK && !m.is_lone ? make_area(e, m.area) : matrix_to_array(e, m);
}

value to_argument(struct evaluator *e, value v)
{
    return has_kind(v, KIND_AREA) ? matrix_to_array(e, to_matrix(e, v)) : v;
}

/* Widens the cursor to take in every item of `m` that may not be blank. */
static void cover(struct cursor *cursor, const struct matrix *m)
{
    const struct evaluator *e = cursor->e;
    uint32_t rows = m->rows, columns = m->columns;
    bool has_inputs = e->context.frame && frame_covers(e->context.frame, m->area.sheet);
    if (m->source == BLANK && area_size(m->area) > BLOCK_ITEMS && !has_inputs) {
        uint32_t bottom = store_rows(e->world.cells, m->area);
        uint32_t right = store_columns(e->world.cells, m->area.sheet);
        rows = MIN(rows, bottom - MIN(bottom, m->area.top));
        columns = MIN(columns, right - MIN(right, m->area.left));
    }
    cursor->rows = MAX(cursor->rows, rows);
    cursor->columns = MAX(cursor->columns, columns);
}

struct cursor cursor_start(struct evaluator *e, const struct matrix *matrices, size_t count)
{
    struct cursor cursor = {.e = e, .matrices = matrices, .matrix_count = count};
    for (size_t i = 0; i < count; i++)
        cover(&cursor, &matrices[i]);
    cursor.capacity = MIN(area_size(matrices->area), (size_t)BLOCK_ITEMS);
    cursor.items = arena_take(&e->arena, count * cursor.capacity * sizeof(value));
    return cursor;
}

bool cursor_next(struct cursor *cursor)
{
    if (cursor->row >= cursor->rows || cursor->columns == 0)
        return false;
    uint32_t columns = MIN(cursor->columns - cursor->column, (uint32_t)BLOCK_ITEMS);
    uint32_t rows = MIN(cursor->rows - cursor->row, MAX(BLOCK_ITEMS / cursor->columns, 1));
    for (size_t i = 0; i < cursor->matrix_count; i++)
        matrix_read(cursor->e,
                    matrix_part(cursor->matrices[i], cursor->row, cursor->column, rows, columns),
                    cursor->items + i * cursor->capacity);
    cursor->count = (size_t)rows * columns;
    cursor->column = (cursor->column + columns) % cursor->columns;
    cursor->row += cursor->column == 0 ? rows : 0;
    return !cursor->e->halt;
}
