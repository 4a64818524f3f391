/* Compiling expressions and calls, and `eval`. */
#include "eval/compiler.h"

#include <stdlib.h>
#include <string.h>

/* Bounds the C stack and the unchecked pushes that one function's nodes can use. */
#define MAX_CODE_DEPTH ((size_t)2000)

uint64_t code_epoch;

/* ---- Nodes ---- */

struct node *new_node(struct compiler *compiler, node_fn *function, size_t children)
{
    size_t size = sizeof(struct node) + children * sizeof(struct node *);
    struct node *node = calloc(1, size);
    if (!node)
        fail_memory(compiler->self);
    compiler->self->unreported_bytes += size;
    node->run = function;
    node->count = children;
    node->place = compiler->place;
    node->older = compiler->code->newest;
    compiler->code->newest = node;
    return node;
}

struct node *node_holding(struct compiler *compiler, node_fn *function, size_t children,
                          value constant)
{
    if (is_object(constant) || is_pair(constant))
        compiler->code->constants = cons(compiler->self, constant, compiler->code->constants);
    struct node *node = new_node(compiler, function, children);
    node->constant = constant;
    return node;
}

void free_nodes(struct code *code)
{
    while (code->newest) {
        struct node *node = code->newest;
        code->newest = node->older;
        free(node);
    }
}

struct node *charged(struct compiler *compiler, size_t units, struct node *node)
{
    if (!compiler->metered || units == 0)
        return node;
    struct node *charge = new_node(compiler, run_charge, 1);
    charge->index = units;
    charge->children[0] = node;
    return charge;
}

struct forms forms_of(struct compiler *compiler, value list)
{
    const value *items = compiler->self->top;
    return (struct forms){items, spread(compiler->self, list)};
}

/* ---- Calls ---- */

static struct node *with_operands(struct compiler *compiler, struct node *node, struct forms forms)
{
    for (size_t index = 0; index < forms.count; index++)
        node->children[index] = compile(compiler, forms.items[index], OPERAND);
    return node;
}

static struct node *compile_computed_call(struct compiler *compiler, struct forms forms,
                                          unsigned position)
{
    node_fn *function = position & MAY_TAIL_CALL ? run_computed_tail_call : run_computed_call;
    return charged(compiler, 1,
                   with_operands(compiler, new_node(compiler, function, forms.count), forms));
}

static bool is_named(value builtin, const char *name)
{
    return strcmp(builtin_of(builtin)->name, name) == 0;
}

static struct node *compile_builtin_call(struct compiler *compiler, value builtin,
                                         struct forms args)
{
    const struct inline_entry *inlined = builtin_of(builtin)->inlined;
    node_fn *function = inlined && inlined->arity == args.count ? inlined->run : run_builtin_call;
    /* These have rules of their own, in which the library's price replaces the application. */
    bool is_priced =
        is_named(builtin, "anew") || is_named(builtin, "aget") || is_named(builtin, "aset");
    struct node *node = node_holding(compiler, function, args.count, builtin);
    return charged(compiler, is_priced ? 0 : 2, with_operands(compiler, node, args));
}

static struct node *compile_named_call(struct compiler *compiler, value form, struct forms forms,
                                       unsigned position)
{
    value name = forms.items[0];
    node_fn *function = position & MAY_TAIL_CALL ? run_tail_call : run_call;
    struct node *node =
        node_holding(compiler, function, forms.count - 1, cons(compiler->self, name, form));
    node->link = find_variable(compiler, name);
    node->index = has_lexical_variables(compiler);
    return charged(compiler, 2, with_operands(compiler, node, forms_after(forms, 1)));
}

static struct node *compile_call(struct compiler *compiler, value form, value definition,
                                 unsigned position)
{
    struct forms forms = forms_of(compiler, form);
    if (!is(forms.items[0], SYMBOL))
        return compile_computed_call(compiler, forms, position);
    if (!is(definition, BUILTIN))
        return compile_named_call(compiler, form, forms, position);
    if (is_named(definition, "funcall") && forms.count > 1)
        return compile_computed_call(compiler, forms_after(forms, 1), position);
    if (is_named(definition, "apply") || is_named(definition, "eval") ||
        is_named(definition, "funcall"))
        return compile_named_call(compiler, form, forms, position);
    return compile_builtin_call(compiler, definition, forms_after(forms, 1));
}

static struct node *compile_fexpr_call(struct compiler *compiler, value form, value function,
                                       unsigned position)
{
    struct node *node = new_node(
        compiler, position & MAY_TAIL_CALL ? run_computed_tail_call : run_computed_call, 2);
    node->children[0] = compile_constant(compiler, function);
    node->children[1] = compile_constant(compiler, cdr(form));
    return charged(compiler, 1, node);
}

/* ---- Expressions ---- */

/* Expansion is not metered, because whether it happens depends on what was compiled before. */
static value expand(struct thread *self, value macro, value form)
{
    bool metered = self->task.metered;
    value *base = keep(self, macro);
    keep(self, form);
    self->task.metered = false;
    bool succeeded = attempt_call(self, base);
    self->task.metered = metered;
    if (!succeeded)
        raise_again(self, self->failure);
    return *base;
}

