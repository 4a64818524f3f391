/* Arithmetic. Integers are exact, and go through GMP; eval/inline.c has the quick cases. One float
 * among the operands makes the result a float, and no float is ever infinite or not a number. */
#include "library/library.h"

#include <float.h>
#include <math.h>

struct operation {
    void (*on_integers)(mpz_ptr result, mpz_srcptr left, mpz_srcptr right);
    double (*on_floats)(double left, double right);
};

static double add(double left, double right)
{
    return left + right;
}

static double subtract(double left, double right)
{
    return left - right;
}

static double multiply(double left, double right)
{
    return left * right;
}

static double divide(double left, double right)
{
    return left / right;
}

static const struct operation PLUS = {mpz_add, add}, DIFFERENCE = {mpz_sub, subtract},
                              TIMES = {mpz_mul, multiply}, QUOTIENT = {mpz_tdiv_q, divide},
                              REMAINDER = {mpz_tdiv_r, fmod};

static value need_number(struct thread *self, value item)
{
    return need(self, is_number(item), item, "a number");
}

/* GMP's conversion truncates, so this rounds from the top 63 bits and whether any others are set.
 */
static double bignum_as_float(struct thread *self, value bignum)
{
    struct integer_view view;
    mpz_srcptr number = view_integer(&view, bignum);
    size_t dropped = mpz_sizeinbase(number, 2) - 63;
    mpz_tdiv_q_2exp(self->integer, number, dropped);
    uint64_t top = mpz_get_ui(self->integer) | (mpz_scan1(number, 0) < dropped);
    double magnitude = dropped < DBL_MAX_EXP ? ldexp((double)top, (int)dropped) : HUGE_VAL;
    if (!isfinite(magnitude))
        fail(self, "the argument to %s is too large for floating point", self->builtin);
    return mpz_sgn(number) * magnitude;
}

static double as_float(struct thread *self, value number)
{
    if (is_fixnum(number))
        return (double)fixnum_of(number);
    return is(need_number(self, number), FLOAT) ? float_of(number) : bignum_as_float(self, number);
}

static value combine(struct thread *self, struct operation operation, value left, value right)
{
    if (!is_integer(need_number(self, left)) || !is_integer(need_number(self, right)))
        return make_float(self, operation.on_floats(as_float(self, left), as_float(self, right)));
    struct integer_view left_view, right_view;
    operation.on_integers(self->integer, view_integer(&left_view, left),
                          view_integer(&right_view, right));
    return make_integer(self, self->integer);
}

static value fold(struct thread *self, struct operation operation, value identity,
                  const value *args, size_t count)
{
    value result = count ? need_number(self, args[0]) : identity;
    for (size_t index = 1; index < count; index++)
        result = combine(self, operation, result, args[index]);
    return result;
}

/* Exact, even between an integer and a float. */
static int compare(struct thread *self, value left, value right)
{
    struct integer_view left_view, right_view;
    bool left_is_float = is(need_number(self, left), FLOAT);
    bool right_is_float = is(need_number(self, right), FLOAT);
    if (left_is_float && right_is_float)
        return (float_of(left) > float_of(right)) - (float_of(left) < float_of(right));
    if (left_is_float)
        return -compare(self, right, left);
    int order = right_is_float
                    ? mpz_cmp_d(view_integer(&left_view, left), float_of(right))
                    : mpz_cmp(view_integer(&left_view, left), view_integer(&right_view, right));
    return (order > 0) - (order < 0);
}

static value need_divisor(struct thread *self, value item)
{
    if (compare(self, item, fixnum(0)) == 0)
        fail(self, "attempt to divide by 0 in %s", self->builtin);
    return item;
}

static value negate(struct thread *self, value number)
{
    return combine(self, TIMES, number, fixnum(-1));
}

/* The sign of -0.0 counts. */
static bool has_minus_sign(struct thread *self, value number)
{
    return is(number, FLOAT) ? signbit(float_of(number)) : compare(self, number, fixnum(0)) < 0;
}

/* Of equals, the first. */
static value extreme(struct thread *self, int direction, const value *args, size_t count)
{
    value best = need_number(self, args[0]);
    for (size_t index = 1; index < count; index++)
        if (compare(self, args[index], best) == direction)
            best = args[index];
    return best;
}

#define FORMULA(name, result) \
    DEFINE_BUILTIN(name)      \
    {                         \
        return result;        \
    }

