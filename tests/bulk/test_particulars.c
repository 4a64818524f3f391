/* What particular operations promise: rounding, odd orders, nested arrays and bad arguments. */
#include "fixture.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>

PFA_DEFINE(doubles, double);
PFA_DEFINE(ints, int);
PFA_DEFINE_OWNED(rows, ints, pfa_nested_retain, pfa_nested_release);

static pfa_status add_doubles(void *total, const void *items, size_t first, size_t count,
                              void *context)
{
    (void)first, (void)context;
    for (size_t k = 0; k < count; k++)
        *(double *)total += ((const double *)items)[k];
    return PFA_OK;
}

static pfa_status add_total(void *total, const void *later, void *context)
{
    return add_doubles(total, later, 0, 1, context);
}

static pfa_status running_sums(void *out, void *total, const void *items, size_t first,
                               size_t count, void *context)
{
    (void)first, (void)context;
    for (size_t k = 0; k < count; k++)
        ((double *)out)[k] = *(double *)total += ((const double *)items)[k];
    return PFA_OK;
}

static pfa_status wild_doubles(void *out, size_t first, size_t count, void *seed)
{
    for (size_t k = 0; k < count; k++) {
        uint64_t state = *(uint64_t *)seed + first + k;
        ((double *)out)[k] = ldexp((double)(int32_t)random_next(&state), (int)(first + k) % 60);
    }
    return PFA_OK;
}

static void assert_same(pfa_array a, pfa_array b)
{
    bool equal = false;
    assert_ok(pfa_equal(a, b, &equal));
    assert_true(equal);
}

TEST(floating_point_results_do_not_depend_on_the_pool)
{
    uint64_t seed = test_seed();
    pfa_reducer sum = {doubles_type(), NULL, add_doubles, add_total, {NULL}};
    pfa_array input = pfa_parallel_tabulate(doubles_type(), 50021, wild_doubles, &seed);
    double expected = 0, in_order = 0;
    use_workers(1);
    assert_ok(pfa_parallel_reduce(input, &sum, NULL, &expected));
    pfa_array expected_sums = pfa_parallel_scan(input, &sum, running_sums, NULL, NULL);
    for (size_t k = 0; k < pfa_length(input); k++)
        in_order += doubles_get((doubles){input}, k);
    assert_true(fabs(in_order - expected) < 1e-9 * fabs(expected));

    for (size_t workers = 2; workers <= 64; workers = workers * 3 / 2 + 1) {
        use_workers(workers);
        double total = 0;
        assert_ok(pfa_parallel_reduce(input, &sum, NULL, &total));
        assert_memory_equal(&total, &expected, sizeof total);
        pfa_array sums = pfa_parallel_scan(input, &sum, running_sums, NULL, &total);
        assert_same(sums, expected_sums);
        assert_true(total == doubles_get((doubles){sums}, pfa_length(sums) - 1));
        pfa_release(sums);
    }
    pfa_release(expected_sums);
    pfa_release(input);
}

static int compare_ints(const void *a, const void *b, void *comparisons)
{
    if (comparisons)
        atomic_fetch_add_explicit((atomic_size_t *)comparisons, 1, memory_order_relaxed);
    return (*(const int *)a > *(const int *)b) - (*(const int *)a < *(const int *)b);
}

static pfa_status count_up(void *out, size_t first, size_t count, void *context)
{
    (void)context;
    for (size_t k = 0; k < count; k++)
        ((int *)out)[k] = (int)(first + k);
    return PFA_OK;
}

#define SHAPED 16384

/* Permutations: rising, falling, a peak, two interleaved runs, rotated, and scattered. */
static pfa_status shaped(void *out, size_t first, size_t count, void *shape)
{
    for (size_t k = 0, n = SHAPED, i = first; k < count; k++, i++) {
        size_t values[] = {
            i,           n - 1 - i,   i < n / 2 ? 2 * i : 2 * (n - i) - 1, 2 * i % n + 2 * i / n,
            (i + 1) % n, i * 7919 % n};
        ((int *)out)[k] = (int)values[*(size_t *)shape];
    }
    return PFA_OK;
}

TEST(sorting_takes_n_log_n_comparisons_whatever_the_input)
{
    use_workers(3);
    pfa_array expected = pfa_parallel_tabulate(ints_type(), SHAPED, count_up, NULL);
    for (size_t shape = 0; shape < 6; shape++) {
        atomic_size_t comparisons = 0;
        pfa_array input = pfa_parallel_tabulate(ints_type(), SHAPED, shaped, &shape);
        pfa_array sorted = pfa_parallel_sort(input, compare_ints, &comparisons);
        assert_same(sorted, expected);
        assert_in_range(comparisons, SHAPED - 1, SHAPED * (shape == 0 ? 4 : 14));
        pfa_release(sorted);
        pfa_release(input);
    }
    pfa_release(expected);
}

static int compare_wildly(const void *a, const void *b, void *seed)
{
    uint64_t state = *(uint64_t *)seed + (uint64_t) * (const int *)a * 1000003;
    state += (uint64_t) * (const int *)b;
    return (int)random_below(&state, 3) - 1;
}

TEST(an_inconsistent_order_loses_no_element)
{
    uint64_t seed = test_seed();
    use_workers(3);
    for (size_t length = 0; length < 20000; length += 1 + length / 2) {
        pfa_array input = pfa_parallel_tabulate(ints_type(), length, count_up, NULL);
        pfa_array jumbled = pfa_parallel_sort(input, compare_wildly, &seed);
        pfa_array restored = pfa_parallel_sort(jumbled, compare_ints, NULL);
        assert_same(restored, input);
        pfa_release(restored);
        pfa_release(jumbled);
        pfa_release(input);
    }
}

