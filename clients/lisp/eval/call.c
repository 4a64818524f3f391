/* Calls. A tail call returns to the loop in `call`, which moves its arguments down over the frame
 * that made it, so neither stack grows. */
#include "eval/node.h"

/* ---- Functions ---- */

value make_lambda(struct thread *self, value name, value source, value captures)
{
    struct lambda *lambda = allocate(self, LAMBDA, 5, sizeof *lambda);
    lambda->name = name;
    lambda->source = source;
    lambda->captures = captures;
    return from_object(lambda);
}

value make_closure(struct thread *self, value lambda)
{
    size_t count = vector_length(((const struct lambda *)object_of(lambda))->captures);
    struct closure *closure =
        allocate(self, CLOSURE, 1 + count, sizeof *closure + count * sizeof(value));
    closure->lambda = lambda;
    return from_object(closure);
}

value close_at_top_level(struct thread *self, value name, value source)
{
    value *part = keep(self, make_vector(self, 0));
    *part = make_lambda(self, name, source, *part);
    value closure = make_closure(self, *part);
    self->top = part;
    return closure;
}

value original_definition(struct thread *self, const char *name)
{
    return symbol_of(intern_c_string(self, name))->original;
}

static bool shapes_code(value definition)
{
    return is_pair(definition) || is(definition, BUILTIN);
}

void define_function(value symbol, value definition)
{
    value old = __atomic_exchange_n(&symbol_of(symbol)->function, definition, __ATOMIC_ACQ_REL);
    if (has_flag(symbol, COMPILED_IN) && (shapes_code(old) || is_pair(definition)))
        add_shared(&code_epoch, 1);
}

value resolve_function(struct thread *self, value designator)
{
    if (is_pair(designator) && car(designator) == known[LAMBDA_SYMBOL])
        return close_at_top_level(self, NIL, designator);
    value function = designator;
    if (is_symbol(designator)) {
        function = load_shared(&symbol_of(designator)->function);
        if (function == NIL)
            fail(self, "%v is an undefined function", designator);
        if (is_pair(function))
            fail(self, "%v is a %v, so it cannot be applied", designator, car(function));
    }
    if (!is_function(function))
        fail(self, "%v is not a function", designator);
    return function;
}

/* ---- Entering a function ---- */

static _Noreturn void fail_arity(struct thread *self, const char *name, size_t least, size_t most,
                                 size_t count)
{
    size_t bound = count < least ? least : most;
    const char *kind = least == most ? "" : count < least ? "at least " : "at most ";
    fail(self, "%s takes %s%z argument%s, not %z", name, kind, bound, bound == 1 ? "" : "s", count);
}

static ALWAYS_INLINE value enter_builtin(struct thread *self, value *args, size_t count)
{
    const struct builtin *builtin = builtin_of(args[-1]);
    const struct builtin_entry *entry = builtin->entry;
    if (unlikely(!entry))
        fail(self, "%s is a special form, so it cannot be applied", builtin->name);
    if (unlikely(count < entry->least || (count > entry->most && entry->most != MANY)))
        fail_arity(self, entry->name, entry->least, entry->most, count);
    for (size_t given = count; given < entry->most && entry->most != MANY; given++)
        keep(self, NIL);
    self->builtin = entry->name;
    return entry->function(self, args, count);
}

static ALWAYS_INLINE value enter_closure(struct thread *self, value *frame, size_t count)
{
    struct lambda *lambda = lambda_of(frame[-1]);
    value compiled = load_shared(&lambda->code[self->task.metered]);
    const struct code *code = object_of(compiled);
    if (unlikely(compiled == NIL || code->epoch != load_shared(&code_epoch)))
        code = compile_lambda(self, lambda);
    if (unlikely(count != code->parameters))
        fail_arity(self, code->name == NIL ? "the function" : name_of(code->name)->bytes,
                   code->parameters, code->parameters, count);
    reserve(self, code->frame_size);
    frame[count] = from_object(code);
    for (volatile value *local = frame + count + 1; local < frame + code->frame_size; local++)
        *local = NIL; /* volatile, or this becomes a call of memset for a word or two */
    self->top = frame + code->frame_size;
    poll_safepoint(self);
    return run(code->body, self, frame);
}

