#include "functions/functions.h"
#include "model/number.h"

static double degrees(double x)
{
    return x * 180 / M_PI;
}

static double radians(double x)
{
    return x * (M_PI / 180);
}

static double sign(double x)
{
    return (x > 0) - (x < 0);
}

/* Excel reduces an angle by a pi of 64 bits, so its SIN(PI()) is 1.22515E-16 and not 1.22465E-16.
 * Returns the sine of `x` plus so many quarter turns. */
static double turned_sine(double x, int quarters)
{
    const double half_pi_tail = 1130 * 0x1p-64;
    if (fabs(x) >= 0x1p27)
        return NAN;
    double turns = round(x / M_PI_2), rest = fma(-turns, M_PI_2, x) - turns * half_pi_tail;
    unsigned quadrant = (unsigned)((int)turns + quarters) % 4;
    return (quadrant % 2 ? cos(rest) : sin(rest)) * (quadrant < 2 ? 1 : -1);
}

static double sine(double x)
{
    return turned_sine(x, 0);
}

static double cosine(double x)
{
    return turned_sine(x, 1);
}

static double tangent(double x)
{
    return sine(x) / cosine(x);
}

enum { ABS, COS, DEGREES, EXP, INT, LN, LOG10, RADIANS, SIGN, SIN, SQRT, TAN };

/* Outside its domain each gives a NaN or an infinity, and so #NUM!. */
static value elementary(const struct call *call)
{
    static double (*const functions[])(double) = {
        [ABS] = fabs,  [COS] = cosine, [DEGREES] = degrees, [EXP] = exp,
        [INT] = floor, [LN] = log,     [LOG10] = log10,     [RADIANS] = radians,
        [SIGN] = sign, [SIN] = sine,   [SQRT] = sqrt,       [TAN] = tangent};
    return number(functions[call->function->variant](number_at(call, 0)));
}

static value logarithm(const struct call *call)
{
    double x = number_at(call, 0), base = number_or(call, 1, 10);
    if (x <= 0 || base <= 0)
        return ERROR_NUM;
    return base == 1 ? ERROR_DIV0 : number(base == 10 ? log10(x) : log(x) / log(base));
}

static value modulo(const struct call *call)
{
    double x = number_at(call, 0), divisor = number_at(call, 1);
    if (divisor == 0)
        return ERROR_DIV0;
    double rest = fmod(x, divisor);
    return number(rest != 0 && (rest < 0) != (divisor < 0) ? rest + divisor : rest);
}

static value to_power(const struct call *call)
{
    return power(number_at(call, 0), number_at(call, 1));
}

static value pi(const struct call *call)
{
    (void)call;
    return number(M_PI);
}

/* Rounding goes by the digits that Excel shows: 2.675 is a tie, though its double is below that. */
static double without_noise(double x)
{
    double nearest = round(x * 2) / 2;
    return x != nearest && fabs(x - nearest) < fabs(x) * 1e-14 ? round_to_shown(x) : x;
}

enum { NEAREST, AWAY, TOWARDS_ZERO };

static value round_to_digits(const struct call *call)
{
    double x = number_at(call, 0), digits = fmax(trunc(number_or(call, 1, 0)), -308);
    double scale = pow(10, fabs(digits));
    double scaled = without_noise(digits < 0 ? fabs(x) / scale : fabs(x) * scale);
    if (!(scaled < 1e15))
        return number(x);
    int way = call->function->variant;
    double whole = way == NEAREST ? round(scaled) : way == AWAY ? ceil(scaled) : floor(scaled);
    return number(copysign(digits < 0 ? whole * scale : whole / scale, x));
}

enum { UP, DOWN };

static value round_to_multiple(const struct call *call)
{
    double x = number_at(call, 0), step = number_at(call, 1);
    bool up = call->function->variant == UP;
    if (x == 0 || step == 0)
        return x == 0 || up ? number(0) : ERROR_DIV0;
    if (x > 0 && step < 0)
        return ERROR_NUM;
    double steps = without_noise(x / step);
    return number((up ? ceil(steps) : floor(steps)) * step);
}

/* A function of the seed, the cell and the draws so far, so no schedule can change it. */
static value random_fraction(const struct call *call)
{
    struct context *context = &call->e->context;
    uint64_t bits = pfa_hash_word(context->cell, pfa_hash_word(call->e->world.seed, 1));
    return number((double)(pfa_hash_word(++context->draws, bits) >> 11) * 0x1p-53);
}

static value product_at(const struct cursor *cursor, size_t index)
{
    double product = 1;
    for (size_t m = 0; m < cursor->matrix_count; m++) {
        value v = cursor_item(cursor, m, index);
        if (is_error(v))
            return v;
        product *= is_number(v) ? as_number(v) : 0;
    }
    return number(product);
}

static value sum_of_products(const struct call *call)
{
    struct matrix *factors = arena_take(&call->e->arena, call->count * sizeof *factors);
    for (size_t i = 0; i < call->count; i++) {
        factors[i] = matrix_argument(call, i);
        if (is_error(call->arguments[i]))
            return call->arguments[i];
        if (!same_shape(factors[i], factors[0]))
            return ERROR_VALUE;
    }
    double sum = 0;
    value error = 0;
    for (struct cursor c = cursor_start(call->e, factors, call->count); cursor_next(&c);) {
        for (size_t i = 0; i < c.count && !error; i++) {
            value product = product_at(&c, i);
            if (is_number(product))
                sum += as_number(product);
            else
                error = product;
        }
    }
    return error ? error : number(sum);
}

const struct function math_functions[] = {
    {"ABS", 1, 1, "n", elementary, ABS, 0},
    {"CEILING", 2, 2, "n", round_to_multiple, UP, 0},
    {"COS", 1, 1, "n", elementary, COS, 0},
    {"DEGREES", 1, 1, "n", elementary, DEGREES, 0},
    {"EXP", 1, 1, "n", elementary, EXP, 0},
    {"FLOOR", 2, 2, "n", round_to_multiple, DOWN, 0},
    {"INT", 1, 1, "n", elementary, INT, 0},
    {"LN", 1, 1, "n", elementary, LN, 0},
    {"LOG", 1, 2, "n", logarithm, 0, 0},
    {"LOG10", 1, 1, "n", elementary, LOG10, 0},
    {"MOD", 2, 2, "n", modulo, 0, 0},
    {"PI", 0, 0, "", pi, 0, 0},
    {"POWER", 2, 2, "n", to_power, 0, 0},
    {"RADIANS", 1, 1, "n", elementary, RADIANS, 0},
    {"RAND", 0, 0, "", random_fraction, 0, VOLATILE},
    {"ROUND", 2, 2, "n", round_to_digits, NEAREST, 0},
    {"ROUNDDOWN", 2, 2, "n", round_to_digits, TOWARDS_ZERO, 0},
    {"ROUNDUP", 2, 2, "n", round_to_digits, AWAY, 0},
    {"SIGN", 1, 1, "n", elementary, SIGN, 0},
    {"SIN", 1, 1, "n", elementary, SIN, 0},
    {"SQRT", 1, 1, "n", elementary, SQRT, 0},
    {"SUMPRODUCT", 1, ANY, "a", sum_of_products, 0, 0},
    {"TAN", 1, 1, "n", elementary, TAN, 0},
    {"TRUNC", 1, 2, "n", round_to_digits, TOWARDS_ZERO, 0},
    {0},
};
