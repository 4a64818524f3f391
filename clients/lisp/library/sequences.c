/* Vectors, which change in place, and pfarray's arrays, which never change. */
#include "library/library.h"

static size_t need_index(struct thread *self, value index, size_t length)
{
    need(self, is_integer(index), index, "an integer subscript");
    if (!is_fixnum(index) || (size_t)fixnum_of(index) >= length)
        fail(self, "subscript %v is out of range in %s: the length is %z", index, self->builtin,
             length);
    return (size_t)fixnum_of(index);
}

static value *need_element(struct thread *self, value vector, value index)
{
    need(self, is(vector, VECTOR), vector, "a vector");
    return &vector_items(vector)[need_index(self, index, vector_length(vector))];
}

DEFINE_BUILTIN(lisp_mkvect)
{
    size_t length = need_size(self, args[0]) + 1;
    if (self->task.metered)
        pfa_cost_charge(length);
    return make_vector(self, length);
}

DEFINE_BUILTIN(lisp_getv)
{
    return *need_element(self, args[0], args[1]);
}

DEFINE_BUILTIN(lisp_putv)
{
    store_shared(need_element(self, args[0], args[1]), args[2]);
    return args[2];
}

DEFINE_BUILTIN(lisp_upbv)
{
    return is(args[0], VECTOR) ? fixnum((int64_t)vector_length(args[0]) - 1) : NIL;
}

static values need_array(struct thread *self, value item)
{
    return version_of(need(self, is(item, ARRAY), item, "an array"));
}

DEFINE_BUILTIN(lisp_anew)
{
    size_t length = need_size(self, args[0]);
    struct array *array = begin_array(self, length);
    return finish_array(self, array, pfa_new(&element_type, length, &args[1]));
}

DEFINE_BUILTIN(lisp_aget)
{
    values version = need_array(self, args[0]);
    return values_get(version, need_index(self, args[1], values_length(version)));
}

DEFINE_BUILTIN(lisp_aset)
{
    values version = need_array(self, args[0]);
    size_t index = need_index(self, args[1], values_length(version));
    struct array *array = begin_array(self, 0);
    return finish_array(self, array, values_set(version, index, args[2]).raw);
}

DEFINE_BUILTIN(lisp_alength)
{
    return fixnum((int64_t)values_length(need_array(self, args[0])));
}

const struct builtin_entry sequence_builtins[] = {
    {"mkvect", lisp_mkvect, 1, 1}, {"getv", lisp_getv, 2, 2},       {"putv", lisp_putv, 3, 3},
    {"upbv", lisp_upbv, 1, 1},     {"anew", lisp_anew, 2, 2},       {"aget", lisp_aget, 2, 2},
    {"aset", lisp_aset, 3, 3},     {"alength", lisp_alength, 1, 1}, {NULL, NULL, 0, 0},
};