static struct node *compile_special(struct compiler *compiler, value form,
                                    const struct form_entry *entry, unsigned position)
{
    struct forms args = forms_of(compiler, cdr(form));
    if (args.count < entry->least || (args.count > entry->most && entry->most != MANY))
        fail(compiler->self, "%v has too %s parts", form,
             args.count < entry->least ? "few" : "many");
    return entry->compile(compiler, args, position);
}

static value definition_of(value head)
{
    if (!is(head, SYMBOL))
        return NIL;
    set_shared_bits(&symbol_of(head)->flags, COMPILED_IN);
    return load_shared(&symbol_of(head)->function);
}

static struct node *compile_list(struct compiler *compiler, value form, unsigned position)
{
    if (car(form) == known[LAMBDA_SYMBOL])
        return charged(compiler, 1, compile_closure(compiler, NIL, form));
    value definition = *keep(compiler->self, definition_of(car(form)));
    if (!is_pair(definition))
        return compile_call(compiler, form, definition, position);
    value function = cdr(definition);
    if (is(function, BUILTIN) && builtin_of(function)->form)
        return compile_special(compiler, form, builtin_of(function)->form, position);
    if (car(definition) == known[FEXPR])
        return compile_fexpr_call(compiler, form, function, position);
    return compile(compiler, expand(compiler->self, function, form), position);
}

struct node *compile_constant(struct compiler *compiler, value constant)
{
    return charged(compiler, 1, node_holding(compiler, run_constant, 0, constant));
}

static struct node *compile_atom(struct compiler *compiler, value atom)
{
    if (!is(atom, SYMBOL))
        return compile_constant(compiler, atom);
    struct node *variable = find_variable(compiler, atom);
    return charged(compiler, 1, variable ? variable : node_holding(compiler, run_free, 0, atom));
}

void descend(struct compiler *compiler)
{
    if (++compiler->depth > MAX_CODE_DEPTH)
        fail(compiler->self, "code may nest at most %z deep, counting macros as they expand",
             MAX_CODE_DEPTH);
}

struct node *compile(struct compiler *compiler, value form, unsigned position)
{
    if (!is_pair(form))
        return compile_atom(compiler, form);
    struct thread *self = compiler->self;
    source_place outer = compiler->place;
    value *top = keep(self, form);
    self->place = compiler->place = place_of(form) ? place_of(form) : outer;
    check_c_stack(self);
    poll_safepoint(self);
    descend(compiler);
    struct node *node = compile_list(compiler, form, position);
    compiler->depth--;
    self->place = compiler->place = outer;
    self->top = top;
    return node;
}

struct node *compile_body(struct compiler *compiler, struct forms body, unsigned position)
{
    if (body.count <= 1)
        return compile(compiler, body.count ? body.items[0] : NIL, position);
    struct node *node = new_node(compiler, run_progn, body.count);
    for (size_t index = 0; index < body.count; index++) {
        unsigned own = index == body.count - 1 ? position : position & ~(unsigned)MAY_TAIL_CALL;
        node->children[index] = compile(compiler, body.items[index], own);
    }
    return node;
}

/* ---- Entry points ---- */

static bool is_progn(value form)
{
    value definition = is_pair(form) ? definition_of(car(form)) : NIL;
    return is_pair(definition) && is(cdr(definition), BUILTIN) &&
           is_named(cdr(definition), "progn");
}

/* Each part of a progn is compiled after those before it have run, and so sees what they define. */
static value last_after_others(struct thread *self, value forms)
{
    const value *items = self->top;
    size_t count = spread(self, forms);
    check_c_stack(self);
    for (size_t index = 0; index + 1 < count; index++)
        eval(self, items[index]);
    return count ? items[count - 1] : NIL;
}

value begin_eval(struct thread *self, value form)
{
    value *top = keep(self, form);
    while (is_progn(form))
        form = last_after_others(self, cdr(form));
    *top = cons(self, known[LAMBDA_SYMBOL], cons(self, NIL, cons(self, form, NIL)));
    value function = close_at_top_level(self, NIL, *top);
    self->top = top;
    return function;
}

value eval(struct thread *self, value form)
{
    value *top = keep(self, form);
    value result = call_with(self, begin_eval(self, form), NULL, 0);
    self->top = top;
    return result;
}

static struct symbol *define_builtin(struct thread *self, struct builtin fields)
{
    struct symbol *symbol = symbol_of(intern_c_string(self, fields.name));
    struct builtin *builtin = allocate(self, BUILTIN, 0, sizeof *builtin);
    fields.header = builtin->header;
    *builtin = fields;
    symbol->original = symbol->function = from_object(builtin);
    return symbol;
}

void define_builtins(struct thread *self, const struct builtin_entry *entry)
{
    for (; entry->name; entry++)
        define_builtin(self, (struct builtin){.name = entry->name, .entry = entry});
}

static void define_forms(struct thread *self, const struct form_entry *form)
{
    for (; form->name; form++) {
        struct symbol *symbol =
            define_builtin(self, (struct builtin){.name = form->name, .form = form});
        symbol->original = symbol->function = cons(self, known[FEXPR], symbol->function);
    }
}

void start_evaluator(struct thread *self)
{
    define_forms(self, control_forms);
    define_forms(self, binding_forms);
    for (const struct inline_entry *entry = inline_entries; entry->name; entry++)
        builtin_of(symbol_of(intern_c_string(self, entry->name))->function)->inlined = entry;
}
