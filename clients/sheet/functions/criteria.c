/* COUNTIF and its kin. */
#include "common/unicode.h"
#include "functions/functions.h"

struct criterion {
    enum op op;
    value wanted;        /* BLANK stands for no text at all after the operator */
    const char *pattern; /* if what is wanted is text */
    bool is_bare;        /* no operator was written */
};

static struct criterion to_criterion(struct evaluator *e, value v)
{
    struct criterion criterion = {OP_EQUAL, v == BLANK ? number(0) : v, NULL, true};
    if (!is_text(v))
        return criterion;
    const char *rest = as_string(v);
    for (enum op op = OP_NOT_EQUAL; op < OP_COUNT && criterion.is_bare; op++) {
        size_t size = strlen(operator_syntax[op].spelling);
        if (strncmp(rest, operator_syntax[op].spelling, size) == 0) {
            criterion.op = op;
            criterion.is_bare = false;
            rest += size;
        }
    }
    value text = make_text(e, rest, strlen(rest)), *wanted = &criterion.wanted;
    const char *end = rest;
    if (!*rest) {
        *wanted = BLANK;
    } else if (is_error(*wanted = to_number(e, text)) && is_error(*wanted = to_boolean(text)) &&
               !(read_error(&end, wanted) && !*end)) {
        *wanted = text;
        criterion.pattern = rest;
    }
    return criterion;
}

static bool is_wanted(const struct criterion *criterion, value v)
{
    if (criterion->pattern)
        return is_text(v) && matches_wildcards(criterion->pattern, as_string(v));
    if (is_number(v) && is_number(criterion->wanted))
        return compare_values(v, criterion->wanted) == 0;
    return value_same(v, criterion->wanted);
}

static bool satisfies(struct evaluator *e, const struct criterion *criterion, value v)
{
    value wanted = criterion->wanted;
    if (criterion->op == OP_NOT_EQUAL)
        return !is_wanted(criterion, v);
    if (criterion->op != OP_EQUAL)
        return kind_of(v) == kind_of(wanted) && v != BLANK && !is_error(v) &&
               order_satisfies(compare_values(v, wanted), criterion->op);
    /* Only here is the text "7" the number 7. */
    if (is_text(v) && is_number(wanted))
        v = to_number(e, v);
    if (is_text(v) && wanted == BLANK)
        return criterion->is_bare && !*as_string(v);
    return is_wanted(criterion, v);
}

/* The ranges that are tested, and after them the one that is added up, if any. */
struct query {
    struct matrix *ranges;
    struct criterion *criteria;
    size_t tests;
};

enum { COUNT, SUM, AVERAGE };

static bool margin_passes(struct evaluator *e, const struct query *query)
{
    for (size_t t = 0; t < query->tests; t++)
        if (!satisfies(e, &query->criteria[t], BLANK))
            return false;
    return true;
}

static value answer(struct evaluator *e, const struct query *query, int way)
{
    size_t count = 0;
    double sum = 0;
    value error = 0;
    struct cursor c = cursor_start(e, query->ranges, query->tests + (way != COUNT));
    while (cursor_next(&c)) {
        for (size_t i = 0; i < c.count; i++) {
            size_t t = 0;
            while (t < query->tests && satisfies(e, &query->criteria[t], cursor_item(&c, t, i)))
                t++;
            if (t < query->tests)
                continue;
            value v = way == COUNT ? number(0) : cursor_item(&c, t, i);
            count += is_number(v);
            sum += is_number(v) ? as_number(v) : 0;
            error = !error && is_error(v) ? v : error;
        }
    }
    if (way == COUNT)
        return number((double)(count + (margin_passes(e, query) ? cursor_margin(&c) : 0)));
    if (error || way == SUM)
        return error ? error : number(sum);
    return count ? number(sum / (double)count) : ERROR_DIV0;
}

static value not_a_range(struct matrix m)
{
    return is_error(m.source) ? m.source : ERROR_VALUE;
}

static value many_criteria(const struct call *call)
{
    struct evaluator *e = call->e;
    size_t first = call->count % 2, tests = call->count / 2;
    struct query query = {arena_take(&e->arena, (tests + 1) * sizeof *query.ranges),
                          arena_take(&e->arena, tests * sizeof *query.criteria), tests};
    for (size_t t = 0; t < tests + first; t++) {
        query.ranges[t] = matrix_argument(call, t < tests ? first + 2 * t : 0);
        if (query.ranges[t].is_lone || !same_shape(query.ranges[t], query.ranges[0]))
            return not_a_range(query.ranges[t]);
        if (t < tests)
            query.criteria[t] = to_criterion(e, call->arguments[first + 2 * t + 1]);
    }
    return answer(e, &query, call->function->variant);
}

static value one_criterion(const struct call *call)
{
    struct matrix ranges[] = {matrix_argument(call, 0), matrix_argument(call, 0)};
    if (call->count > 2 && call->arguments[2] != BLANK)
        ranges[1] = matrix_argument(call, 2);
    if (ranges[0].is_lone || ranges[1].is_lone)
        return not_a_range(ranges[!ranges[0].is_lone]);
    if (ranges[1].source != BLANK && !same_shape(ranges[0], ranges[1]))
        return ERROR_VALUE;
    ranges[1] = matrix_part(ranges[1], 0, 0, ranges[0].rows, ranges[0].columns);
    struct criterion criterion = to_criterion(call->e, call->arguments[1]);
    return answer(call->e, &(struct query){ranges, &criterion, 1}, call->function->variant);
}

static value count_by_predicate(struct evaluator *e, value predicate, value range)
{
    struct matrix m = to_matrix(e, to_argument(e, range));
    size_t count = 0;
    for (struct cursor c = cursor_start(e, &m, 1); cursor_next(&c);)
        for (size_t i = 0; i < c.count; i++)
            count += to_boolean(apply_closure(e, predicate, &c.items[i], 1)) == boolean(true);
    return number((double)count);
}

static value count_pair(struct evaluator *e, const value *arguments, const void *context)
{
    value pair[] = {arguments[0], arguments[1]};
    return one_criterion(&(struct call){e, context, NULL, 2, pair});
}

/* Funcalc's COUNTIF takes a closure and then a range. */
static value count_if(const struct call *call)
{
    struct evaluator *e = call->e;
    struct matrix first = matrix_argument(call, 0);
    value predicate = area_size(first.area) == 1 ? matrix_at(e, first, 0, 0) : BLANK;
    if (has_kind(predicate, KIND_CLOSURE))
        return count_by_predicate(e, predicate, call->arguments[1]);
    const value pair[] = {call->arguments[0], dereference(e, call->arguments[1])};
    if (has_kind(pair[1], KIND_ARRAY))
        return spread(e, pair, (const bool[]){false, true}, 2, count_pair, call->function);
    return count_pair(e, pair, call->function);
}

const struct function criteria_functions[] = {
    {"AVERAGEIF", 2, 3, "rer", one_criterion, AVERAGE, RESIZES},
    {"AVERAGEIFS", 3, ANY, "rre", many_criteria, AVERAGE, IN_PAIRS},
    {"COUNTIF", 2, 2, "r", count_if, COUNT, 0},
    {"COUNTIFS", 2, ANY, "re", many_criteria, COUNT, IN_PAIRS},
    {"SUMIF", 2, 3, "rer", one_criterion, SUM, RESIZES},
    {"SUMIFS", 3, ANY, "rre", many_criteria, SUM, IN_PAIRS},
    {0},
};
