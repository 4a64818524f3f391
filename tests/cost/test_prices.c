/* Each public operation costs what docs/cost.md says. */
#include "costs.h"

#include <string.h>

/* So an interior get costs 7, and an interior set 100. */
#define LENGTH 100

static const int32_t items[8] = {1, 2, 3, 4, 5, 6, 7, 8};

/* A task on an `ints *`, which it owns, under the name `array`. */
#define OPERATION(name, statement)   \
    static void name(void *argument) \
    {                                \
        ints *array = argument;      \
        statement;                   \
    }

static pfa_status add_one(void *element, void *status)
{
    *(int32_t *)element += !status;
    return status ? *(pfa_status *)status : PFA_OK;
}

static bool go_on(size_t index, const void *in_a, const void *in_b, void *context)
{
    (void)index, (void)in_a, (void)in_b, (void)context;
    return true;
}

static pfa_status look(const void *in, size_t first, size_t count, void *context)
{
    (void)in, (void)first, (void)count, (void)context;
    return PFA_OK;
}

static void visit_nothing(void *element, void *context)
{
    (void)element, (void)context;
}

OPERATION(get, assert_ok(pfa_get(array->raw, 3, &(int32_t){0})))
OPERATION(read_5, assert_ok(ints_read(*array, 3, 5, (int32_t[5]){0})))
OPERATION(read_with_5, assert_ok(pfa_read_with(&array->raw, 3, 5, look, NULL)))
OPERATION(update_typed, assert_ok(ints_update(array, 3, 1)))
OPERATION(update, assert_ok(pfa_update(&array->raw, 3, items)))
OPERATION(push_typed, assert_ok(ints_push(array, 1)))
OPERATION(push, assert_ok(pfa_push(&array->raw, items)))
OPERATION(pop_typed, assert_ok(ints_pop(array, &(int32_t){0})))
OPERATION(pop, assert_ok(pfa_pop(&array->raw, NULL)))
OPERATION(update_with, assert_ok(pfa_update_with(&array->raw, 3, add_one, NULL)))
OPERATION(write_4, assert_ok(pfa_write(&array->raw, 3, 4, items)))
OPERATION(scatter_3, assert_ok(pfa_scatter(&array->raw, 3, (size_t[]){9, 2, 9}, items)))
OPERATION(grow_by_6, assert_ok(pfa_resize(&array->raw, LENGTH + 6, NULL)))
OPERATION(shrink, assert_ok(pfa_resize(&array->raw, 10, NULL)))
OPERATION(replace_2, assert_ok(pfa_splice(&array->raw, 10, 2, 2, items)))
OPERATION(insert_2_before_5, assert_ok(pfa_splice(&array->raw, LENGTH - 5, 0, 2, items)))
OPERATION(make_new, ints_release(ints_new(ints_length(*array), 0)))
OPERATION(make_empty, ints_release(ints_new(0 * ints_length(*array), 0)))
OPERATION(from_8, pfa_release(pfa_from(pfa_type_of(array->raw), 8, items)))
OPERATION(copy, ints_release(ints_copy(*array)))
OPERATION(slice_9, pfa_release(pfa_slice(array->raw, 3, 9)))
OPERATION(concat, pfa_release(pfa_concat(array->raw, array->raw)))
OPERATION(compact, assert_ok(pfa_compact(&array->raw)))
OPERATION(diff, assert_ok(pfa_diff((pfa_array){0}, array->raw, go_on, NULL)))
OPERATION(equal, assert_ok(pfa_equal(array->raw, array->raw, &(bool){false})))
OPERATION(unequal, assert_ok(pfa_equal(array->raw, (pfa_array){0}, &(bool){false})))

static void use_for_free(void *argument)
{
    ints *array = argument;
    ints_release(ints_retain(*array));
    ints_is_leaf(*array);
    assert_ptr_equal(pfa_type_of(array->raw), ints_type());
    assert_true(info_of(array->raw).capacity >= LENGTH);
    assert_ok(pfa_trace(array->raw, 1, visit_nothing, NULL));
    assert_ok(pfa_write(&array->raw, 0, 0, NULL));
    assert_ok(pfa_resize(&array->raw, LENGTH, NULL));
}

