#include "common/unicode.h"
#include "functions/functions.h"

#define NOT_FOUND UINT32_MAX

/* In what follows, `line` is one row or one column. */
static value line_at(struct evaluator *e, struct matrix line, uint32_t index)
{
    return line.columns == 1 ? matrix_at(e, line, index, 0) : matrix_at(e, line, 0, index);
}

static bool is_match(value key, bool has_wildcards, value v)
{
    if (is_number(key) || kind_of(v) != kind_of(key))
        return v == key;
    return has_wildcards ? matches_wildcards(as_string(key), as_string(v))
                         : compare_values(key, v) == 0;
}

static uint32_t find_exact(struct evaluator *e, struct matrix line, value key)
{
    bool has_wildcards = is_text(key) && strpbrk(as_string(key), "*?~");
    uint32_t index = 0;
    for (struct cursor c = cursor_start(e, &line, 1); cursor_next(&c);)
        for (size_t i = 0; i < c.count; i++, index++)
            if (is_match(key, has_wildcards, c.items[i]))
                return index;
    return NOT_FOUND;
}

/* Bisects for the last item that is not past `key`, skipping items of other kinds. */
static uint32_t find_sorted(struct evaluator *e, struct matrix line, value key, int direction)
{
    struct cursor extent = cursor_start(e, &line, 1);
    uint32_t low = 0, high = extent.rows * extent.columns, found = NOT_FOUND;
    while (low < high) {
        uint32_t middle = low + (high - low - 1) / 2, probe = middle;
        value v = line_at(e, line, probe);
        while (kind_of(v) != kind_of(key) && ++probe < high)
            v = line_at(e, line, probe);
        if (probe < high && compare_values(v, key) * direction <= 0) {
            found = probe;
            low = probe + 1;
        } else {
            high = middle;
        }
    }
    return found;
}

/* `direction` is MATCH's: 1 for rising, -1 for falling and 0 for an exact match. */
static uint32_t find(struct evaluator *e, struct matrix line, value key, int direction)
{
    if (key == BLANK)
        return NOT_FOUND;
    return direction ? find_sorted(e, line, key, direction) : find_exact(e, line, key);
}

static value not_a_table(value v)
{
    return is_error(v) ? v : is_text(v) ? ERROR_VALUE : ERROR_NA;
}

static struct matrix nth_line(struct matrix table, bool is_column, uint32_t index)
{
    return is_column ? matrix_part(table, 0, index, table.rows, 1)
                     : matrix_part(table, index, 0, 1, table.columns);
}

enum { ACROSS, DOWN };

static value table_lookup(const struct call *call)
{
    bool down = call->function->variant == DOWN;
    struct matrix table = matrix_argument(call, 1);
    double which = trunc(number_at(call, 2));
    if (table.is_lone)
        return not_a_table(table.source);
    bool sorted = call->count < 4 || as_boolean(call->arguments[3]);
    uint32_t index = find(call->e, nth_line(table, down, 0), call->arguments[0], sorted);
    if (index == NOT_FOUND)
        return ERROR_NA;
    if (which < 1 || which > (down ? table.columns : table.rows))
        return which < 1 ? ERROR_VALUE : ERROR_REF;
    return line_at(call->e, nth_line(table, down, (uint32_t)which - 1), index);
}

static bool is_line(struct matrix m)
{
    return m.rows == 1 || m.columns == 1;
}

static value match(const struct call *call)
{
    struct matrix line = matrix_argument(call, 1);
    double type = number_or(call, 2, 1);
    if (line.is_lone || !is_line(line))
        return line.is_lone ? not_a_table(line.source) : ERROR_NA;
    uint32_t index = find(call->e, line, call->arguments[0], (type > 0) - (type < 0));
    return index == NOT_FOUND ? ERROR_NA : number(index + 1);
}

static value lookup(const struct call *call)
{
    struct matrix table = matrix_argument(call, 1);
    bool down = table.rows >= table.columns;
    struct matrix results = call->count > 2
                                ? matrix_argument(call, 2)
                                : nth_line(table, down, (down ? table.columns : table.rows) - 1);
    if (is_error(table.source))
        return table.source;
    uint32_t index = find(call->e, nth_line(table, down, 0), call->arguments[0], 1);
    if (!is_line(results) || index == NOT_FOUND || index >= area_size(results.area))
        return ERROR_NA;
    return line_at(call->e, results, index);
}

