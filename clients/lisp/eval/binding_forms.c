/* The special forms that bind, assign and define. */
#include "eval/compiler.h"

static struct node *compile_assignment(struct compiler *compiler, value name, value form)
{
    struct node *variable = find_variable(compiler, check_variable(compiler, name));
    node_fn *function = !variable                    ? run_set_free
                        : variable->run == run_local ? run_set_local
                                                     : run_set_captured;
    struct node *node = node_holding(compiler, function, 1, name);
    node->index = variable ? variable->index : 0;
    while (variable && variable->run == run_captured)
        variable = variable->children[0];
    if (variable)
        variable->assigned = true;
    node->children[0] = compile(compiler, form, OPERAND);
    return node;
}

DEFINE_FORM(compile_setq)
{
    return charged(compiler, 1, compile_assignment(compiler, args.items[0], args.items[1]));
}

/* ---- Local variables ---- */

/* Takes `name`, `(name)` or `(name form)`. */
static struct pair binding_of(struct compiler *compiler, value binding)
{
    if (!is_pair(binding))
        return (struct pair){binding, NIL};
    struct forms parts = forms_of(compiler, binding);
    if (parts.count > 2)
        fail(compiler->self, "%v is not a variable and its value", binding);
    return (struct pair){parts.items[0], parts.count == 2 ? parts.items[1] : NIL};
}

/* Compiles the first values and opens the scope. The caller supplies the node's last child. */
static struct node *begin_let(struct compiler *compiler, struct forms bindings, struct scope *scope)
{
    struct node *node = new_node(compiler, run_let, bindings.count + 1);
    node->index = take_slots(compiler, bindings.count);
    value *names = compiler->self->top;
    for (size_t index = 0; index < bindings.count; index++)
        keep(compiler->self, NIL);
    for (size_t index = 0; index < bindings.count; index++) {
        struct pair binding = binding_of(compiler, bindings.items[index]);
        names[index] = binding.car;
        node->children[index] = compile(compiler, binding.cdr, OPERAND);
    }
    *scope = open_scope(compiler, (struct forms){names, bindings.count}, node->index);
    return node;
}

static struct node *end_let(struct compiler *compiler, struct node *node, struct scope scope,
                            struct node *body)
{
    node->children[node->count - 1] = close_scope(compiler, scope, body);
    return charged(compiler, 2, node);
}

DEFINE_FORM(compile_let)
{
    struct scope scope;
    struct node *node = begin_let(compiler, forms_of(compiler, args.items[0]), &scope);
    return end_let(compiler, node, scope,
                   compile_body(compiler, forms_after(args, 1), position_in(scope, position)));
}

static struct node *compile_nested_lets(struct compiler *compiler, struct forms bindings,
                                        struct forms body, unsigned position)
{
    if (bindings.count == 0)
        return compile_body(compiler, body, position);
    struct scope scope;
    descend(compiler);
    check_c_stack(compiler->self);
    struct node *node = begin_let(compiler, (struct forms){bindings.items, 1}, &scope);
    struct node *inner =
        compile_nested_lets(compiler, forms_after(bindings, 1), body, position_in(scope, position));
    compiler->depth--;
    return end_let(compiler, node, scope, inner);
}

DEFINE_FORM(compile_let_star)
{
    return compile_nested_lets(compiler, forms_of(compiler, args.items[0]), forms_after(args, 1),
                               position);
}

static struct node *compile_statements(struct compiler *compiler, struct forms statements,
                                       unsigned position)
{
    struct forms outer = compiler->prog;
    struct node *node = new_node(compiler, run_prog, statements.count);
    unsigned inside = MAY_JUMP | (position & MAY_TAIL_CALL ? RETURN_MAY_TAIL_CALL : 0);
    compiler->prog = statements;
    node->count = 0;
    for (size_t index = 0; index < statements.count; index++)
        if (is_pair(statements.items[index]))
            node->children[node->count++] = compile(compiler, statements.items[index], inside);
    compiler->prog = outer;
    return node;
}

DEFINE_FORM(compile_prog)
{
    struct scope scope;
    struct node *node = begin_let(compiler, forms_of(compiler, args.items[0]), &scope);
    return end_let(
        compiler, node, scope,
        compile_statements(compiler, forms_after(args, 1), position_in(scope, position)));
}

/* The variable's slot has a spare one before it. */
static struct node *compile_loop(struct compiler *compiler, node_fn *function, struct forms args,
                                 unsigned position)
{
    struct forms head = forms_of(compiler, args.items[0]);
    if (head.count != 2)
        fail(compiler->self, "%v is not a variable and its range", args.items[0]);
    struct node *node = new_node(compiler, function, 2);
    node->children[0] = compile(compiler, head.items[1], OPERAND);
    node->index = take_slots(compiler, 2) + 1;
    struct scope scope = open_scope(compiler, (struct forms){head.items, 1}, node->index);
    struct node *body = compile_body(compiler, forms_after(args, 1),
                                     position_in(scope, position) & ~(unsigned)MAY_TAIL_CALL);
    node->children[1] = charged(compiler, 1, close_scope(compiler, scope, body));
    compiler->slots--;
    return node;
}

DEFINE_FORM(compile_dotimes)
{
    return compile_loop(compiler, run_dotimes, args, position);
}

DEFINE_FORM(compile_dolist)
{
    return compile_loop(compiler, run_dolist, args, position);
}

/* ---- Functions ---- */

DEFINE_FORM(compile_function)
{
    value function = args.items[0];
    if (is_pair(function) && car(function) == known[LAMBDA_SYMBOL])
        return compile(compiler, function, OPERAND);
    return compile_constant(compiler, function);
}

/* A call of putd. Unless there are variables to close over, the body is left until it is called. */
static struct node *compile_definition(struct compiler *compiler, value kind, struct forms args)
{
    struct thread *self = compiler->self;
    value name = args.items[0];
    if (!is(name, SYMBOL))
        fail(self, "%v cannot name a function", name);
    struct forms parameters = forms_of(compiler, args.items[1]);
    for (size_t index = 0; index < parameters.count; index++)
        check_variable(compiler, parameters.items[index]);
    value source =
        cons(self, known[LAMBDA_SYMBOL], list_from(self, args.items + 1, args.count - 1));
    set_place(self, source, compiler->place);
    keep(self, source);

    value putd = original_definition(self, "putd");
    struct node *node = new_node(compiler, run_computed_call, 4);
    node->children[0] = compile_constant(compiler, putd);
    node->children[1] = compile_constant(compiler, name);
    node->children[2] = compile_constant(compiler, kind);
    node->children[3] = has_lexical_variables(compiler) ? compile_closure(compiler, name, source)
                                                        : compile_constant(compiler, source);
    return node;
}

DEFINE_FORM(compile_de)
{
    return compile_definition(compiler, known[EXPR], args);
}

DEFINE_FORM(compile_df)
{
    return compile_definition(compiler, known[FEXPR], args);
}

DEFINE_FORM(compile_dm)
{
    return compile_definition(compiler, known[MACRO], args);
}

const struct form_entry binding_forms[] = {
    {"setq", compile_setq, 2, 2},
    {"let", compile_let, 1, MANY},
    {"let*", compile_let_star, 1, MANY},
    {"prog", compile_prog, 1, MANY},
    {"dotimes", compile_dotimes, 1, MANY},
    {"dolist", compile_dolist, 1, MANY},
    {"function", compile_function, 1, 1},
    {"de", compile_de, 2, MANY},
    {"df", compile_df, 2, MANY},
    {"dm", compile_dm, 2, MANY},
    {NULL, NULL, 0, 0},
};