static void fail_in_many_ways(void *argument)
{
    ints *array = argument;
    assert_status(pfa_get(array->raw, LENGTH, &(int32_t){0}), PFA_ERANGE);
    assert_status(ints_read(*array, LENGTH, 1, &(int32_t){0}), PFA_ERANGE);
    assert_status(ints_error(ints_set(*array, LENGTH, 0)), PFA_ERANGE);
    assert_status(ints_update(array, LENGTH, 0), PFA_ERANGE);
    assert_status(pfa_push(&array->raw, NULL), PFA_EINVAL);
    assert_status(pfa_resize(&array->raw, SIZE_MAX, NULL), PFA_ETOOBIG);
    assert_status(pfa_update_with(&array->raw, 0, add_one, &(pfa_status){PFA_ECANCELED}),
                  PFA_ECANCELED);
    assert_status(pfa_error(pfa_slice(array->raw, 1, LENGTH)), PFA_ERANGE);
    assert_status(pfa_error(pfa_new(NULL, 1, NULL)), PFA_EINVAL);
}

static const struct row {
    pfa_task_fn *operation;
    uint64_t gets, sets, other_work, span;
} rows[] = {
    {get_once, 1, 0, 0, 1},      {get, 1, 0, 0, 1},          {read_5, 5, 0, 0, 1},
    {read_with_5, 5, 0, 0, 1},   {set_once, 0, 1, 0, 1},     {update_typed, 0, 1, 0, 1},
    {update, 0, 1, 0, 1},        {push_typed, 0, 1, 0, 1},   {push, 0, 1, 0, 1},
    {pop_typed, 0, 1, 0, 1},     {pop, 0, 1, 0, 1},          {update_with, 1, 1, 0, 2},
    {write_4, 0, 4, 0, 1},       {scatter_3, 0, 3, 0, 1},    {grow_by_6, 0, 6, 0, 1},
    {shrink, 0, 1, 0, 1},        {replace_2, 0, 2, 0, 1},    {insert_2_before_5, 0, 7, 0, 1},
    {make_new, 0, 0, LENGTH, 1}, {make_empty, 0, 0, 1, 1},   {from_8, 0, 0, 8, 1},
    {copy, 0, 0, LENGTH, 1},     {slice_9, 0, 0, 9, 1},      {concat, 0, 0, 2 * LENGTH, 1},
    {compact, 0, 0, LENGTH, 1},  {diff, 0, 0, LENGTH, 1},    {equal, 0, 0, LENGTH, 1},
    {unequal, 0, 0, 1, 1},       {use_for_free, 0, 0, 0, 0}, {fail_in_many_ways, 0, 0, 0, 0},
};

#define END_OF_ROWS (rows + sizeof rows / sizeof *rows)

TEST(on_a_leaf_only_sets_make_it_interior)
{
    for (const struct row *row = rows; row < END_OF_ROWS; row++) {
        ints array = ints_new(LENGTH, 0), before = ints_retain(array);
        assert_cost(measured(row->operation, &array),
                    .work = row->gets + row->sets + row->other_work, .span = row->span,
                    .leaf_gets = row->gets, .leaf_sets = row->sets);
        assert_int_equal(measured(get_once, &before).interior_gets, row->sets > 0);
        ints_release(array);
        ints_release(before);
    }
}

TEST(on_an_interior_version_every_get_is_dear_but_only_the_first_set)
{
    for (const struct row *row = rows; row < END_OF_ROWS; row++) {
        ints array = ints_new(LENGTH, 0);
        set_once(&array);
        uint64_t dear = row->sets > 0, cheap = row->sets - dear;
        assert_cost(measured(row->operation, &array),
                    .work = 7 * row->gets + LENGTH * dear + cheap + row->other_work,
                    .span = row->span, .interior_gets = row->gets, .interior_sets = dear,
                    .leaf_sets = cheap);
        ints_release(array);
    }
}

TEST(an_interior_get_costs_the_logarithm_rounded_up)
{
    static const size_t cases[][2] = {{1, 1}, {2, 1},     {3, 2},    {4, 2},
                                      {5, 3}, {1024, 10}, {1025, 11}};
    for (size_t k = 0; k < sizeof cases / sizeof *cases; k++) {
        ints array = ints_new(cases[k][0], 0);
        set_once(&array);
        assert_int_equal(measured(get_once, &array).work, cases[k][1]);
        ints_release(array);
    }
}

