/* Calls a built-in function: evaluates its arguments, and coerces them as its signature says. */
#include "functions/functions.h"

enum { FEW_ARGUMENTS = 6 };

static char parameter(const struct function *function, size_t index)
{
    size_t given = strlen(function->signature), repeated = function->flags & IN_PAIRS ? 2 : 1;
    return function
        ->signature[index < given ? index : given - repeated + (index - given) % repeated];
}

static bool takes_range(char letter)
{
    return letter == 'r' || letter == 'a';
}

static value coerce(struct evaluator *e, char letter, value v)
{
    switch (letter) {
    case 'n':
        return to_number(e, v);
    case 't':
        return to_text(e, v);
    case 'b':
        return to_boolean(v);
    default:
        return v;
    }
}

/* `context` is the call, and its arguments are where to put the coerced ones. */
static value apply(struct evaluator *e, const value *arguments, const void *context)
{
    const struct call *call = context;
    for (size_t i = 0; i < call->count; i++) {
        char letter = parameter(call->function, i);
        call->arguments[i] = coerce(e, letter, arguments[i]);
        if (is_error(call->arguments[i]) && letter != 'e' && !takes_range(letter))
            return call->arguments[i];
    }
    return call->function->run(call);
}

static value evaluate_argument(struct evaluator *e, char letter, const struct node *node)
{
    if (!takes_range(letter))
        return evaluate_operand(e, node);
    bool in_array = e->context.in_array;
    e->context.in_array |= letter == 'a';
    value v = evaluate(e, node);
    e->context.in_array = in_array;
    return v;
}

static value apply_to_arrays(struct call call)
{
    const value *arguments = call.arguments;
    bool *spreads = arena_take(&call.e->arena, call.count);
    for (size_t i = 0; i < call.count; i++)
        spreads[i] = !takes_range(parameter(call.function, i));
    call.arguments = arena_take(&call.e->arena, call.count * sizeof(value));
    return spread(call.e, arguments, spreads, call.count, apply, &call);
}

bool takes_count(const struct function *function, size_t count)
{
    return count >= function->least && count <= function->most &&
           !(function->flags & IN_PAIRS && (count - function->least) % 2);
}

value evaluate_call(struct evaluator *e, const struct node *node)
{
    if (find_definition(&e->world, node->symbol))
        return evaluate_defined_call(e, node);
    const struct function *function = node->symbol->function;
    if (!function || !takes_count(function, node->count))
        return halt(e, BOXED(KIND_UNSUPPORTED, e->context.from));
    value few[FEW_ARGUMENTS];
    struct call call = {e, function, node, node->count, few};
    if (!function->signature)
        return function->run(&call);
    if (call.count > FEW_ARGUMENTS)
        call.arguments = arena_take(&e->arena, call.count * sizeof(value));

    bool has_arrays = false;
    const struct node *child = node + 1;
    for (size_t i = 0; i < call.count; i++, child = next_sibling(child)) {
        char letter = parameter(function, i);
        call.arguments[i] = evaluate_argument(e, letter, child);
        has_arrays |= has_kind(call.arguments[i], KIND_ARRAY) && !takes_range(letter);
    }
    if (e->halt)
        return ERROR_VALUE;
    return has_arrays ? apply_to_arrays(call) : apply(e, call.arguments, &call);
}
