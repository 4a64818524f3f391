#include "eval/eval.h"

#include "common/unicode.h"
#include "eval/matrix.h"

value halt(struct evaluator *e, value reason)
{
    if (!e->halt)
        e->halt = reason;
    return ERROR_VALUE;
}

value halt_at_limit(struct evaluator *e)
{
    return halt(e, BOXED(KIND_LIMIT, e->context.cell));
}

static bool has_room(struct evaluator *e)
{
    if (e->arena.total - e->context.arena_start > MAX_TEMPORARY_BYTES)
        halt_at_limit(e);
    return !e->halt;
}

bool count_call(struct evaluator *e)
{
    if (++e->context.calls > MAX_CALLS)
        halt_at_limit(e);
    return has_room(e);
}

value make_area(struct evaluator *e, struct area area)
{
    return pointing(KIND_AREA, memcpy(arena_take(&e->arena, sizeof area), &area, sizeof area));
}

value make_text(struct evaluator *e, const char *bytes, size_t size)
{
    return has_room(e) ? text_new(&e->arena, bytes, size) : ERROR_VALUE;
}

value text_from_buffer(struct evaluator *e, struct buffer *buffer)
{
    const char *string = buffer_string(buffer);
    bool fits = buffer->size <= MAX_TEXT_LENGTH || utf8_length(string) <= MAX_TEXT_LENGTH;
    value text = fits ? make_text(e, string, buffer->size) : ERROR_VALUE;
    free(buffer->bytes);
    return text;
}

struct array *make_array(struct evaluator *e, uint32_t rows, uint32_t columns)
{
    size_t size = (size_t)rows * columns;
    if (size > MAX_ITEMS)
        halt_at_limit(e);
    if (!has_room(e))
        return NULL;
    struct array *array = arena_take(&e->arena, sizeof *array + size * sizeof(value));
    *array = (struct array){0, rows, columns, size};
    return array;
}

static value item_at(value v, uint32_t row, uint32_t column)
{
    if (!has_kind(v, KIND_ARRAY))
        return v;
    const struct array *array = as_array(v);
    row = array->rows == 1 ? 0 : row;
    column = array->columns == 1 ? 0 : column;
    if (row >= array->rows || column >= array->columns)
        return ERROR_NA;
    return array->items[(size_t)row * array->columns + column];
}

value spread(struct evaluator *e, const value *arguments, const bool *spreads, size_t count,
             scalar_fn *fn, const void *context)
{
    uint32_t rows = 1, columns = 1;
    for (size_t i = 0; i < count; i++) {
        if (has_kind(arguments[i], KIND_ARRAY) && (!spreads || spreads[i])) {
            rows = MAX(rows, as_array(arguments[i])->rows);
            columns = MAX(columns, as_array(arguments[i])->columns);
        }
    }
    struct array *result = make_array(e, rows, columns);
    if (!result)
        return ERROR_VALUE;
    value *items = arena_take(&e->arena, count * sizeof *items), *out = result->items;
    for (uint32_t row = 0; row < rows; row++) {
        for (uint32_t column = 0; column < columns; column++) {
            for (size_t i = 0; i < count; i++)
                items[i] =
                    !spreads || spreads[i] ? item_at(arguments[i], row, column) : arguments[i];
            struct arena mark = e->arena;
            *out = as_item(item_at(dereference(e, fn(e, items, context)), 0, 0));
            /* A frame's bindings may have grown meanwhile. */
            if (!is_object(*out++) && !e->context.frame)
                arena_rewind(&e->arena, mark);
            if (e->halt)
                return ERROR_VALUE;
        }
    }
    return pointing(KIND_ARRAY, result);
}

/* Implicit intersection: the cell of `area` in the formula's own row or column. */
static value intersect(struct evaluator *e, struct area area)
{
    uint32_t row = area_rows(area) == 1 ? area.top : row_of(e->context.from);
    uint32_t column = area_columns(area) == 1 ? area.left : column_of(e->context.from);
    if (row < area.top || row > area.bottom || column < area.left || column > area.right)
        return ERROR_VALUE;
    return read_cell(e, address_of(area.sheet, column, row));
}

value dereference(struct evaluator *e, value v)
{
    if (!has_kind(v, KIND_AREA))
        return v;
    return e->context.in_array ? to_argument(e, v) : intersect(e, as_area(v));
}

