/* Defining functions, and declaring and setting variables. */
#include "library/library.h"

static value need_changeable(struct thread *self, value item)
{
    if (!is(need_symbol(self, item), SYMBOL))
        fail(self, "cannot change t or nil");
    return item;
}

static value definition_of(value name)
{
    return is_symbol(name) ? load_shared(&symbol_of(name)->function) : NIL;
}

/* A function that closes over nothing is shown as its source. */
DEFINE_BUILTIN(lisp_getd)
{
    value definition = definition_of(args[0]);
    if (definition == NIL)
        return NIL;
    value function = is_pair(definition) ? cdr(definition) : definition;
    if (is(function, CLOSURE) && vector_length(lambda_of(function)->captures) == 0)
        function = lambda_of(function)->source;
    return cons(self, is_pair(definition) ? car(definition) : known[EXPR], function);
}

DEFINE_BUILTIN(lisp_putd)
{
    value name = need_changeable(self, args[0]), kind = args[1];
    need(self, kind == known[EXPR] || kind == known[FEXPR] || kind == known[MACRO], kind,
         "expr, fexpr or macro");
    if (has_flag(name, GLOBAL | PER_TASK))
        fail(self, "%v is a non-local variable", name);
    if (is_pair(args[2]) && car(args[2]) == known[LAMBDA_SYMBOL])
        args[2] = close_at_top_level(self, name, args[2]);
    need(self, is_function(args[2]), args[2], "a function or a lambda expression");
    define_function(name, kind == known[EXPR] ? args[2] : cons(self, kind, args[2]));
    return name;
}

DEFINE_BUILTIN(lisp_remd)
{
    value old = lisp_getd(self, args, count);
    define_function(need_changeable(self, args[0]), NIL);
    return old;
}

DEFINE_BUILTIN(lisp_set)
{
    set_variable(self, need_changeable(self, args[0]), args[1]);
    return args[1];
}

DEFINE_BUILTIN(lisp_boundp)
{
    return truth(is_symbol(args[0]) && variable_value(self, symbol_of(args[0])) != UNBOUND);
}

/* Changes nothing unless it can change them all. */
static value declare(struct thread *self, value names, unsigned flags)
{
    struct walk walk = {0};
    for (value rest = names; continues(self, &walk, rest); rest = cdr(rest))
        if (has_flag(need_changeable(self, car(rest)), (FLUID | GLOBAL) & ~flags))
            fail(self, "%v cannot be changed to %s", car(rest), self->builtin);
    for (walk = (struct walk){0}; continues(self, &walk, names); names = cdr(names)) {
        value name = need_changeable(self, car(names)), unbound = UNBOUND;
        if (flags & FLUID || !has_flag(name, GLOBAL))
            declare_variable(name, flags);
        replace_shared(&symbol_of(name)->global, &unbound, NIL);
    }
    return NIL;
}

DEFINE_BUILTIN(lisp_fluid)
{
    return declare(self, args[0], FLUID | PER_TASK);
}

DEFINE_BUILTIN(lisp_global)
{
    return declare(self, args[0], GLOBAL);
}

DEFINE_BUILTIN(lisp_unfluid)
{
    for (struct walk walk = {0}; continues(self, &walk, args[0]); args[0] = cdr(args[0]))
        if (has_flag(need_symbol(self, car(args[0])), FLUID))
            declare_variable(car(args[0]), 0);
    return NIL;
}

DEFINE_BUILTIN(lisp_fluidp)
{
    return truth(is_symbol(args[0]) && has_flag(args[0], FLUID));
}

DEFINE_BUILTIN(lisp_globalp)
{
    return truth(is_symbol(args[0]) && (has_flag(args[0], GLOBAL) || definition_of(args[0])));
}

const struct builtin_entry definition_builtins[] = {
    {"getd", lisp_getd, 1, 1},
    {"putd", lisp_putd, 3, 3},
    {"remd", lisp_remd, 1, 1},
    {"set", lisp_set, 2, 2},
    {"boundp", lisp_boundp, 1, 1},
    {"fluid", lisp_fluid, 1, 1},
    {"global", lisp_global, 1, 1},
    {"unfluid", lisp_unfluid, 1, 1},
    {"fluidp", lisp_fluidp, 1, 1},
    {"globalp", lisp_globalp, 1, 1},
    {NULL, NULL, 0, 0},
};
