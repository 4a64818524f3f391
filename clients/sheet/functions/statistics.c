#include "functions/functions.h"

/* Is given a block of items, of which it takes the numbers. Returns how many those were. */
typedef size_t fold_fn(const value *items, size_t count, void *state);

struct tally {
    size_t numbers;
    value error; /* the first, or 0 */
};

/* 0 if `v` can just be left out. */
static value error_among_numbers(struct evaluator *e, value v)
{
    if (v == BLANK && e->world.book->dialect == DIALECT_FUNCALC)
        return empty_error(e);
    return is_error(v) ? v : 0;
}

/* It reads on after an error, so that which cells a formula waits for depends on no block size. */
static struct tally fold_numbers(const struct call *call, size_t first, size_t count, fold_fn *fold,
                                 void *state)
{
    struct tally tally = {0};
    for (size_t a = first; a < first + count; a++) {
        struct matrix m = matrix_argument(call, a);
        if (m.is_lone)
            m.source = to_number(call->e, m.source);
        struct cursor c = cursor_start(call->e, &m, 1);
        while (cursor_next(&c)) {
            size_t taken = fold(c.items, c.count, state);
            tally.numbers += taken;
            for (size_t i = 0; taken < c.count && i < c.count && !tally.error; i++)
                tally.error = error_among_numbers(call->e, c.items[i]);
        }
        if (!tally.error && cursor_margin(&c) > 0)
            tally.error = error_among_numbers(call->e, BLANK);
    }
    return tally;
}

#define DEFINE_FOLD(name, step)                                       \
    static size_t name(const value *items, size_t count, void *state) \
    {                                                                 \
        double total = *(double *)state;                              \
        size_t taken = count;                                         \
        for (size_t i = 0; i < count; i++) {                          \
            double x = as_number(items[i]);                           \
            if (is_number(items[i]))                                  \
                total = (step);                                       \
            else                                                      \
                taken--;                                              \
        }                                                             \
        *(double *)state = total;                                     \
        return taken;                                                 \
    }

DEFINE_FOLD(fold_sum, total + x)
DEFINE_FOLD(fold_product, (total) * (x))
DEFINE_FOLD(fold_max, MAX(total, x))
DEFINE_FOLD(fold_min, MIN(total, x))

enum { SUM, AVERAGE, COUNT, PRODUCT, GREATEST, LEAST };

static value aggregate(const struct call *call)
{
    static const struct {
        fold_fn *fold;
        double start;
    } ways[] = {[SUM] = {fold_sum, 0},
                [AVERAGE] = {fold_sum, 0},
                [COUNT] = {fold_sum, 0},
                [PRODUCT] = {fold_product, 1},
                [GREATEST] = {fold_max, -HUGE_VAL},
                [LEAST] = {fold_min, HUGE_VAL}};
    int way = call->function->variant;
    double total = ways[way].start;
    struct tally tally = fold_numbers(call, 0, call->count, ways[way].fold, &total);
    if (way == COUNT)
        return number((double)tally.numbers);
    if (tally.error)
        return tally.error;
    if (way == AVERAGE)
        return tally.numbers ? number(total / (double)tally.numbers) : ERROR_DIV0;
    return number(tally.numbers ? total : 0);
}

static size_t fold_into_list(const value *items, size_t count, void *state)
{
    struct numbers *numbers = state;
    size_t had = numbers->list.count;
    for (size_t i = 0; i < count; i++)
        if (is_number(items[i]))
            LIST_PUSH(numbers->list, as_number(items[i]));
    return numbers->list.count - had;
}

struct numbers collect_numbers(const struct call *call, size_t first, size_t count)
{
    struct numbers numbers = {0};
    numbers.error = fold_numbers(call, first, count, fold_into_list, &numbers).error;
    return numbers;
}

value numbers_result(struct numbers *numbers, value result)
{
    free(numbers->list.items);
    return numbers->error ? numbers->error : result;
}

enum { FILLED, EMPTY };

static value count_cells(const struct call *call)
{
    bool wants_empty = call->function->variant == EMPTY;
    size_t count = 0;
    for (size_t a = 0; a < call->count; a++) {
        struct matrix m = matrix_argument(call, a);
        if (m.is_lone && wants_empty)
            return is_error(m.source) ? m.source : ERROR_VALUE;
        struct cursor c = cursor_start(call->e, &m, 1);
        while (cursor_next(&c)) {
            for (size_t i = 0; i < c.count; i++) {
                value v = c.items[i];
                count += wants_empty ? v == BLANK || (is_text(v) && !*as_string(v))
                                     : v != BLANK || m.is_lone;
            }
        }
        count += wants_empty ? cursor_margin(&c) : 0;
    }
    return number((double)count);
}

static double mean(const struct numbers *x)
{
    double sum = 0;
    for (size_t i = 0; i < x->list.count; i++)
        sum += x->list.items[i];
    return sum / (double)x->list.count;
}

/* The sum of the products of their deviations. They are equally long. */
static double comoment(const struct numbers *x, const struct numbers *y)
{
    double x_mean = mean(x), y_mean = mean(y), sum = 0;
    for (size_t i = 0; i < x->list.count && i < y->list.count; i++)
        sum += (x->list.items[i] - x_mean) * (y->list.items[i] - y_mean);
    return sum;
}

