/* The special forms that decide what runs next. docs/lisp.md explains their charges. */
#include "eval/compiler.h"

DEFINE_FORM(compile_quote)
{
    return compile_constant(compiler, args.items[0]);
}

DEFINE_FORM(compile_progn)
{
    return compile_body(compiler, args, position);
}

/* ---- Conditionals ---- */

static struct node *compile_test(struct compiler *compiler, value form)
{
    return charged(compiler, 1, compile(compiler, form, OPERAND));
}

static struct node *compile_choice(struct compiler *compiler, value test, struct forms if_true,
                                   struct forms if_false, unsigned position)
{
    struct node *node = new_node(compiler, run_if, 3);
    node->children[0] = compile_test(compiler, test);
    node->children[1] = compile_body(compiler, if_true, position);
    node->children[2] = compile_body(compiler, if_false, position);
    return node;
}

DEFINE_FORM(compile_if)
{
    return compile_choice(compiler, args.items[0], (struct forms){args.items + 1, 1},
                          forms_after(args, 2), position);
}

DEFINE_FORM(compile_when)
{
    return compile_choice(compiler, args.items[0], forms_after(args, 1),
                          forms_after(args, args.count), position);
}

DEFINE_FORM(compile_unless)
{
    return compile_choice(compiler, args.items[0], forms_after(args, args.count),
                          forms_after(args, 1), position);
}

static struct forms clause_of(struct compiler *compiler, value clause)
{
    if (!is_pair(clause))
        fail(compiler->self, "%v is not a clause of cond", clause);
    return forms_of(compiler, clause);
}

/* A clause that is only a test gives the test's value, so it is an `or` with the rest. */
static struct node *compile_clause(struct compiler *compiler, struct forms clause,
                                   unsigned position)
{
    struct node *node =
        clause.count == 1 ? new_node(compiler, run_or, 2) : new_node(compiler, run_if, 3);
    node->children[0] = compile_test(compiler, clause.items[0]);
    if (clause.count > 1)
        node->children[1] = compile_body(compiler, forms_after(clause, 1), position);
    return node;
}

/* The clauses nest, each in the last child of the one before. */
DEFINE_FORM(compile_cond)
{
    struct node *first = NULL, **rest = &first;
    size_t depth = compiler->depth;
    for (size_t index = 0; index < args.count; index++) {
        struct forms clause = clause_of(compiler, args.items[index]);
        if (clause.items[0] == T && clause.count > 1) {
            *rest = compile_body(compiler, forms_after(clause, 1), position);
            compiler->depth = depth;
            return first;
        }
        descend(compiler);
        *rest = compile_clause(compiler, clause, position);
        rest = &(*rest)->children[(*rest)->count - 1];
    }
    *rest = compile_constant(compiler, NIL);
    compiler->depth = depth;
    return first;
}

static struct node *compile_connective(struct compiler *compiler, node_fn *function,
                                       struct forms args, unsigned position)
{
    struct node *node = new_node(compiler, function, args.count);
    for (size_t index = 0; index < args.count - 1; index++)
        node->children[index] = compile_test(compiler, args.items[index]);
    node->children[args.count - 1] = compile(compiler, args.items[args.count - 1], position);
    return node;
}

DEFINE_FORM(compile_and)
{
    return args.count ? compile_connective(compiler, run_and, args, position)
                      : compile_constant(compiler, T);
}

DEFINE_FORM(compile_or)
{
    return args.count ? compile_connective(compiler, run_or, args, position)
                      : compile_constant(compiler, NIL);
}

/* ---- Loops and jumps ---- */

DEFINE_FORM(compile_while)
{
    struct node *node = new_node(compiler, run_while, 2);
    node->children[0] = compile_test(compiler, args.items[0]);
    node->children[1] =
        compile_body(compiler, forms_after(args, 1), position & ~(unsigned)MAY_TAIL_CALL);
    return node;
}

DEFINE_FORM(compile_go)
{
    if (!(position & MAY_JUMP))
        fail(compiler->self, "illegal use of go to %v: it is not a statement of a prog",
             args.items[0]);
    struct node *node = new_node(compiler, run_go, 0);
    for (size_t index = 0; index < compiler->prog.count; index++) {
        if (is_pair(compiler->prog.items[index]))
            node->index++;
        else if (compiler->prog.items[index] == args.items[0])
            return charged(compiler, 1, node);
    }
    fail(compiler->self, "%v is not a known label", args.items[0]);
}

DEFINE_FORM(compile_return)
{
    if (!(position & MAY_JUMP))
        fail(compiler->self, "illegal use of return: it is not a statement of a prog");
    struct node *node = new_node(compiler, run_return, 1);
    node->children[0] =
        compile_body(compiler, args, position & RETURN_MAY_TAIL_CALL ? MAY_TAIL_CALL : OPERAND);
    return charged(compiler, 1, node);
}

/* ---- Forms whose parts become closures ---- */

static struct node *compile_thunks(struct compiler *compiler, node_fn *function, struct forms args)
{
    struct node *node = new_node(compiler, function, args.count);
    for (size_t index = 0; index < args.count; index++)
        node->children[index] = compile_thunk(compiler, args.items[index]);
    return node;
}

DEFINE_FORM(compile_par)
{
    return compile_thunks(compiler, run_par, args);
}

DEFINE_FORM(compile_cost)
{
    return compile_thunks(compiler, run_cost, args);
}

/* ---- Forms that have work to do after their bodies ---- */

static struct node *compile_guard(struct compiler *compiler, node_fn *function, struct forms args)
{
    struct node *node = new_node(compiler, function, 2);
    node->children[0] = compile(compiler, args.items[0], OPERAND);
    node->children[1] = compile_body(compiler, forms_after(args, 1), OPERAND);
    return charged(compiler, 1, node);
}

DEFINE_FORM(compile_with_mutex)
{
    return compile_guard(compiler, run_with_mutex, args);
}

DEFINE_FORM(compile_catch)
{
    return compile_guard(compiler, run_catch, args);
}

const struct form_entry control_forms[] = {
    {"quote", compile_quote, 1, 1},
    {"progn", compile_progn, 0, MANY},
    {"if", compile_if, 2, 3},
    {"when", compile_when, 1, MANY},
    {"unless", compile_unless, 1, MANY},
    {"cond", compile_cond, 0, MANY},
    {"and", compile_and, 0, MANY},
    {"or", compile_or, 0, MANY},
    {"while", compile_while, 1, MANY},
    {"go", compile_go, 1, 1},
    {"return", compile_return, 0, 1},
    {"par", compile_par, 2, 2},
    {"cost", compile_cost, 1, 1},
    {"with_mutex", compile_with_mutex, 1, MANY},
    {"catch", compile_catch, 1, MANY},
    {NULL, NULL, 0, 0},
};
