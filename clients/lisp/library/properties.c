/* Property lists and flags. A change swaps in a new list that shares the old one's tail, so readers
 * take no lock and no concurrent change is lost. Flags never clash with indicators. */
#include "library/library.h"

enum entry_kind { FLAG, PROPERTY };

/* Returns the part of `entries` that starts with the one for `key`, or nil. */
static value find(value entries, enum entry_kind kind, value key)
{
    for (; entries != NIL; entries = cdr(entries)) {
        value entry = car(entries);
        if (is_pair(entry) ? kind == PROPERTY && car(entry) == key : kind == FLAG && entry == key)
            break;
    }
    return entries;
}

static value look_up(value symbol, enum entry_kind kind, value key)
{
    return is_symbol(symbol) ? find(load_shared(&symbol_of(symbol)->properties), kind, key) : NIL;
}

/* Removes the entry for `key`, and adds `entry` unless that is UNBOUND. Returns what find did. */
static value replace(struct thread *self, value symbol, enum entry_kind kind, value key,
                     value entry)
{
    value *field = &symbol_of(symbol)->properties, *top = keep(self, entry);
    for (;;) {
        value old = *keep(self, load_shared(field)), found = find(old, kind, key);
        struct list_builder new = begin_list(self);
        if (entry != UNBOUND)
            add_to_list(self, &new, entry);
        for (value rest = old; found != NIL && rest != found; rest = cdr(rest))
            add_to_list(self, &new, car(rest));
        if (replace_shared(field, &old, end_list(&new, found != NIL ? cdr(found) : old))) {
            self->top = top;
            return found;
        }
        self->top = top + 1;
    }
}

static void put(struct thread *self, value symbol, value indicator, value property)
{
    need_symbol(self, symbol);
    replace(self, symbol, PROPERTY, indicator, cons(self, need_symbol(self, indicator), property));
}

DEFINE_BUILTIN(lisp_put)
{
    put(self, args[0], args[1], args[2]);
    return args[2];
}

DEFINE_BUILTIN(lisp_get)
{
    value found = look_up(args[0], PROPERTY, args[1]);
    return found != NIL ? cdr(car(found)) : NIL;
}

DEFINE_BUILTIN(lisp_remprop)
{
    value found = is_symbol(args[0]) ? replace(self, args[0], PROPERTY, args[1], UNBOUND) : NIL;
    return found != NIL ? cdr(car(found)) : NIL;
}

DEFINE_BUILTIN(lisp_deflist)
{
    struct list_builder symbols = begin_list(self);
    for (struct walk walk = {0}; continues(self, &walk, args[0]); args[0] = cdr(args[0])) {
        value entry = need_pair(self, car(args[0]));
        put(self, car(entry), args[1], car(need_pair(self, cdr(entry))));
        add_to_list(self, &symbols, car(entry));
    }
    return *symbols.head;
}

static value change_flags(struct thread *self, value symbols, value flag, value entry)
{
    need_symbol(self, flag);
    for (struct walk walk = {0}; continues(self, &walk, symbols); symbols = cdr(symbols))
        replace(self, need_symbol(self, car(symbols)), FLAG, flag, entry);
    return NIL;
}

DEFINE_BUILTIN(lisp_flag)
{
    return change_flags(self, args[0], args[1], args[1]);
}

DEFINE_BUILTIN(lisp_remflag)
{
    return change_flags(self, args[0], args[1], UNBOUND);
}

DEFINE_BUILTIN(lisp_flagp)
{
    return truth(look_up(args[0], FLAG, args[1]) != NIL);
}

const struct builtin_entry property_builtins[] = {
    {"put", lisp_put, 3, 3},         {"get", lisp_get, 2, 2},   {"remprop", lisp_remprop, 2, 2},
    {"deflist", lisp_deflist, 2, 2}, {"flag", lisp_flag, 2, 2}, {"remflag", lisp_remflag, 2, 2},
    {"flagp", lisp_flagp, 2, 2},     {NULL, NULL, 0, 0},
};
