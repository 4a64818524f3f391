/* Tests of type and of equality. */
#include "library/library.h"

#include <string.h>

static bool is_same_number(value left, value right)
{
    if (is(left, FLOAT) && is(right, FLOAT))
        return float_of(left) == float_of(right);
    struct integer_view left_view, right_view;
    return is(left, BIGNUM) && is(right, BIGNUM) &&
           mpz_cmp(view_integer(&left_view, left), view_integer(&right_view, right)) == 0;
}

static bool is_same_string(const struct string *left, const struct string *right)
{
    return left->length == right->length && memcmp(left->bytes, right->bytes, left->length) == 0;
}

/* The way down to two parts that are being compared. */
struct paths {
    struct walk left, right;
};

static bool parts_are_equal(struct thread *self, value left, value right, struct paths paths);

/* While only one side has come round, the other may yet end or differ. */
static void descend_both(struct thread *self, struct paths *paths, value left, value right)
{
    bool left_is_back = comes_round(&paths->left, left);
    if (unlikely(comes_round(&paths->right, right) && left_is_back))
        fail(self, "%s cannot compare circular data", self->builtin);
}

static bool vectors_are_equal(struct thread *self, value left, value right, struct paths paths)
{
    bool same = vector_length(left) == vector_length(right);
    for (size_t index = 0; same && index < vector_length(left); index++) {
        step(self);
        same = parts_are_equal(self, vector_items(left)[index], vector_items(right)[index], paths);
    }
    return same;
}

static bool arrays_are_equal(struct thread *self, values left, values right, struct paths paths)
{
    bool same = values_length(left) == values_length(right);
    for (size_t index = 0; same && index < values_length(left); index++)
        same = parts_are_equal(self, values_get(left, index), values_get(right, index), paths);
    return same;
}

static bool atoms_are_equal(struct thread *self, value left, value right, struct paths paths)
{
    if (!is_object(left) || !is(right, type_of(left)))
        return false;
    descend_both(self, &paths, left, right);
    switch (type_of(left)) {
    case STRING:
        return is_same_string(string_of(left), string_of(right));
    case VECTOR:
        return vectors_are_equal(self, left, right, paths);
    case ARRAY:
        return arrays_are_equal(self, version_of(left), version_of(right), paths);
    default:
        return is_same_number(left, right);
    }
}

static bool parts_are_equal(struct thread *self, value left, value right, struct paths paths)
{
    check_c_stack(self);
    for (; left != right; left = cdr(left), right = cdr(right)) {
        if (!is_pair(left) || !is_pair(right))
            return atoms_are_equal(self, left, right, paths);
        step(self);
        descend_both(self, &paths, left, right);
        if (!parts_are_equal(self, car(left), car(right), paths))
            return false;
    }
    return true;
}

bool is_equal(struct thread *self, value left, value right)
{
    return parts_are_equal(self, left, right, (struct paths){0});
}

/* The one byte of a symbol's name, or 0. */
static int sole_byte(value item)
{
    return is_symbol(item) && name_of(item)->length == 1 ? name_of(item)->bytes[0] : 0;
}

static bool is_small(value item, int number)
{
    return item == fixnum(number) || (is(item, FLOAT) && float_of(item) == number);
}

static bool is_negative(value item)
{
    struct integer_view view;
    if (is(item, FLOAT))
        return float_of(item) < 0;
    return is_integer(item) && mpz_sgn(view_integer(&view, item)) < 0;
}

#define PREDICATE(name, condition) \
    DEFINE_BUILTIN(name)           \
    {                              \
        return truth(condition);   \
    }

PREDICATE(lisp_atom, !is_pair(args[0]))
PREDICATE(lisp_pairp, is_pair(args[0]))
PREDICATE(lisp_null, args[0] == NIL)
PREDICATE(lisp_idp, is_symbol(args[0]))
PREDICATE(lisp_codep, is_function(args[0]))
PREDICATE(lisp_constantp, !is_pair(args[0]) && !is_symbol(args[0]))
PREDICATE(lisp_fixp, is_integer(args[0]))
PREDICATE(lisp_floatp, is(args[0], FLOAT))
PREDICATE(lisp_numberp, is_number(args[0]))
PREDICATE(lisp_stringp, is(args[0], STRING))
PREDICATE(lisp_vectorp, is(args[0], VECTOR))
PREDICATE(lisp_arrayp, is(args[0], ARRAY))
PREDICATE(lisp_zerop, is_small(args[0], 0))
PREDICATE(lisp_onep, is_small(args[0], 1))
PREDICATE(lisp_minusp, is_negative(args[0]))
PREDICATE(lisp_digit, sole_byte(args[0]) >= '0' && sole_byte(args[0]) <= '9')
PREDICATE(lisp_liter, (sole_byte(args[0]) | 0x20) >= 'a' && (sole_byte(args[0]) | 0x20) <= 'z')
PREDICATE(lisp_eq, args[0] == args[1])
PREDICATE(lisp_eqn, args[0] == args[1] || is_same_number(args[0], args[1]))
PREDICATE(lisp_equal, is_equal(self, args[0], args[1]))
PREDICATE(lisp_neq, !is_equal(self, args[0], args[1]))
PREDICATE(lisp_eqcar, is_pair(args[0]) && car(args[0]) == args[1])

const struct builtin_entry predicate_builtins[] = {
    {"atom", lisp_atom, 1, 1},
    {"pairp", lisp_pairp, 1, 1},
    {"null", lisp_null, 1, 1},
    {"not", lisp_null, 1, 1},
    {"idp", lisp_idp, 1, 1},
    {"codep", lisp_codep, 1, 1},
    {"constantp", lisp_constantp, 1, 1},
    {"fixp", lisp_fixp, 1, 1},
    {"floatp", lisp_floatp, 1, 1},
    {"numberp", lisp_numberp, 1, 1},
    {"stringp", lisp_stringp, 1, 1},
    {"vectorp", lisp_vectorp, 1, 1},
    {"arrayp", lisp_arrayp, 1, 1},
    {"zerop", lisp_zerop, 1, 1},
    {"onep", lisp_onep, 1, 1},
    {"minusp", lisp_minusp, 1, 1},
    {"digit", lisp_digit, 1, 1},
    {"liter", lisp_liter, 1, 1},
    {"eq", lisp_eq, 2, 2},
    {"eqn", lisp_eqn, 2, 2},
    {"equal", lisp_equal, 2, 2},
    {"neq", lisp_neq, 2, 2},
    {"eqcar", lisp_eqcar, 2, 2},
    {NULL, NULL, 0, 0},
};