OPERATION(read_with_all, assert_ok(pfa_read_with(&array->raw, 0, ints_length(*array), look, NULL)))

TEST(lending_is_one_step_however_many_blocks_it_takes)
{
    ints array = ints_new(100000, 0), snapshot = ints_retain(array);
    assert_cost(measured(read_with_all, &array), .work = 100000, .span = 1, .leaf_gets = 100000);
    ints_release(snapshot);
    ints_release(array);
}

static void update_and_get(void *array)
{
    for (int k = 0; k < 1000; k++) {
        update_typed(array);
        get_once(array);
    }
}

TEST(an_update_in_place_makes_a_new_leaf)
{
    ints array = ints_new(LENGTH, 0);
    assert_cost(measured(update_and_get, &array), .work = 2000, .span = 2000, .leaf_gets = 1000,
                .leaf_sets = 1000);
    ints_release(array);
}

/* ---- What really happened ---- */

static pfa_cost_detail detail_of(pfa_task_fn *fn, void *argument, uint64_t work)
{
    pfa_cost cost;
    pfa_cost_detail detail;
    assert_ok(pfa_cost_measure_detail(fn, argument, &cost, &detail));
    assert_int_equal(cost.work, work);
    return detail;
}

static void push_1000(void *array)
{
    for (int k = 0; k < 1000; k++)
        push_typed(array);
}

TEST(growth_is_free_but_is_reported)
{
    ints array = {{0}};
    assert_cost(measured(push_typed, &array), .work = 1, .span = 1, .leaf_sets = 1);
    pfa_cost_detail detail = detail_of(push_1000, &array, 1000);
    assert_in_range(detail.copies, 5, 12);
    assert_int_equal(detail.copies, info_of(array.raw).copies);
    assert_int_equal(detail.rebases, detail.copies);
    assert_true(detail.serial_span > 1500);
    ints_release(array);
}

TEST(backtracking_earns_no_discount_but_is_reported)
{
    ints array = ints_new(LENGTH, 0);
    set_once(&array);
    pfa_cost_detail undone = detail_of(set_once, &array, LENGTH);
    assert_int_equal(undone.rewinds, 1);
    assert_int_equal(undone.copies, 0);
    assert_int_equal(undone.serial_span, 1);

    ints held = ints_set(array, 0, 1);
    pfa_cost_detail copied = detail_of(set_once, &array, LENGTH);
    assert_int_equal(copied.rewinds + copied.rebases, 0);
    assert_int_equal(copied.copies, 1);
    assert_int_equal(copied.serial_span, LENGTH);
    ints_release(held);
    ints_release(array);
}

/* ---- Loops, parallel operations and cells ---- */

static void charge_each(size_t begin, size_t end, void *unused)
{
    (void)unused;
    pfa_cost_charge(end - begin);
}

static void loop_over_10(void *grain)
{
    pfa_parallel_for(5, 15, *(size_t *)grain, charge_each, NULL);
}

TEST(a_loop_is_a_tree_of_forks_on_any_number_of_workers)
{
    for (size_t workers = 1; workers <= 4; workers += 3) {
        assert_ok(pfa_pool_configure(&(pfa_pool_options){.workers = workers}));
        assert_cost(measured(loop_over_10, &(size_t){0}), .work = 9 + 10, .span = 4 + 1,
                    .forks = 9);
        assert_cost(measured(loop_over_10, &(size_t){3}), .work = 3 + 10, .span = 2 + 3,
                    .forks = 3);
        assert_cost(measured(loop_over_10, &(size_t){10}), .work = 10, .span = 10);
    }
}

static pfa_status write_zeros(void *out, size_t first, size_t count, void *context)
{
    (void)first, (void)context;
    memset(out, 0, count * sizeof(int32_t));
    return PFA_OK;
}

static pfa_status map_to_zeros(void *out, const void *in, size_t first, size_t count, void *context)
{
    (void)in;
    return write_zeros(out, first, count, context);
}

static pfa_status scan_to_zeros(void *out, void *total, const void *in, size_t first, size_t count,
                                void *context)
{
    (void)total;
    return map_to_zeros(out, in, first, count, context);
}