static NOINLINE value enter_other(struct thread *self, value *base)
{
    if (is(*base, BUILTIN))
        return enter_builtin(self, base + 1, (size_t)(self->top - base - 1));
    *base = resolve_function(self, *base);
    self->tail_call = base;
    return TAIL_CALL;
}

static ALWAYS_INLINE value call_inline(struct thread *self, value *base)
{
    check_c_stack(self);
    for (;;) {
        value result = likely(is(*base, CLOSURE))
                           ? enter_closure(self, base + 1, (size_t)(self->top - base - 1))
                           : enter_other(self, base);
        if (likely(result != TAIL_CALL)) {
            self->top = base;
            return result;
        }
        value *to = base;
        for (const value *from = self->tail_call, *end = self->top; from < end;)
            *to++ = *from++;
        self->top = to;
    }
}

value call(struct thread *self, value *base)
{
    return call_inline(self, base);
}

value call_with(struct thread *self, value function, const value *args, size_t count)
{
    source_place place = self->place;
    const char *builtin = self->builtin;
    value *base = keep(self, function);
    for (size_t index = 0; index < count; index++)
        keep(self, args[index]);
    value result = call(self, base);
    self->place = place;
    self->builtin = builtin;
    return result;
}

/* ---- Nodes ---- */

/* Pushes `function` and the children from `first` on. */
static ALWAYS_INLINE value *push_call(const struct node *node, struct thread *self, value *frame,
                                      value function, size_t first)
{
    reserve(self, node->count + 1);
    value *base = self->top, *top = base;
    *top++ = function;
    for (size_t index = first; index < node->count; index++) {
        self->top = top;
        *top++ = operand(node->children[index], self, frame);
    }
    self->top = top;
    self->place = node->place;
    return base;
}

/* The name has become a fexpr or a macro since the running code was compiled. */
static value call_late_definition(const struct node *node, struct thread *self)
{
    value form = cdr(node->constant);
    value definition = load_shared(&symbol_of(car(node->constant))->function);
    if (node->index > 0 && is_pair(definition) && car(definition) == known[MACRO])
        fail(self, "the macro %v was defined after the code that uses it had started",
             car(node->constant));
    return eval(self, form);
}

static NOINLINE value function_in_variable(const struct node *node, struct thread *self,
                                           value *frame)
{
    value name = car(node->constant);
    value held = node->link ? run(node->link, self, frame) : variable_value(self, symbol_of(name));
    if (held == UNBOUND || held == NIL)
        fail(self, "%v is an undefined function", name);
    return held;
}

/* The constant is (name . form), and `index` is 1 if any lexical variable is in scope. A name with
 * no definition stands for the variable of that name, which is `link` if it is lexical. */
static ALWAYS_INLINE value call_by_name(const struct node *node, struct thread *self, value *frame,
                                        bool is_tail)
{
    value function = load_shared(&((struct symbol *)object_of(car(node->constant)))->function);
    if (unlikely(!is_object(function))) {
        self->place = node->place;
        if (function != NIL)
            return call_late_definition(node, self);
        function = function_in_variable(node, self, frame);
    }
    value *base = push_call(node, self, frame, function, 0);
    if (!is_tail)
        return call_inline(self, base);
    self->tail_call = base;
    return TAIL_CALL;
}

DEFINE_NODE(run_call)
{
    return call_by_name(node, self, frame, false);
}

DEFINE_NODE(run_tail_call)
{
    return call_by_name(node, self, frame, true);
}

/* The first child gives the function. */
DEFINE_NODE(run_computed_call)
{
    return call(self, push_call(node, self, frame, operand(node->children[0], self, frame), 1));
}

DEFINE_NODE(run_computed_tail_call)
{
    self->tail_call = push_call(node, self, frame, operand(node->children[0], self, frame), 1);
    return TAIL_CALL;
}

/* The constant is a builtin that makes no tail call. */
DEFINE_NODE(run_builtin_call)
{
    value *base = push_call(node, self, frame, node->constant, 0);
    value result = enter_builtin(self, base + 1, node->count);
    self->top = base;
    return result;
}
