/* The meter among other threads, at scale, and short of memory. */
#include "costs.h"

#include <pthread.h>
#include <stdatomic.h>
#include <stdlib.h>

#include "cost/meter.h"
#include "watch/table.h"

#define LENGTH 100

static atomic_bool refusing;

void *__real_calloc(size_t count, size_t size), *__real_realloc(void *block, size_t size);
void *__wrap_calloc(size_t count, size_t size), *__wrap_realloc(void *block, size_t size);

void *__wrap_calloc(size_t count, size_t size)
{
    return refusing ? NULL : __real_calloc(count, size);
}

void *__wrap_realloc(void *block, size_t size)
{
    return refusing ? NULL : __real_realloc(block, size);
}

static void count_call(void *calls)
{
    ++*(int *)calls;
}

/* This comes first, and leaves the mode on for the rest. */
TEST(the_mode_can_be_turned_on_only_before_the_first_array)
{
    int calls = 0;
    pfa_cost cost;
    assert_false(pfa_cost_is_enabled());
    assert_status(pfa_cost_measure(count_call, &calls, &cost), PFA_EINVAL);
    pfa_cost_charge(1);
    pfa_cost_region("unmetered", count_call, &calls);
    assert_status(pfa_error(pfa_new(NULL, 1, NULL)), PFA_EINVAL);

    assert_ok(pfa_cost_enable());
    assert_ok(pfa_cost_enable());
    assert_true(pfa_cost_is_enabled());
    assert_status(pfa_cost_measure(NULL, NULL, &cost), PFA_EINVAL);
    assert_status(pfa_cost_measure(count_call, &calls, NULL), PFA_EINVAL);
    assert_int_equal(calls, 1);
    assert_cost(measured(count_call, &calls), .work = 0);

    bool checking = pfa_check_is_enabled();
    ints_release(ints_new(1, 0));
    assert_status(pfa_cost_enable(), PFA_EINVAL);
    assert_status(pfa_check_enable(), PFA_EINVAL);
    assert_true(pfa_cost_is_enabled() && pfa_check_is_enabled() == checking);
}

/* ---- Other threads ---- */

static void *run_left(void *sides)
{
    ((struct sides *)sides)->left(((struct sides *)sides)->argument);
    return NULL;
}

static void on_another_thread(pfa_task_fn *fn, void *argument)
{
    pthread_t thread;
    assert_int_equal(pthread_create(&thread, NULL, run_left, &(struct sides){fn, NULL, argument}),
                     0);
    pthread_join(thread, NULL);
}

static void get_then_let_another_set(void *array)
{
    get_once(array);
    on_another_thread(set_once, array);
}

static void let_another_set_then_get(void *array)
{
    on_another_thread(set_once, array);
    get_once(array);
}

static void use_own_array(void *unused)
{
    (void)unused;
    ints array = ints_new(LENGTH, 0);
    fork_sides(&(struct sides){set_once, set_once, &array});
    pfa_cost_charge(1000);
    ints_release(array);
}

static void let_others_keep_to_themselves(void *array)
{
    on_another_thread(get_once, array);
    on_another_thread(use_own_array, NULL);
    get_once(array);
}

static pfa_cost on_a_new_array(pfa_task_fn *fn)
{
    ints array = ints_new(LENGTH, 0);
    pfa_cost cost = measured(fn, &array);
    ints_release(array);
    return cost;
}

TEST(a_set_by_another_thread_is_inexact_in_either_order)
{
    assert_true(on_a_new_array(get_then_let_another_set).inexact);
    assert_true(on_a_new_array(let_another_set_then_get).inexact);
}

TEST(what_other_threads_do_is_not_counted)
{
    assert_cost(on_a_new_array(let_others_keep_to_themselves), .work = 1, .span = 1,
                .leaf_gets = 1);
}

static void let_another_set_then_measure(void *array)
{
    on_another_thread(set_once, array);
    assert_cost(measured(get_once, array), .work = 7, .span = 1, .interior_gets = 1);
}

TEST(a_set_before_a_measurement_leaves_that_one_exact)
{
    ints array = ints_new(LENGTH, 0);
    let_another_set_then_measure(&array);
    ints_release(array);
    assert_true(on_a_new_array(let_another_set_then_measure).inexact);
}

static void replace_with_new(void *array)
{
    ints_release(*(ints *)array);
    *(ints *)array = ints_new(LENGTH, 0);
}

static void pass_from_left_to_right(void *array)
{
    fork_sides(&(struct sides){replace_with_new, get_once, array});
}

TEST(a_version_that_passes_between_the_sides_of_a_fork_is_inexact)
{
    assert_true(on_a_new_array(pass_from_left_to_right).inexact);
}

struct crowd {
    ints shared;
    atomic_int wrong;
};

static void read_shared_and_use_own(void *shared)
{
    pfa_par(get_once, shared, use_own_array, NULL);
}

static void measure_alongside(size_t begin, size_t end, void *context)
{
    struct crowd *crowd = context;
    for (size_t k = begin; k < end; k++) {
        pfa_cost cost;
        crowd->wrong +=
            pfa_cost_measure(read_shared_and_use_own, &crowd->shared, &cost) != PFA_OK ||
            cost.work != 1 + 1 + LENGTH + 1 + 1 + LENGTH + 1000 || cost.span != 1004 ||
            cost.inexact;
    }
}

