/* Calls of sheet-defined functions.
 *
 * A call has a frame: its own values for the cells on the sheet of the function's output. The
 * inputs hold the arguments, and a formula is evaluated in the frame when it is first read. */
#include "eval/matrix.h"

#include <strings.h>

struct binding {
    address key; /* the address plus one, so that zero is free */
    value value;
};

/* An open-addressed table in the arena, at most half full. */
struct frame {
    uint32_t sheet;
    size_t count, capacity;
    struct binding *bindings;
};

static struct binding *find_binding(const struct frame *frame, address key)
{
    for (size_t i = key * 0x9E3779B97F4A7C15U >> 32;; i++) {
        struct binding *binding = &frame->bindings[i & (frame->capacity - 1)];
        if (binding->key == key || binding->key == 0)
            return binding;
    }
}

static void grow(struct evaluator *e, struct frame *frame)
{
    struct frame old = *frame;
    frame->capacity = MAX(old.capacity * 4, 16);
    size_t size = frame->capacity * sizeof *frame->bindings;
    frame->bindings = memset(arena_take(&e->arena, size), 0, size);
    for (size_t i = 0; i < old.capacity; i++)
        if (old.bindings[i].key)
            *find_binding(frame, old.bindings[i].key) = old.bindings[i];
}

static void bind(struct evaluator *e, struct frame *frame, address at, value v)
{
    if (++frame->count * 2 > frame->capacity)
        grow(e, frame);
    *find_binding(frame, at + 1) = (struct binding){at + 1, v};
}

bool frame_covers(const struct frame *frame, uint32_t sheet)
{
    return frame->sheet == sheet;
}

/* The formula that the frame has yet to evaluate in this cell, or NULL. */
static const struct formula *unevaluated(const struct evaluator *e, address at)
{
    const struct frame *frame = e->context.frame;
    if (!frame_covers(frame, sheet_of(at)) || find_binding(frame, at + 1)->key)
        return NULL;
    return store_cell(e->world.cells, at).formula;
}

bool frame_read(struct evaluator *e, address at, value *out)
{
    const struct binding *binding = find_binding(e->context.frame, at + 1);
    *out = binding->value;
    if (binding->key)
        return true;
    const struct formula *formula = unevaluated(e, at);
    if (!formula)
        return false;
    if (e->halt || e->context.depth + 2 > MAX_DEPTH) {
        *out = halt_at_limit(e);
        return true;
    }
    e->context.depth += 2;
    *out = evaluate_formula(e, at, formula);
    e->context.depth -= 2;
    bind(e, e->context.frame, at, *out);
    return true;
}

/* NULL if they are not as many as the function takes. */
static const value *evaluate_arguments(struct evaluator *e, const struct node *call)
{
    if (call->count != definition_arity(find_definition(&e->world, call->symbol))) {
        halt(e, BOXED(KIND_UNSUPPORTED, e->context.from));
        return NULL;
    }
    value *arguments = arena_take(&e->arena, call->count * sizeof *arguments);
    const struct node *child = call + 1;
    for (size_t i = 0; i < call->count; i++, child = next_sibling(child))
        arguments[i] =
            child->op == OP_CELL ? evaluate_operand(e, child) : to_argument(e, evaluate(e, child));
    return arguments;
}

static bool is_full_if(const struct evaluator *e, const struct node *node)
{
    return node->op == OP_CALL && node->count == 3 && !find_definition(&e->world, node->symbol) &&
           strcasecmp(node->symbol->spelling, "IF") == 0;
}

/* Follows IFs to the node that gives the result. */
static const struct node *find_tail(struct evaluator *e, const struct node *node)
{
    while (is_full_if(e, node)) {
        value condition = to_boolean(evaluate_operand(e, node + 1));
        if (is_error(condition))
            break;
        node = child_at(node, as_boolean(condition) ? 1 : 2);
    }
    return node;
}

/* A call that has yet to be made. */
struct tail_call {
    const struct cell *definition;
    const value *arguments;
};

/* Makes the call, and either returns its result or leaves in `*call` another that will give it. */
static value run_body(struct evaluator *e, struct tail_call *call)
{
    const struct node *output = child_at(call->definition->formula->nodes, 1);
    address origin = call->definition->at, result = node_corner(output, 0, origin);
    struct frame frame = {.sheet = sheet_of(result)};
    grow(e, &frame);
    for (size_t i = 0; i < definition_arity(call->definition); i++)
        bind(e, &frame, node_corner(output + 1 + i, 0, origin), call->arguments[i]);
    call->definition = NULL;

    struct context *context = &e->context, outer = *context;
    context->frame = &frame;
    context->from = result;
    context->in_array = is_function_sheet(e->world.book, frame.sheet);
    const struct formula *formula = unevaluated(e, result);
    const struct node *tail = formula && !formula->is_array ? find_tail(e, formula->nodes) : NULL;
    value v = BLANK;
    if (!tail)
        v = read_cell(e, result);
    else if (tail->op == OP_CALL && (call->definition = find_definition(&e->world, tail->symbol)))
        call->arguments = evaluate_arguments(e, tail);
    else
        v = evaluate_operand(e, tail);
    context->frame = outer.frame;
    context->from = outer.from;
    context->in_array = outer.in_array;
    return v;
}

/* Frees the last body's frame, so that a loop of tail calls on numbers needs no more memory. */
static void forget_frame(struct evaluator *e, struct arena mark, struct tail_call *call)
{
    static _Thread_local value saved[MAX_ARGUMENTS];
    size_t count = definition_arity(call->definition);
    for (size_t i = 0; i < count; i++)
        if (is_object(saved[i] = call->arguments[i]))
            return;
    arena_rewind(&e->arena, mark);
    call->arguments =
        memcpy(arena_take(&e->arena, count * sizeof *saved), saved, count * sizeof *saved);
}

value call_defined(struct evaluator *e, const struct cell *definition, const value *arguments)
{
    if (e->context.depth + 1 > MAX_DEPTH)
        return halt_at_limit(e);
    struct arena mark = e->arena;
    value v = ERROR_VALUE;
    e->context.depth++;
    for (struct tail_call call = {definition, arguments}; call.definition && count_call(e);) {
        v = run_body(e, &call);
        if (call.definition && !e->halt)
            forget_frame(e, mark, &call);
    }
    e->context.depth--;
    if (!is_object(v))
        arena_rewind(&e->arena, mark);
    return v;
}

value evaluate_defined_call(struct evaluator *e, const struct node *node)
{
    const value *arguments = evaluate_arguments(e, node);
    return arguments ? call_defined(e, find_definition(&e->world, node->symbol), arguments)
                     : ERROR_VALUE;
}