static pfa_status keep_first(bool *keep, const void *in, size_t first, size_t count, void *context)
{
    keep[0] = true;
    return look(in, first, count, context);
}

static pfa_status fold(void *total, const void *in, size_t first, size_t count, void *context)
{
    (void)total;
    return look(in, first, count, context);
}

static pfa_status combine(void *total, const void *later, void *context)
{
    return fold(total, later, 0, 0, context);
}

static int level(const void *a, const void *b, void *context)
{
    (void)a, (void)b, (void)context;
    return 0;
}

#define REDUCER (&(pfa_reducer){.type = ints_type(), .fold = fold, .combine = combine})

OPERATION(tabulate,
          pfa_release(pfa_parallel_tabulate(ints_type(), ints_length(*array), write_zeros, NULL)))
OPERATION(map, pfa_release(pfa_parallel_map(array->raw, ints_type(), map_to_zeros, NULL)))
OPERATION(for_each, assert_ok(pfa_parallel_for_each(array->raw, look, NULL)))
OPERATION(reduce, assert_ok(pfa_parallel_reduce(array->raw, REDUCER, NULL, &(int32_t){0})))
OPERATION(filter, pfa_release(pfa_parallel_filter(array->raw, keep_first, NULL)))
OPERATION(scan, pfa_release(pfa_parallel_scan(array->raw, REDUCER, scan_to_zeros, NULL, NULL)))
OPERATION(sort, pfa_release(pfa_parallel_sort(array->raw, level, NULL)))
OPERATION(copy_in_parallel, pfa_release(pfa_parallel_copy(array->raw)))

/* 256 elements are 16 blocks of 16, each a task: 15 forks, 4 deep. */
TEST(a_parallel_operation_costs_its_forks_its_reads_and_its_result)
{
    ints array = ints_new(256, 0);
    assert_cost(measured(tabulate, &array), .work = 15 + 256, .span = 4 + 1, .forks = 15);
    assert_cost(measured(map, &array), .work = 15 + 256 + 256, .span = 4 + 1 + 1, .leaf_gets = 256,
                .forks = 15);
    pfa_cost one_pass = {.work = 15 + 256, .span = 4 + 1, .leaf_gets = 256, .forks = 15};
    assert_costs_equal(measured(for_each, &array), one_pass);
    assert_costs_equal(measured(reduce, &array), one_pass);
    assert_cost(measured(filter, &array), .work = 30 + 512 + 16, .span = 5 + 5 + 1,
                .leaf_gets = 512, .forks = 30);
    assert_cost(measured(scan, &array), .work = 29 + 496 + 256, .span = 5 + 5 + 1,
                .leaf_gets = 240 + 256, .forks = 14 + 15);
    assert_cost(measured(sort, &array), .work = 256 + 256 * 8 + 256, .span = 1 + 256 * 8 + 1,
                .leaf_gets = 256);
    assert_cost(measured(copy_in_parallel, &array), .work = 256 + 256, .span = 2, .leaf_gets = 256);
    assert_cost(measured(fork_sides, &(struct sides){for_each, set_once, &array}),
                .work = 1 + 15 + 256 * 8 + 1, .span = 1 + 5, .interior_gets = 256, .leaf_sets = 1,
                .forks = 16);
    ints_release(array);
}

TEST(a_long_sort_has_n_log_n_work_and_much_parallelism)
{
    ints array = ints_new(1 << 16, 0);
    pfa_cost cost = measured(sort, &array);
    assert_in_range(cost.work, 16 << 16, 19 << 16);
    assert_true(cost.work / cost.span > 30);
    ints_release(array);
}

static pfa_status update_in_cell(pfa_array *current, void *unused)
{
    (void)unused;
    return pfa_update(current, 0, items);
}

static pfa_status get_in_cell(pfa_array current, void *unused)
{
    (void)unused;
    return pfa_get(current, 0, &(int32_t){0});
}

static void load(void *cell)
{
    pfa_release(pfa_cell_load(cell));
}

static void view(void *cell)
{
    assert_ok(pfa_cell_view(cell, get_in_cell, NULL));
}

static void modify(void *cell)
{
    assert_ok(pfa_cell_modify(cell, update_in_cell, NULL));
}

static void store(void *cell)
{
    assert_ok(pfa_cell_store(cell, (pfa_array){0}));
    assert_ok(pfa_cell_flush(cell));
}