/* Row i counts up to i, and is made by a parallel operation of its own. */
static pfa_status make_rows(void *out, size_t first, size_t count, void *context)
{
    for (size_t k = 0; k < count; k++)
        ((ints *)out)[k].raw = pfa_parallel_tabulate(ints_type(), first + k, count_up, context);
    return PFA_OK;
}

static pfa_status append_row(void *total, const void *later, void *context)
{
    (void)context;
    pfa_status status = PFA_OK;
    for (size_t k = 0; status == PFA_OK && k < ints_length(*(const ints *)later); k++)
        status = ints_push(total, ints_get(*(const ints *)later, k));
    return status;
}

static pfa_status append_rows(void *total, const void *items, size_t first, size_t count,
                              void *context)
{
    (void)first;
    pfa_status status = PFA_OK;
    for (size_t k = 0; status == PFA_OK && k < count; k++)
        status = append_row(total, (const ints *)items + k, context);
    return status;
}

TEST(operations_nest_and_totals_may_be_arrays)
{
    use_workers(4);
    pfa_reducer flatten = {rows_type(), &(ints){{0}}, append_rows, append_row, {NULL}};
    pfa_array triangle = pfa_parallel_tabulate(rows_type(), 100, make_rows, NULL);
    ints flat;
    assert_ok(pfa_parallel_reduce(triangle, &flatten, NULL, &flat));
    pfa_release(triangle);
    assert_int_equal(ints_length(flat), 100 * 99 / 2);
    for (size_t row = 0, at = 0; row < 100; row++)
        for (size_t k = 0; k < row; k++)
            assert_int_equal(ints_get(flat, at++), k);
    ints_release(flat);
}

static pfa_status halve(void *out, const void *items, size_t first, size_t count, void *context)
{
    (void)first, (void)context;
    for (size_t k = 0; k < count; k++)
        ((double *)out)[k] = ((const int *)items)[k] / 2.0;
    return PFA_OK;
}

TEST(a_map_may_change_the_type_and_its_result_may_be_updated)
{
    pfa_array input = pfa_parallel_tabulate(ints_type(), 1000, count_up, NULL);
    doubles halves = {pfa_parallel_map(input, doubles_type(), halve, NULL)};
    doubles before = doubles_retain(halves);
    assert_ok(doubles_update(&halves, 7, -1));
    for (size_t k = 0; k < 1000; k++) {
        assert_true(doubles_get(before, k) == (double)k / 2);
        assert_true(doubles_get(halves, k) == (k == 7 ? -1 : (double)k / 2));
    }
    doubles_release(before);
    doubles_release(halves);
    pfa_release(input);
}

TEST(bad_arguments_are_refused)
{
    pfa_array input = doubles_new(10, 1).raw;
    pfa_type malformed = {.size = 6, .align = 4};
    double total = 7;
    const pfa_reducer sum = {doubles_type(), NULL, add_doubles, add_total, {NULL}};
    const pfa_reducer bad[] = {
        {NULL, NULL, add_doubles, add_total, {NULL}},
        {&malformed, NULL, add_doubles, add_total, {NULL}},
        {rows_type(), NULL, append_rows, append_row, {NULL}},
        {doubles_type(), NULL, NULL, add_total, {NULL}},
        {doubles_type(), NULL, add_doubles, NULL, {NULL}},
    };
    for (size_t k = 0; k < sizeof bad / sizeof *bad; k++) {
        assert_status(pfa_parallel_reduce(input, &bad[k], NULL, &total), PFA_EINVAL);
        assert_status(pfa_error(pfa_parallel_scan(input, &bad[k], running_sums, NULL, &total)),
                      PFA_EINVAL);
    }
    const pfa_status statuses[] = {
        pfa_error(pfa_parallel_tabulate(NULL, 1, count_up, NULL)),
        pfa_error(pfa_parallel_tabulate(&malformed, 1, count_up, NULL)),
        pfa_error(pfa_parallel_tabulate(ints_type(), 1, NULL, NULL)),
        pfa_error(pfa_parallel_map(input, NULL, halve, NULL)),
        pfa_error(pfa_parallel_map(input, ints_type(), NULL, NULL)),
        pfa_error(pfa_parallel_filter(input, NULL, NULL)),
        pfa_error(pfa_parallel_sort(input, NULL, NULL)),
        pfa_error(pfa_parallel_scan(input, &sum, NULL, NULL, &total)),
        pfa_parallel_for_each(input, NULL, NULL),
        pfa_parallel_reduce(input, NULL, NULL, &total),
        pfa_parallel_reduce(input, &sum, NULL, NULL),
    };
    for (size_t k = 0; k < sizeof statuses / sizeof *statuses; k++)
        assert_status(statuses[k], PFA_EINVAL);
    assert_status(pfa_error(pfa_parallel_tabulate(ints_type(), SIZE_MAX, count_up, NULL)),
                  PFA_ETOOBIG);
    assert_true(total == 7);
    pfa_release(input);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(floating_point_results_do_not_depend_on_the_pool),
        cmocka_unit_test(sorting_takes_n_log_n_comparisons_whatever_the_input),
        cmocka_unit_test(an_inconsistent_order_loses_no_element),
        cmocka_unit_test(operations_nest_and_totals_may_be_arrays),
        cmocka_unit_test(a_map_may_change_the_type_and_its_result_may_be_updated),
        cmocka_unit_test(bad_arguments_are_refused),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
