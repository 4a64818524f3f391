/* Compiling scopes and functions. A variable is the node that reads it, shared by all its uses.
 * Closures are flat: each holds its own copy of, or a box for, every outer variable that it uses.
 */
#include "eval/compiler.h"

size_t take_slots(struct compiler *compiler, size_t count)
{
    size_t first = compiler->slots;
    compiler->slots += count;
    if (compiler->slots > compiler->code->frame_size)
        compiler->code->frame_size = compiler->slots;
    return first;
}

value check_variable(struct compiler *compiler, value name)
{
    if (name == NIL || name == T)
        fail(compiler->self, "cannot change t or nil");
    if (!is(name, SYMBOL))
        fail(compiler->self, "%v cannot be a variable", name);
    return name;
}

static bool is_fluid(value name)
{
    set_shared_bits(&symbol_of(name)->flags, COMPILED_IN);
    return has_flag(name, FLUID) || (all_fluid && !has_flag(name, GLOBAL));
}

struct scope open_scope(struct compiler *compiler, struct forms names, size_t first_slot)
{
    struct scope scope = {compiler->scope, first_slot, NULL};
    for (size_t index = 0; index < names.count; index++) {
        value name = check_variable(compiler, names.items[index]);
        struct node *variable = node_holding(compiler, run_local, 0, name);
        variable->index = first_slot + index;
        if (!is_fluid(name)) {
            variable->link = compiler->scope;
            compiler->scope = variable;
            continue;
        }
        if (!scope.with_fluids) {
            scope.with_fluids = new_node(compiler, run_with_fluids, names.count + 1);
            scope.with_fluids->count = 0;
        }
        scope.with_fluids->children[scope.with_fluids->count++] = variable;
    }
    return scope;
}

unsigned position_in(struct scope scope, unsigned position)
{
    return scope.with_fluids ? position & MAY_JUMP : position;
}

struct node *close_scope(struct compiler *compiler, struct scope scope, struct node *body)
{
    compiler->scope = scope.outer;
    compiler->slots = scope.first_slot;
    if (!scope.with_fluids)
        return body;
    scope.with_fluids->children[scope.with_fluids->count++] = body;
    return scope.with_fluids;
}

static struct node *find_in(struct node *variable, value name)
{
    while (variable && variable->constant != name)
        variable = variable->link;
    return variable;
}

static struct node *capture(struct compiler *compiler, value name, struct node *original)
{
    struct node *variable = node_holding(compiler, run_captured, 1, name);
    variable->index = compiler->capture_count++;
    variable->children[0] = original;
    variable->link = compiler->captures;
    compiler->captures = variable;
    return variable;
}

struct node *find_variable(struct compiler *compiler, value name)
{
    struct node *variable = find_in(compiler->scope, name);
    if (!variable)
        variable = find_in(compiler->captures, name);
    if (variable || !compiler->outer)
        return variable;
    struct node *original = find_variable(compiler->outer, name);
    return original ? capture(compiler, name, original) : NULL;
}

bool has_lexical_variables(const struct compiler *compiler)
{
    return compiler &&
           (compiler->scope || compiler->captures || has_lexical_variables(compiler->outer));
}

/* ---- Functions ---- */

/* Leaves the new code on the value stack. */
static struct compiler begin_function(struct thread *self, value name, source_place place)
{
    struct code *code = allocate(self, CODE, 2, sizeof *code);
    keep(self, from_object(code));
    code->name = name;
    code->epoch = load_shared(&code_epoch);
    return (struct compiler){
        .self = self, .code = code, .place = place, .metered = self->task.metered};
}

static void compile_function(struct compiler *compiler, value source)
{
    if (is_pair(source) && place_of(source))
        compiler->self->place = compiler->place = place_of(source);
    struct forms parts = forms_of(compiler, source);
    if (parts.count < 2)
        fail(compiler->self, "%v has no list of parameters", source);
    struct forms parameters = forms_of(compiler, parts.items[1]);
    compiler->code->parameters = parameters.count;
    struct scope scope =
        open_scope(compiler, parameters, take_slots(compiler, parameters.count + 1));
    struct node *body =
        compile_body(compiler, forms_after(parts, 2), position_in(scope, MAY_TAIL_CALL));
    compiler->code->body = close_scope(compiler, scope, body);
}

struct code *compile_lambda(struct thread *self, struct lambda *lambda)
{
    value *top = self->top;
    source_place place = self->place;
    struct compiler compiler = begin_function(self, lambda->name, place);
    for (size_t index = 0; index < vector_length(lambda->captures); index++)
        capture(&compiler, vector_items(lambda->captures)[index], NULL);
    compile_function(&compiler, lambda->source);
    store_shared(&lambda->code[compiler.metered], from_object(compiler.code));
    self->top = top;
    self->place = place;
    return compiler.code;
}

struct node *compile_closure(struct compiler *compiler, value name, value source)
{
    struct thread *self = compiler->self;
    keep(self, source);
    struct compiler inner = begin_function(self, name, compiler->place);
    inner.outer = compiler;
    inner.depth = compiler->depth;
    compile_function(&inner, source);

    value names = *keep(self, make_vector(self, inner.capture_count));
    value lambda = make_lambda(self, name, source, names);
    ((struct lambda *)object_of(lambda))->code[inner.metered] = from_object(inner.code);
    struct node *node = node_holding(compiler, run_closure, inner.capture_count, lambda);
    for (const struct node *variable = inner.captures; variable; variable = variable->link) {
        vector_items(names)[variable->index] = variable->constant;
        node->children[variable->index] = variable->children[0];
    }
    return node;
}

struct node *compile_thunk(struct compiler *compiler, value form)
{
    struct thread *self = compiler->self;
    value source = cons(self, known[LAMBDA_SYMBOL], cons(self, NIL, cons(self, form, NIL)));
    set_place(self, source, compiler->place);
    return compile_closure(compiler, NIL, source);
}