value evaluate_operand(struct evaluator *e, const struct node *node)
{
    if (node->op == OP_CELL)
        return read_cell(e, node_corner(node, 0, e->context.from));
    return node->op == OP_CONSTANT ? node->constant : dereference(e, evaluate(e, node));
}

value evaluate_scalar(struct evaluator *e, const struct node *node)
{
    return item_at(evaluate_operand(e, node), 0, 0);
}

static value evaluate_name(struct evaluator *e, const struct node *node)
{
    const struct name *name = find_name(node->symbol, node_sheet(node, e->context.from));
    if (!name || !count_call(e))
        return ERROR_NAME;
    bool in_array = e->context.in_array;
    e->context.in_array = true;
    value v = evaluate(e, name->formula->nodes);
    e->context.in_array = in_array;
    return v;
}

static value evaluate_array(struct evaluator *e, const struct node *node)
{
    struct array *array = make_array(e, (node->size - 1) / node->columns, node->columns);
    if (!array)
        return ERROR_VALUE;
    for (size_t i = 0; i < array_size(array); i++)
        array->items[i] = node[i + 1].constant;
    return pointing(KIND_ARRAY, array);
}

static value evaluate_range(struct evaluator *e, const struct node *node)
{
    value first = evaluate(e, node + 1), last = evaluate(e, next_sibling(node + 1));
    if (!has_kind(first, KIND_AREA) || !has_kind(last, KIND_AREA))
        return is_error(first) ? first : is_error(last) ? last : ERROR_VALUE;
    struct area a = as_area(first), b = as_area(last);
    if (a.sheet != b.sheet)
        return ERROR_VALUE;
    return make_area(e, (struct area){a.sheet, MIN(a.top, b.top), MIN(a.left, b.left),
                                      MAX(a.bottom, b.bottom), MAX(a.right, b.right)});
}

static value evaluate_node(struct evaluator *e, const struct node *node)
{
    switch (node->op) {
    case OP_CONSTANT:
        return node->constant;
    case OP_MISSING:
        return BLANK;
    case OP_CELL:
    case OP_AREA:
        return make_area(e, node_area(node, e->context.from));
    case OP_NAME:
        return evaluate_name(e, node);
    case OP_UNSUPPORTED:
        return halt(e, BOXED(KIND_UNSUPPORTED, e->context.from));
    case OP_CALL:
        return evaluate_call(e, node);
    case OP_ARRAY:
        return evaluate_array(e, node);
    case OP_GROUP:
    case OP_PLUS:
        return evaluate(e, node + 1);
    case OP_RANGE:
        return evaluate_range(e, node);
    default:
        return evaluate_operator(e, node);
    }
}

value evaluate(struct evaluator *e, const struct node *node)
{
    if (e->halt || e->context.depth == MAX_DEPTH)
        return halt_at_limit(e);
    e->context.depth++;
    value v = evaluate_node(e, node);
    e->context.depth--;
    return v;
}

value evaluate_formula(struct evaluator *e, address at, const struct formula *formula)
{
    struct context *context = &e->context;
    address from = context->from;
    bool in_array = context->in_array;
    bool on_function_sheet = is_function_sheet(e->world.book, sheet_of(at));
    context->from = formula_origin(formula, at);
    context->in_array = formula->is_array || on_function_sheet;
    value v = evaluate_operand(e, formula->nodes);
    if (formula->is_array || !(on_function_sheet || context->frame))
        v = item_at(v, row_of(at) - row_of(context->from),
                    column_of(at) - column_of(context->from));
    context->from = from;
    context->in_array = in_array;
    if (has_kind(v, KIND_BOOLEAN) && e->world.book->dialect == DIALECT_FUNCALC)
        return number(as_boolean(v));
    return v == BLANK ? number(0) : v;
}

value evaluate_cell(struct evaluator *e, address at, const struct formula *formula)
{
    struct context outer = e->context;
    struct arena mark = e->arena;
    e->context = (struct context){.cell = at, .arena_start = mark.total};
    value v = evaluate_formula(e, at, formula);
    v = e->halt ? e->halt : value_keep(v);
    e->halt = 0;
    e->context = outer;
    arena_rewind(&e->arena, mark);
    return v;
}
