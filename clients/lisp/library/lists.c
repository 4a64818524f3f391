/* Functions over lists. None recurses along a list, so length is no limit. Those that call Lisp
 * walk with their own argument, which keeps their place reachable whatever the callee changes. */
#include "library/library.h"

void refuse_ring(struct thread *self, value pair, size_t steps)
{
    for (value rest = cdr(pair); is_pair(rest) && steps-- > 0; rest = cdr(rest))
        if (rest == pair)
            fail(self, "%s needs a list that is not circular", self->builtin);
}

static void add_all(struct thread *self, struct list_builder *copy, value list)
{
    for (struct walk walk = {0}; continues(self, &walk, list); list = cdr(list))
        add_to_list(self, copy, car(list));
}

/* Splices `list` itself onto the end. */
static void join(struct thread *self, struct list_builder *joined, value list)
{
    struct walk walk = {0};
    for (*joined->end = list; continues(self, &walk, *joined->end);)
        joined->end = &pair_of(*joined->end)->cdr;
}

DEFINE_BUILTIN(lisp_append)
{
    struct list_builder copy = begin_list(self);
    for (size_t index = 0; index + 1 < count; index++)
        add_all(self, &copy, args[index]);
    return end_list(&copy, count ? args[count - 1] : NIL);
}

DEFINE_BUILTIN(lisp_nconc)
{
    struct list_builder joined = begin_list(self);
    join(self, &joined, args[0]);
    return end_list(&joined, args[1]);
}

DEFINE_BUILTIN(lisp_length)
{
    int64_t length = 0;
    for (struct walk walk = {0}; is_pair(args[0]) && continues(self, &walk, args[0]);
         args[0] = cdr(args[0]))
        length++;
    return fixnum(length);
}

DEFINE_BUILTIN(lisp_reverse)
{
    value *reversed = keep(self, NIL);
    for (struct walk walk = {0}; continues(self, &walk, args[0]); args[0] = cdr(args[0]))
        *reversed = cons(self, car(args[0]), *reversed);
    return *reversed;
}

DEFINE_BUILTIN(lisp_reversip)
{
    value *reversed = keep(self, NIL);
    struct walk walk = {0};
    while (continues(self, &walk, args[0])) {
        value first = args[0];
        args[0] = cdr(first);
        pair_of(first)->cdr = *reversed;
        *reversed = first;
    }
    return *reversed;
}

DEFINE_BUILTIN(lisp_member)
{
    struct walk walk = {0};
    while (continues(self, &walk, args[1]) && !is_equal(self, args[0], car(args[1])))
        args[1] = cdr(args[1]);
    return args[1];
}

DEFINE_BUILTIN(lisp_memq)
{
    struct walk walk = {0};
    while (continues(self, &walk, args[1]) && args[0] != car(args[1]))
        args[1] = cdr(args[1]);
    return args[1];
}

DEFINE_BUILTIN(lisp_delete)
{
    struct list_builder copy = begin_list(self);
    for (struct walk walk = {0}; continues(self, &walk, args[1]); args[1] = cdr(args[1])) {
        if (is_equal(self, args[0], car(args[1])))
            return end_list(&copy, cdr(args[1]));
        add_to_list(self, &copy, car(args[1]));
    }
    return *copy.head;
}

/* ---- Association lists ---- */

static value find_entry(struct thread *self, value key, value entries, bool by_identity)
{
    for (struct walk walk = {0}; continues(self, &walk, entries); entries = cdr(entries)) {
        value entry = car(entries);
        if (!is_pair(entry))
            fail(self, "%v is a poorly formed alist", entries);
        if (car(entry) == key || (!by_identity && is_equal(self, key, car(entry))))
            return entry;
    }
    return NIL;
}

DEFINE_BUILTIN(lisp_assoc)
{
    return find_entry(self, args[0], args[1], false);
}

DEFINE_BUILTIN(lisp_atsoc)
{
    return find_entry(self, args[0], args[1], true);
}

DEFINE_BUILTIN(lisp_sassoc)
{
    value entry = find_entry(self, args[0], args[1], false);
    return entry != NIL ? entry : call_with(self, args[2], NULL, 0);
}