FORMULA(lisp_plus, fold(self, PLUS, fixnum(0), args, count))
FORMULA(lisp_times, fold(self, TIMES, fixnum(1), args, count))
FORMULA(lisp_difference, combine(self, DIFFERENCE, args[0], args[1]))
FORMULA(lisp_quotient, combine(self, QUOTIENT, args[0], need_divisor(self, args[1])))
FORMULA(lisp_remainder, combine(self, REMAINDER, args[0], need_divisor(self, args[1])))
FORMULA(lisp_add1, combine(self, PLUS, args[0], fixnum(1)))
FORMULA(lisp_sub1, combine(self, DIFFERENCE, args[0], fixnum(1)))
FORMULA(lisp_minus, negate(self, args[0]))
FORMULA(lisp_abs, has_minus_sign(self, args[0]) ? negate(self, args[0]) : args[0])
FORMULA(lisp_max, extreme(self, 1, args, count))
FORMULA(lisp_min, extreme(self, -1, args, count))
FORMULA(lisp_lessp, truth(compare(self, args[0], args[1]) < 0))
FORMULA(lisp_greaterp, truth(compare(self, args[0], args[1]) > 0))
FORMULA(lisp_leq, truth(compare(self, args[0], args[1]) <= 0))
FORMULA(lisp_geq, truth(compare(self, args[0], args[1]) >= 0))
FORMULA(lisp_float, is(args[0], FLOAT) ? args[0] : make_float(self, as_float(self, args[0])))

DEFINE_BUILTIN(lisp_divide)
{
    value quotient = *keep(self, lisp_quotient(self, args, count));
    return cons(self, quotient, lisp_remainder(self, args, count));
}

DEFINE_BUILTIN(lisp_fix)
{
    if (is_integer(need_number(self, args[0])))
        return args[0];
    mpz_set_d(self->integer, float_of(args[0]));
    return make_integer(self, self->integer);
}

DEFINE_BUILTIN(lisp_sqrt)
{
    need(self, compare(self, args[0], fixnum(0)) >= 0, args[0], "a number that is not negative");
    return make_float(self, sqrt(as_float(self, args[0])));
}

/* A negative power truncates, as quotient does. */
static value integer_power(struct thread *self, mpz_srcptr base, mpz_srcptr exponent)
{
    if (mpz_sgn(exponent) == 0)
        return fixnum(1);
    if (mpz_cmpabs_ui(base, 1) <= 0)
        return fixnum(mpz_odd_p(exponent) ? mpz_sgn(base) : mpz_sgn(base) != 0);
    if (mpz_sgn(exponent) < 0)
        return fixnum(0);
    long scale = 0;
    double fraction = fabs(mpz_get_d_2exp(&scale, base));
    double rounds = mpz_fits_ulong_p(exponent) ? mpz_get_d(exponent) : HUGE_VAL;
    check_integer_size(self, ((double)scale + log2(fraction)) * rounds);
    mpz_pow_ui(self->integer, base, mpz_get_ui(exponent));
    return make_integer(self, self->integer);
}

DEFINE_BUILTIN(lisp_expt)
{
    need(self, is_integer(args[1]), args[1], "an integer power");
    struct integer_view base, power;
    mpz_srcptr exponent = view_integer(&power, args[1]);
    if (mpz_sgn(exponent) < 0)
        need_divisor(self, args[0]);
    if (is_integer(need_number(self, args[0])))
        return integer_power(self, view_integer(&base, args[0]), exponent);
    double magnitude = pow(fabs(float_of(args[0])), as_float(self, args[1]));
    return make_float(self, has_minus_sign(self, args[0]) && mpz_odd_p(exponent) ? -magnitude
                                                                                 : magnitude);
}

const struct builtin_entry number_builtins[] = {
    {"plus", lisp_plus, 0, MANY},
    {"plus2", lisp_plus, 2, 2},
    {"times", lisp_times, 0, MANY},
    {"times2", lisp_times, 2, 2},
    {"difference", lisp_difference, 2, 2},
    {"quotient", lisp_quotient, 2, 2},
    {"remainder", lisp_remainder, 2, 2},
    {"divide", lisp_divide, 2, 2},
    {"add1", lisp_add1, 1, 1},
    {"sub1", lisp_sub1, 1, 1},
    {"minus", lisp_minus, 1, 1},
    {"abs", lisp_abs, 1, 1},
    {"max", lisp_max, 1, MANY},
    {"max2", lisp_max, 2, 2},
    {"min", lisp_min, 1, MANY},
    {"min2", lisp_min, 2, 2},
    {"lessp", lisp_lessp, 2, 2},
    {"greaterp", lisp_greaterp, 2, 2},
    {"leq", lisp_leq, 2, 2},
    {"geq", lisp_geq, 2, 2},
    {"fix", lisp_fix, 1, 1},
    {"float", lisp_float, 1, 1},
    {"sqrt", lisp_sqrt, 1, 1},
    {"expt", lisp_expt, 2, 2},
    {NULL, NULL, 0, 0},
};
