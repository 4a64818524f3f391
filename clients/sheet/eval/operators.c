#include "common/unicode.h"
#include "eval/eval.h"
#include "model/number.h"

#include <float.h>
#include <strings.h>

value to_number(const struct evaluator *e, value v)
{
    double x;
    if (is_number(v) || is_error(v))
        return v;
    if (v == BLANK || has_kind(v, KIND_BOOLEAN))
        return number(v == boolean(true));
    if (is_text(v) && (parse_typed_number(as_string(v), '.', &x) ||
                       parse_date(as_string(v), e->world.book->epoch, MONTH_FIRST, &x)))
        return number(x);
    return ERROR_VALUE;
}

value to_boolean(value v)
{
    if (has_kind(v, KIND_BOOLEAN) || is_error(v))
        return v;
    if (is_number(v) || v == BLANK)
        return boolean(v != BLANK && as_number(v) != 0);
    if (is_text(v) && strcasecmp(as_string(v), "TRUE") == 0)
        return boolean(true);
    return is_text(v) && strcasecmp(as_string(v), "FALSE") == 0 ? boolean(false) : ERROR_VALUE;
}

value to_text(struct evaluator *e, value v)
{
    char digits[NUMBER_ROOM];
    if (is_text(v) || is_error(v))
        return v;
    if (is_object(v))
        return ERROR_VALUE;
    const char *string = is_number(v)    ? format_number(digits, as_number(v))
                         : v == BLANK    ? ""
                         : as_boolean(v) ? "TRUE"
                                         : "FALSE";
    return make_text(e, string, strlen(string));
}

/* Excel compares the 15 digits that it shows. */
static int compare_numbers(double x, double y)
{
    if (x != y && fabs(x - y) < fabs(x) * 1e-14) {
        x = round_to_shown(x);
        y = round_to_shown(y);
    }
    return (x > y) - (x < y);
}

static int rank(value v)
{
    return is_number(v) ? 0 : is_text(v) ? 1 : has_kind(v, KIND_BOOLEAN) ? 2 : 3;
}

int compare_values(value a, value b)
{
    if (is_number(a) && is_number(b))
        return compare_numbers(as_number(a), as_number(b));
    if (a == b || rank(a) != rank(b))
        return rank(a) - rank(b);
    if (is_text(a))
        return compare_folded(as_string(a), as_string(b));
    return has_kind(a, KIND_BOOLEAN) ? as_boolean(a) - as_boolean(b) : !value_same(a, b);
}

bool order_satisfies(int order, enum op op)
{
    if (order == 0)
        return op == OP_EQUAL || op == OP_AT_MOST || op == OP_AT_LEAST;
    if (order < 0)
        return op == OP_NOT_EQUAL || op == OP_AT_MOST || op == OP_LESS;
    return op == OP_NOT_EQUAL || op == OP_AT_LEAST || op == OP_GREATER;
}

/* A blank counts as the least of whatever it is compared with. */
static value comparable(struct evaluator *e, value v, value other)
{
    if (e->world.book->dialect == DIALECT_FUNCALC && has_kind(v, KIND_BOOLEAN))
        return to_number(e, v);
    if (v != BLANK)
        return v;
    if (is_text(other))
        return to_text(e, v);
    bool has_truth = has_kind(other, KIND_BOOLEAN) && e->world.book->dialect == DIALECT_EXCEL;
    return has_truth ? boolean(false) : number(0);
}

static value compare(struct evaluator *e, enum op op, value a, value b)
{
    value x = comparable(e, a, b), y = comparable(e, b, a);
    if (is_error(x) || is_error(y))
        return is_error(x) ? x : y;
    return boolean(order_satisfies(compare_values(x, y), op));
}

static value join(struct evaluator *e, value a, value b)
{
    a = to_text(e, a);
    b = to_text(e, b);
    if (is_error(a) || is_error(b))
        return is_error(a) ? a : b;
    struct buffer joined = {0};
    buffer_add(&joined, as_string(a), as_text(a)->size);
    buffer_add(&joined, as_string(b), as_text(b)->size);
    return text_from_buffer(e, &joined);
}

value power(double base, double exponent)
{
    if (base == 0 && exponent <= 0)
        return exponent == 0 ? ERROR_NUM : ERROR_DIV0;
    /* Excel takes odd roots of negative numbers. */
    if (base < 0 && fabs(exponent) < 1 && exponent != 0 && fabs(fmod(1 / exponent, 2)) == 1)
        return number(-pow(-base, exponent));
    return number(pow(base, exponent));
}

/* If a formula's last step cancels all but rounding error, Excel makes the result zero. */
static value add(const struct node *node, double x, double y)
{
    return number(node->is_last && fabs(x + y) < fabs(x) * 4 * DBL_EPSILON ? 0 : x + y);
}

static inline value arithmetic(const struct node *node, double x, double y)
{
    switch (node->op) {
    case OP_NEGATE:
        return number(-x);
    case OP_PERCENT:
        return number(x / 100);
    case OP_POWER:
        return power(x, y);
    case OP_MULTIPLY:
        return number(x * y);
    case OP_DIVIDE:
        return y == 0 ? ERROR_DIV0 : number(x / y);
    default:
        return add(node, x, node->op == OP_ADD ? y : -y);
    }
}

static value operate(struct evaluator *e, const value *operands, const void *context)
{
    const struct node *node = context;
    if (node->op == OP_JOIN)
        return join(e, operands[0], operands[1]);
    if (node->op > OP_JOIN)
        return compare(e, node->op, operands[0], operands[1]);
    value x = to_number(e, operands[0]), y = to_number(e, operands[1]);
    if (is_error(x) || is_error(y))
        return is_error(x) ? x : y;
    return arithmetic(node, as_number(x), as_number(y));
}

value evaluate_operator(struct evaluator *e, const struct node *node)
{
    value a = evaluate_operand(e, node + 1);
    value b = node->op > OP_RANGE ? evaluate_operand(e, next_sibling(node + 1)) : number(0);
    if (is_number(a) && is_number(b) && node->op < OP_JOIN)
        return arithmetic(node, as_number(a), as_number(b));
    const value operands[] = {a, b};
    if (has_kind(a, KIND_ARRAY) || has_kind(b, KIND_ARRAY))
        return spread(e, operands, NULL, 2, operate, node);
    return operate(e, operands, node);
}