enum { VARIANCE, DEVIATION };

static value dispersion(const struct call *call)
{
    struct numbers x = collect_numbers(call, 0, call->count);
    if (x.list.count < 2)
        return numbers_result(&x, ERROR_DIV0);
    double variance = comoment(&x, &x) / (double)(x.list.count - 1);
    return numbers_result(&x,
                          number(call->function->variant == VARIANCE ? variance : sqrt(variance)));
}

static int compare_doubles(const void *a, const void *b)
{
    double x = *(const double *)a, y = *(const double *)b;
    return (x > y) - (x < y);
}

enum { MEDIAN, LARGE, SMALL };

static value order_statistic(const struct call *call)
{
    int way = call->function->variant;
    struct numbers x = collect_numbers(call, 0, way == MEDIAN ? call->count : 1);
    size_t count = x.list.count;
    double rank = way == MEDIAN ? 1 : number_at(call, 1), *sorted = x.list.items;
    if (count == 0 || rank < 1 || rank > (double)count)
        return numbers_result(&x, ERROR_NUM);
    qsort(sorted, count, sizeof *sorted, compare_doubles);
    double found = way == MEDIAN  ? (sorted[(count - 1) / 2] + sorted[count / 2]) / 2
                   : way == LARGE ? sorted[count - (size_t)ceil(rank)]
                                  : sorted[(size_t)rank - 1];
    return numbers_result(&x, number(found));
}

/* Takes the positions at which both have numbers. They may be a row and a column. */
static void collect_pairs(const struct call *call, struct numbers *y, struct numbers *x)
{
    struct matrix both[] = {matrix_argument(call, 0), matrix_argument(call, 1)};
    for (size_t i = 0; i < 2 && !y->error; i++)
        y->error = is_error(call->arguments[i]) ? call->arguments[i] : 0;
    if (!y->error && area_size(both[0].area) != area_size(both[1].area))
        y->error = ERROR_NA;
    if (!y->error && !same_shape(both[0], both[1])) {
        struct array *reshaped = make_array(call->e, both[0].rows, both[0].columns);
        if (!reshaped)
            return;
        matrix_read(call->e, both[1], reshaped->items);
        both[1] = to_matrix(call->e, pointing(KIND_ARRAY, reshaped));
    }
    if (y->error)
        return;
    for (struct cursor c = cursor_start(call->e, both, 2); cursor_next(&c);) {
        for (size_t i = 0; i < c.count && !y->error; i++) {
            value a = cursor_item(&c, 0, i), b = cursor_item(&c, 1, i);
            y->error = is_error(a) ? a : is_error(b) ? b : 0;
            if (is_number(a) && is_number(b)) {
                LIST_PUSH(y->list, as_number(a));
                LIST_PUSH(x->list, as_number(b));
            }
        }
    }
}

enum { COVARIANCE, CORRELATION, SLOPE, INTERCEPT };

static value regression(const struct call *call)
{
    int way = call->function->variant;
    struct numbers y = {0}, x = {0};
    collect_pairs(call, &y, &x);
    double divisor = way == COVARIANCE    ? (double)x.list.count
                     : way == CORRELATION ? sqrt(comoment(&x, &x) * comoment(&y, &y))
                                          : comoment(&x, &x);
    double result = comoment(&x, &y) / divisor;
    if (way == INTERCEPT)
        result = mean(&y) - result * mean(&x);
    free(x.list.items);
    return numbers_result(&y, divisor == 0 ? ERROR_DIV0 : number(result));
}

const struct function statistics_functions[] = {
    {"AVERAGE", 1, ANY, "r", aggregate, AVERAGE, 0},
    {"CORREL", 2, 2, "a", regression, CORRELATION, 0},
    {"COUNT", 1, ANY, "r", aggregate, COUNT, 0},
    {"COUNTA", 1, ANY, "r", count_cells, FILLED, 0},
    {"COUNTBLANK", 1, 1, "r", count_cells, EMPTY, 0},
    {"COVAR", 2, 2, "a", regression, COVARIANCE, 0},
    {"COVARIANCE.P", 2, 2, "a", regression, COVARIANCE, NEWER},
    {"INTERCEPT", 2, 2, "a", regression, INTERCEPT, 0},
    {"LARGE", 2, 2, "rn", order_statistic, LARGE, 0},
    {"MAX", 1, ANY, "r", aggregate, GREATEST, 0},
    {"MEDIAN", 1, ANY, "r", order_statistic, MEDIAN, 0},
    {"MIN", 1, ANY, "r", aggregate, LEAST, 0},
    {"PEARSON", 2, 2, "a", regression, CORRELATION, 0},
    {"PRODUCT", 1, ANY, "r", aggregate, PRODUCT, 0},
    {"SLOPE", 2, 2, "a", regression, SLOPE, 0},
    {"SMALL", 2, 2, "rn", order_statistic, SMALL, 0},
    {"STDEV", 1, ANY, "r", dispersion, DEVIATION, 0},
    {"STDEV.S", 1, ANY, "r", dispersion, DEVIATION, NEWER},
    {"SUM", 1, ANY, "r", aggregate, SUM, 0},
    {"VAR", 1, ANY, "r", dispersion, VARIANCE, 0},
    {"VAR.S", 1, ANY, "r", dispersion, VARIANCE, NEWER},
    {0},
};
