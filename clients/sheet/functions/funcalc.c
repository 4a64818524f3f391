/* What Funcalc adds to a spreadsheet. eval/defined.c makes the calls. */
#include "common/unicode.h"
#include "functions/functions.h"

/* The first bounds how deeply closures nest, and so the stack that copying one takes. */
enum { MAX_CLOSURES = 1000, MAX_LOOP = 1000000000 };

static value other_error(struct evaluator *e, const char *prefix, const char *message)
{
    struct buffer out = {0};
    buffer_printf(&out, "%s%s", prefix, message);
    value text = text_from_buffer(e, &out);
    return is_text(text) ? pointing(KIND_OTHER_ERROR, as_text(text)) : text;
}

static value upper_case(struct evaluator *e, const char *prefix, const char *name)
{
    struct buffer out = {0};
    buffer_add_string(&out, prefix);
    while (*name)
        utf8_add(&out, to_upper(utf8_next(&name)));
    return text_from_buffer(e, &out);
}

static const struct cell *definition_named(const struct evaluator *e, value name)
{
    return find_definition(&e->world, book_find_symbol(e->world.book, as_string(name)));
}

/* The parser has found the definition. This only gives the cell something to show. */
static value define(const struct call *call)
{
    struct evaluator *e = call->e;
    const struct formula *formula = store_cell(e->world.cells, e->context.from).formula;
    if (!formula || formula->nodes != call->node || !formula->defines)
        return ERROR_VALUE;
    const struct cell *definition = find_definition(&e->world, formula->defines);
    if (!definition || definition->at != e->context.from)
        return other_error(e, "#ERR: defined twice: ", formula->defines->spelling);
    return upper_case(e, "FUN ", formula->defines->spelling);
}

/* A closure as it is, or for a name one with every argument still to come. */
static value to_closure(struct evaluator *e, value v)
{
    if (has_kind(v, KIND_CLOSURE) || is_error(v))
        return v;
    if (!is_text(v))
        return v == BLANK ? empty_error(e) : ERROR_VALUE;
    const struct cell *definition = definition_named(e, v);
    if (!definition)
        return ERROR_NAME;
    struct array *closure = make_array(e, 1, (uint32_t)definition_arity(definition) + 1);
    value name = upper_case(e, "", as_string(v));
    if (!closure || is_error(name))
        return ERROR_VALUE;
    for (size_t i = 0; i < closure->columns; i++)
        closure->items[i] = i ? ERROR_NA : name;
    return pointing(KIND_CLOSURE, closure);
}

/* A closure with these arguments in place of those that were to come. */
static value supply(struct evaluator *e, value closure, const value *arguments, size_t count)
{
    if (is_error(closure))
        return closure;
    const struct array *given = as_array(closure);
    struct array *result = make_array(e, 1, given->columns);
    if (!result)
        return ERROR_VALUE;
    size_t used = 0;
    for (size_t i = 0; i < given->columns; i++) {
        if (given->items[i] == ERROR_NA && used == count)
            return ERROR_VALUE;
        value item = result->items[i] =
            given->items[i] == ERROR_NA ? arguments[used++] : given->items[i];
        if (has_kind(item, KIND_CLOSURE) || has_kind(item, KIND_ARRAY))
            result->weight += as_array(item)->weight;
    }
    return used == count ? pointing(KIND_CLOSURE, result) : ERROR_VALUE;
}

static size_t closures_in(value v)
{
    size_t count = has_kind(v, KIND_CLOSURE);
    for (size_t i = 0; count > 0 && i < as_array(v)->columns; i++)
        count += closures_in(as_array(v)->items[i]);
    return count;
}

value apply_closure(struct evaluator *e, value closure, const value *arguments, size_t count)
{
    struct arena mark = e->arena;
    value v = supply(e, to_closure(e, closure), arguments, count);
    if (is_error(v))
        return v;
    const struct array *full = as_array(v);
    const struct cell *definition = definition_named(e, full->items[0]);
    if (!definition || definition_arity(definition) != full->columns - 1)
        return ERROR_NAME;
    v = call_defined(e, definition, full->items + 1);
    if (!is_object(v))
        arena_rewind(&e->arena, mark);
    return v;
}

static const value *plain_arguments(const struct call *call)
{
    for (size_t i = 0; i < call->count; i++)
        call->arguments[i] = to_argument(call->e, call->arguments[i]);
    return call->arguments;
}

static value make_closure(const struct call *call)
{
    const value *arguments = plain_arguments(call);
    value closure = to_closure(call->e, arguments[0]);
    if (call->count > 1)
        closure = supply(call->e, closure, arguments + 1, call->count - 1);
    if (!is_error(closure) &&
        (as_array(closure)->weight > MAX_ITEMS || closures_in(closure) > MAX_CLOSURES))
        return halt_at_limit(call->e);
    return closure;
}

/* A name would hide from the index which function a cell depends on, so these take only closures.
 */
static value closure_argument(const struct call *call)
{
    value v = plain_arguments(call)[0];
    return is_text(v) ? ERROR_VALUE : to_closure(call->e, v);
}

static value apply(const struct call *call)
{
    return apply_closure(call->e, closure_argument(call), call->arguments + 1, call->count - 1);
}

static value map_item(struct evaluator *e, const value *arguments, const void *context)
{
    return apply_closure(e, arguments[0], arguments + 1, *(const size_t *)context - 1);
}

static value map(const struct call *call)
{
    value closure = closure_argument(call);
    if (is_error(closure))
        return closure;
    for (size_t i = 2; i < call->count; i++)
        if (!same_shape(matrix_argument(call, i), matrix_argument(call, 1)))
            return ERROR_VALUE;
    return spread(call->e, call->arguments, NULL, call->count, map_item, &call->count);
}

static value reduce(const struct call *call)
{
    value closure = closure_argument(call), pair[] = {call->arguments[1], BLANK};
    if (is_error(closure))
        return closure;
    struct matrix m = matrix_argument(call, 2);
    for (struct cursor c = cursor_start(call->e, &m, 1); cursor_next(&c);) {
        for (size_t i = 0; i < c.count; i++) {
            pair[1] = c.items[i];
            pair[0] = apply_closure(call->e, closure, pair, 2);
        }
    }
    return pair[0];
}

static value equal(const struct call *call)
{
    const value *arguments = plain_arguments(call);
    if (is_error(arguments[0]) || is_error(arguments[1]))
        return arguments[!is_error(arguments[0])];
    return number(value_same(arguments[0], arguments[1]));
}

static value raise_error(const struct call *call)
{
    return other_error(call->e, "#ERR: ", string_at(call, 0));
}

/* Adds up 0 to n one at a time: its purpose is to take time. */
static value loop(const struct call *call)
{
    double last = number_at(call, 0), sum = 0;
    if (last > MAX_LOOP)
        return halt_at_limit(call->e);
    for (int i = 0; i <= last; i++)
        sum += i;
    return number(sum);
}

const struct function funcalc_functions[] = {
    {"APPLY", 1, ANY, "r", apply, 0, 0},
    {"CLOSURE", 1, ANY, "r", make_closure, 0, BY_NAME},
    {"DEFINE", 2, ANY, NULL, define, 0, 0},
    {"EQUAL", 2, 2, "r", equal, 0, 0},
    {"ERR", 1, 1, "t", raise_error, 0, 0},
    {"LOOP", 1, 1, "n", loop, 0, 0},
    {"MAP", 2, ANY, "r", map, 0, 0},
    {"REDUCE", 3, 3, "r", reduce, 0, 0},
    {0},
};
