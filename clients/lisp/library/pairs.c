/* Making, changing and taking apart pairs. */
#include "library/library.h"

#include <string.h>

/* Serves car, cdr and all their compositions, by following the letters of its own name. */
DEFINE_BUILTIN(lisp_select)
{
    const char *name = self->builtin;
    value item = args[0];
    for (size_t letter = strlen(name) - 2; letter > 0; letter--)
        item = name[letter] == 'a' ? car(need_pair(self, item)) : cdr(need_pair(self, item));
    return item;
}

DEFINE_BUILTIN(lisp_cons)
{
    return cons(self, args[0], args[1]);
}

DEFINE_BUILTIN(lisp_list)
{
    return list_from(self, args, count);
}

DEFINE_BUILTIN(lisp_rplaca)
{
    store_shared(&pair_of(need_pair(self, args[0]))->car, args[1]);
    return args[0];
}

DEFINE_BUILTIN(lisp_rplacd)
{
    store_shared(&pair_of(need_pair(self, args[0]))->cdr, args[1]);
    return args[0];
}

const struct builtin_entry pair_builtins[] = {
    {"cons", lisp_cons, 2, 2},
    {"list", lisp_list, 0, MANY},
    {"rplaca", lisp_rplaca, 2, 2},
    {"rplacd", lisp_rplacd, 2, 2},
    {"car", lisp_select, 1, 1},
    {"cdr", lisp_select, 1, 1},
    {"caar", lisp_select, 1, 1},
    {"cadr", lisp_select, 1, 1},
    {"cdar", lisp_select, 1, 1},
    {"cddr", lisp_select, 1, 1},
    {"caaar", lisp_select, 1, 1},
    {"caadr", lisp_select, 1, 1},
    {"cadar", lisp_select, 1, 1},
    {"caddr", lisp_select, 1, 1},
    {"cdaar", lisp_select, 1, 1},
    {"cdadr", lisp_select, 1, 1},
    {"cddar", lisp_select, 1, 1},
    {"cdddr", lisp_select, 1, 1},
    {"caaaar", lisp_select, 1, 1},
    {"caaadr", lisp_select, 1, 1},
    {"caadar", lisp_select, 1, 1},
    {"caaddr", lisp_select, 1, 1},
    {"cadaar", lisp_select, 1, 1},
    {"cadadr", lisp_select, 1, 1},
    {"caddar", lisp_select, 1, 1},
    {"cadddr", lisp_select, 1, 1},
    {"cdaaar", lisp_select, 1, 1},
    {"cdaadr", lisp_select, 1, 1},
    {"cdadar", lisp_select, 1, 1},
    {"cdaddr", lisp_select, 1, 1},
    {"cddaar", lisp_select, 1, 1},
    {"cddadr", lisp_select, 1, 1},
    {"cdddar", lisp_select, 1, 1},
    {"cddddr", lisp_select, 1, 1},
    {NULL, NULL, 0, 0},
};