TEST(tasks_of_the_pool_can_measure_at_once_and_share_what_they_read)
{
    assert_ok(pfa_pool_configure(&(pfa_pool_options){.workers = 4}));
    struct crowd crowd = {.shared = ints_new(LENGTH, 0)};
    pfa_parallel_for(0, test_rounds(5000), 1, measure_alongside, &crowd);
    assert_int_equal(crowd.wrong, 0);
    ints_release(crowd.shared);
    assert_ok(pfa_pool_shutdown());
}

/* ---- Scale ---- */

#define DEPTH ((size_t)5000)

struct level {
    ints *array;
    size_t depth;
    pfa_task_fn *at_bottom;
};

/* Each level gets on the left, beside everything that lies below it on the right. */
static void descend(void *argument)
{
    const struct level *level = argument;
    if (level->depth == DEPTH)
        level->at_bottom(level->array);
    else
        pfa_par(get_once, level->array, descend,
                &(struct level){level->array, level->depth + 1, level->at_bottom});
}

TEST(a_set_deep_down_recharges_the_gets_at_every_level_above)
{
    ints array = ints_new(LENGTH, 0);
    assert_cost(measured(descend, &(struct level){&array, 0, do_nothing}), .work = 2 * DEPTH,
                .span = DEPTH + 1, .leaf_gets = DEPTH, .forks = DEPTH);
    assert_cost(measured(descend, &(struct level){&array, 0, set_once}), .work = 8 * DEPTH + 1,
                .span = DEPTH + 1, .interior_gets = DEPTH, .leaf_sets = 1, .forks = DEPTH);
    ints_release(array);
}

static void get_and_make_garbage(size_t begin, size_t end, void *array)
{
    (void)begin, (void)end;
    get_once(array);
    use_own_array(NULL);
}

static void loop_and_look_at_notes(void *array)
{
    pfa_parallel_for(0, 1 << 15, 1, get_and_make_garbage, array);
    const struct label *label = &pfa_record_borrowed(((ints *)array)->raw, THIS_CALL)->label;
    assert_in_range(note_about(&pfa_thread_meter->notes, label)->capacity, 1, 2 * (2 * 15 + 1));
}

TEST(memory_follows_the_live_versions_and_not_the_operations)
{
    uint32_t before = pfa_records.slots;
    assert_int_equal(on_a_new_array(loop_and_look_at_notes).leaf_gets, 1 << 15);
    /* Check mode remembers some dead versions. */
    assert_in_range(pfa_records.slots - before, 0, pfa_check_is_enabled() ? 4096 + 4 : 4);
}

/* ---- Shortage ---- */

static void refuse_and_get(void *array)
{
    refusing = true;
    get_once(array);
}

static void run_short_of_notes(void *array)
{
    fork_sides(&(struct sides){refuse_and_get, get_once, array});
    refusing = false;
}

static void run_short_of_forks(void *array)
{
    refusing = true;
    run_short_of_notes(array);
}

TEST(a_meter_short_of_memory_runs_the_program_and_is_inexact)
{
    pfa_cost notes = on_a_new_array(run_short_of_notes), forks = on_a_new_array(run_short_of_forks);
    assert_true(notes.inexact && forks.inexact);
    assert_int_equal(notes.leaf_gets + forks.leaf_gets, 4);
}

TEST(a_call_with_no_record_for_its_result_changes_nothing)
{
    ints array = ints_new(LENGTH, 7), *hoard = malloc((1 << 16) * sizeof *hoard);
    size_t count = 0;
    refusing = true;
    while (count < 1 << 16 && ints_error(hoard[count] = ints_new(1, 0)) == PFA_OK)
        count++;
    pfa_status set = ints_error(ints_set(array, 0, 1)), update = ints_update(&array, 0, 1);
    pfa_status compact = pfa_compact(&array.raw);
    refusing = false;
    assert_true(set == PFA_ENOMEM && update == PFA_ENOMEM && compact == PFA_ENOMEM);
    assert_int_equal(ints_get(array, 0), 7);
    assert_true(ints_is_leaf(array));
    assert_int_equal(measured(set_once, &array).leaf_sets, 1);
    while (count > 0)
        ints_release(hoard[--count]);
    free(hoard);
    ints_release(array);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(the_mode_can_be_turned_on_only_before_the_first_array),
        cmocka_unit_test(a_set_by_another_thread_is_inexact_in_either_order),
        cmocka_unit_test(what_other_threads_do_is_not_counted),
        cmocka_unit_test(a_set_before_a_measurement_leaves_that_one_exact),
        cmocka_unit_test(a_version_that_passes_between_the_sides_of_a_fork_is_inexact),
        cmocka_unit_test(tasks_of_the_pool_can_measure_at_once_and_share_what_they_read),
        cmocka_unit_test(a_set_deep_down_recharges_the_gets_at_every_level_above),
        cmocka_unit_test(memory_follows_the_live_versions_and_not_the_operations),
        cmocka_unit_test(a_meter_short_of_memory_runs_the_program_and_is_inexact),
        cmocka_unit_test(a_call_with_no_record_for_its_result_changes_nothing),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