DEFINE_BUILTIN(lisp_pair)
{
    struct list_builder entries = begin_list(self);
    for (struct walk walk = {0}; is_pair(args[0]) && continues(self, &walk, args[1]);
         args[1] = cdr(args[1])) {
        add_to_list(self, &entries, cons(self, car(args[0]), car(args[1])));
        args[0] = cdr(args[0]);
    }
    if (args[0] != NIL || args[1] != NIL)
        fail(self, "pair needs two lists of the same length");
    return *entries.head;
}

/* Copies `tree`, with each part that is a key of `entries` replaced. */
static value substitute(struct thread *self, value entries, value tree, bool spares_nil,
                        struct walk path)
{
    check_c_stack(self);
    struct list_builder copy = begin_list(self);
    for (; tree != NIL || !spares_nil; tree = cdr(tree)) {
        value entry = find_entry(self, tree, entries, false);
        if (entry != NIL)
            tree = cdr(entry);
        if (entry != NIL || !is_pair(tree))
            break;
        if (comes_round(&path, tree))
            fail(self, "%s needs a list that is not circular", self->builtin);
        add_to_list(self, &copy, substitute(self, entries, car(tree), spares_nil, path));
    }
    self->top = copy.head;
    return end_list(&copy, tree);
}

DEFINE_BUILTIN(lisp_sublis)
{
    return args[0] == NIL ? args[1] : substitute(self, args[0], args[1], false, (struct walk){0});
}

DEFINE_BUILTIN(lisp_subst)
{
    value entries = *keep(self, cons(self, cons(self, args[1], args[0]), NIL));
    return substitute(self, entries, args[2], true, (struct walk){0});
}

/* ---- Mapping ---- */

enum gathering { DISCARD, COLLECT, JOIN };

static value map(struct thread *self, value *args, bool over_tails, enum gathering gathering)
{
    struct list_builder results = begin_list(self);
    if (args[0] != NIL)
        args[1] = resolve_function(self, args[1]);
    for (struct walk walk = {0}; continues(self, &walk, args[0]); args[0] = cdr(args[0])) {
        value result = call_with(self, args[1], over_tails ? args : &pair_of(args[0])->car, 1);
        if (gathering == COLLECT)
            add_to_list(self, &results, result);
        else if (gathering == JOIN)
            keep(self, result);
    }
    /* Only now, because a result may share with the list that was being walked. */
    for (const value *result = results.head + 1, *end = self->top; result < end; result++) {
        if (result + 1 < end)
            join(self, &results, *result);
        else
            end_list(&results, *result);
    }
    return *results.head;
}

#define MAPPER(name, over_tails, gathering)            \
    DEFINE_BUILTIN(name)                               \
    {                                                  \
        return map(self, args, over_tails, gathering); \
    }

MAPPER(lisp_map, true, DISCARD)
MAPPER(lisp_mapc, false, DISCARD)
MAPPER(lisp_maplist, true, COLLECT)
MAPPER(lisp_mapcar, false, COLLECT)
MAPPER(lisp_mapcon, true, JOIN)
MAPPER(lisp_mapcan, false, JOIN)

const struct builtin_entry list_builtins[] = {
    {"append", lisp_append, 0, MANY},
    {"nconc", lisp_nconc, 2, 2},
    {"length", lisp_length, 1, 1},
    {"reverse", lisp_reverse, 1, 1},
    {"reversip", lisp_reversip, 1, 1},
    {"member", lisp_member, 2, 2},
    {"memq", lisp_memq, 2, 2},
    {"delete", lisp_delete, 2, 2},
    {"assoc", lisp_assoc, 2, 2},
    {"atsoc", lisp_atsoc, 2, 2},
    {"sassoc", lisp_sassoc, 3, 3},
    {"pair", lisp_pair, 2, 2},
    {"sublis", lisp_sublis, 2, 2},
    {"subst", lisp_subst, 3, 3},
    {"map", lisp_map, 2, 2},
    {"mapc", lisp_mapc, 2, 2},
    {"maplist", lisp_maplist, 2, 2},
    {"mapcar", lisp_mapcar, 2, 2},
    {"mapcon", lisp_mapcon, 2, 2},
    {"mapcan", lisp_mapcan, 2, 2},
    {NULL, NULL, 0, 0},
};