TEST(a_cell_costs_one_step_and_writing_it_under_a_fork_is_inexact)
{
    ints array = ints_new(LENGTH, 0);
    pfa_cell *cell = pfa_cell_new(array.raw);
    ints_release(array);
    assert_cost(measured(load, cell), .work = 1, .span = 1);
    assert_cost(measured(modify, cell), .work = 2, .span = 2, .leaf_sets = 1);
    assert_cost(measured(fork_sides, &(struct sides){view, load, cell}), .work = 4, .span = 3,
                .leaf_gets = 1, .forks = 1);
    assert_true(measured(fork_sides, &(struct sides){do_nothing, modify, cell}).inexact);
    assert_cost(measured(store, cell), .work = 1, .span = 1);
    assert_true(measured(fork_sides, &(struct sides){store, do_nothing, cell}).inexact);
    pfa_cell_free(cell);
}

/* ---- Other prices ---- */

static uint64_t constant(size_t length, void *price)
{
    (void)length;
    return *(uint64_t *)price;
}

static pfa_cost cost_with(pfa_prices prices, pfa_task_fn *left, pfa_task_fn *right)
{
    ints array = ints_new(LENGTH, 0);
    assert_ok(pfa_cost_set_prices(&prices));
    pfa_cost cost = measured(fork_sides, &(struct sides){left, right, &array});
    assert_ok(pfa_cost_set_prices(NULL));
    ints_release(array);
    return cost;
}

TEST(prices_that_are_left_out_keep_their_defaults)
{
    pfa_prices prices = {.leaf_set = constant, .context = &(uint64_t){5}};
    assert_int_equal(cost_with(prices, get_once, set_once).work, 1 + 7 + 5);
}

TEST(an_interior_price_is_never_below_the_leaf_price)
{
    pfa_prices prices = {.leaf_get = constant, .context = &(uint64_t){50}};
    assert_int_equal(cost_with(prices, get_once, set_once).work, 1 + 50 + 1);
}

static void charge_too_much(void *unused)
{
    (void)unused;
    pfa_cost_charge(UINT64_MAX - 1);
    pfa_cost_charge(5);
}

TEST(sums_stop_rather_than_wrap_round)
{
    pfa_prices prices = {.interior_get = constant, .context = &(uint64_t){UINT64_MAX / 2}};
    assert_int_equal(cost_with(prices, read_5, set_once).work, UINT64_MAX);
    assert_cost(cost_with(prices, charge_too_much, charge_too_much), .work = UINT64_MAX,
                .span = UINT64_MAX, .forks = 1);
}

static void try_to_set_prices(void *unused)
{
    (void)unused;
    assert_status(pfa_cost_set_prices(NULL), PFA_EINVAL);
}

TEST(prices_cannot_change_during_a_measurement)
{
    measured(try_to_set_prices, NULL);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(on_a_leaf_only_sets_make_it_interior),
        cmocka_unit_test(on_an_interior_version_every_get_is_dear_but_only_the_first_set),
        cmocka_unit_test(an_interior_get_costs_the_logarithm_rounded_up),
        cmocka_unit_test(lending_is_one_step_however_many_blocks_it_takes),
        cmocka_unit_test(an_update_in_place_makes_a_new_leaf),
        cmocka_unit_test(growth_is_free_but_is_reported),
        cmocka_unit_test(backtracking_earns_no_discount_but_is_reported),
        cmocka_unit_test(a_loop_is_a_tree_of_forks_on_any_number_of_workers),
        cmocka_unit_test(a_parallel_operation_costs_its_forks_its_reads_and_its_result),
        cmocka_unit_test(a_long_sort_has_n_log_n_work_and_much_parallelism),
        cmocka_unit_test(a_cell_costs_one_step_and_writing_it_under_a_fork_is_inexact),
        cmocka_unit_test(prices_that_are_left_out_keep_their_defaults),
        cmocka_unit_test(an_interior_price_is_never_below_the_leaf_price),
        cmocka_unit_test(sums_stop_rather_than_wrap_round),
        cmocka_unit_test(prices_cannot_change_during_a_measurement),
    };
    return pfa_cost_enable() != PFA_OK || cmocka_run_group_tests(tests, NULL, NULL);
}