/* Row or column 0 stands for all of them. */
static value index_into(const struct call *call)
{
    struct matrix m = matrix_argument(call, 0);
    double row = trunc(number_at(call, 1)), column = trunc(number_or(call, 2, 0));
    if (is_error(m.source))
        return m.source;
    if (call->count == 2 && m.rows == 1) {
        column = row;
        row = 0;
    }
    if (row < 0 || column < 0)
        return ERROR_VALUE;
    if (row > m.rows || column > m.columns || trunc(number_or(call, 3, 1)) != 1)
        return ERROR_REF;
    if (row > 0)
        m = nth_line(m, false, (uint32_t)row - 1);
    if (column > 0)
        m = nth_line(m, true, (uint32_t)column - 1);
    return matrix_value(call->e, m);
}

static value choose_item(struct evaluator *e, const value *arguments, const void *context)
{
    value choice = to_number(e, arguments[0]);
    if (is_error(choice))
        return choice;
    double index = as_number(choice), count = (double)*(const size_t *)context;
    return index >= 1 && index < count ? arguments[(size_t)index] : ERROR_VALUE;
}

static value choose(const struct call *call)
{
    struct evaluator *e = call->e;
    value choice = evaluate_operand(e, call->node + 1);
    if (has_kind(choice, KIND_ARRAY)) {
        value *all = arena_take(&e->arena, call->count * sizeof *all);
        for (size_t i = 0; i < call->count; i++)
            all[i] = i ? to_argument(e, evaluate(e, child_at(call->node, i))) : choice;
        return spread(e, all, NULL, call->count, choose_item, &call->count);
    }
    if (is_error(choice = to_number(e, choice)))
        return choice;
    if (as_number(choice) < 1 || as_number(choice) >= (double)call->count)
        return ERROR_VALUE;
    return evaluate(e, child_at(call->node, (size_t)as_number(choice)));
}

static value extent(const struct call *call)
{
    struct matrix m = matrix_argument(call, 0);
    return is_error(m.source) ? m.source
                              : number(call->function->variant == DOWN ? m.rows : m.columns);
}

/* The cell of the formula, or all that an array formula fills. */
static struct area own_area(const struct evaluator *e)
{
    address at = e->context.from;
    const struct formula *formula =
        e->context.in_array ? store_cell(e->world.cells, at).formula : NULL;
    if (formula && formula->is_array)
        return formula->extent;
    return (struct area){sheet_of(at), row_of(at), column_of(at), row_of(at), column_of(at)};
}

static value position(const struct call *call)
{
    const struct context *context = &call->e->context;
    bool down = call->function->variant == DOWN;
    if (call->count > 0 && !has_kind(call->arguments[0], KIND_AREA))
        return is_error(call->arguments[0]) ? call->arguments[0] : ERROR_VALUE;
    struct area area = call->count > 0 ? as_area(call->arguments[0]) : own_area(call->e);
    uint32_t first = (down ? area.top : area.left) + 1;
    uint32_t count = down ? area_rows(area) : area_columns(area);
    if (!context->in_array || count == 1)
        return number(first);
    struct array *all = make_array(call->e, down ? count : 1, down ? 1 : count);
    for (uint32_t i = 0; all && i < count; i++)
        all->items[i] = number(first + i);
    return all ? pointing(KIND_ARRAY, all) : ERROR_VALUE;
}

const struct function lookup_functions[] = {
    {"CHOOSE", 2, ANY, NULL, choose, 0, 0},
    {"COLUMN", 0, 1, "r", position, ACROSS, 0},
    {"COLUMNS", 1, 1, "a", extent, ACROSS, 0},
    {"HLOOKUP", 3, 4, "vrnb", table_lookup, ACROSS, 0},
    {"INDEX", 2, 4, "an", index_into, 0, 0},
    {"LOOKUP", 2, 3, "va", lookup, 0, 0},
    {"MATCH", 2, 3, "vrn", match, 0, 0},
    {"ROW", 0, 1, "r", position, DOWN, 0},
    {"ROWS", 1, 1, "a", extent, DOWN, 0},
    {"VLOOKUP", 3, 4, "vrnb", table_lookup, DOWN, 0},
    {0},
};
