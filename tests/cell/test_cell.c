/* What a cell promises to one thread and its subtasks. */
#include "counters.h"

#include "base/compiler.h"
#include "cell/pins.h"
#include "store/handle.h"
#include "watch/watch.h"

#include <limits.h>
#include <pthread.h>
#include <stdlib.h>

static atomic_long mallocs_left = LONG_MAX;

void *__real_malloc(size_t size), *__real_aligned_alloc(size_t align, size_t size);
void *__wrap_malloc(size_t size), *__wrap_aligned_alloc(size_t align, size_t size);

void *__wrap_malloc(size_t size)
{
    return mallocs_left-- > 0 ? __real_malloc(size) : NULL;
}

void *__wrap_aligned_alloc(size_t align, size_t size)
{
    return mallocs_left-- > 0 ? __real_aligned_alloc(align, size) : NULL;
}

static pfa_status increment_then_cancel(pfa_array *current, void *index)
{
    pfa_status status = increment(current, index);
    return status == PFA_OK ? PFA_ECANCELED : status;
}

/* Comes first, while this thread has no pins yet. */
TEST(without_memory_a_cell_keeps_its_value_and_can_be_read)
{
    struct counters counters;
    counters_open(&counters, 100);
    pfa_array other = pfa_new(&counters.type, 1, &(long){5});
    for (long allowed = 0; allowed < 2; allowed++) {
        mallocs_left = allowed;
        assert_null(pfa_cell_new(other));
    }
    long first = -1;
    assert_status(pfa_cell_store(counters.cell, other), PFA_ENOMEM);
    assert_status(pfa_cell_modify(counters.cell, increment, NULL), PFA_ENOMEM);
    assert_ok(pfa_cell_view(counters.cell, view_first, &first));
    assert_int_equal(first, 0);
    mallocs_left = LONG_MAX;
    heap_fail_after(&counters.heap, 0);
    assert_status(pfa_cell_modify(counters.cell, increment, NULL), PFA_ENOMEM);
    assert_int_equal(load_counter(counters.cell, 0), 0);
    pfa_release(other);
    counters_close(&counters);
}

#define LENGTH 40

static void assert_holds(pfa_array array, const long *model)
{
    long items[LENGTH];
    assert_ok(pfa_read(array, 0, LENGTH, items));
    assert_memory_equal(items, model, sizeof items);
}

static pfa_status expect_model(pfa_array current, void *model)
{
    assert_holds(current, model);
    return PFA_ERANGE;
}

TEST(a_cell_behaves_as_a_variable_and_its_loads_as_snapshots)
{
    uint64_t seed = test_seed();
    struct counters counters;
    counters_open(&counters, LENGTH);
    pfa_cell *cell = counters.cell;
    struct model {
        long at[LENGTH];
    } now = {{0}}, then = now;
    pfa_array snapshot = pfa_cell_load(cell);
    for (size_t step = 0; step < test_rounds(20000); step++) {
        size_t index = random_below(&seed, LENGTH), choice = random_below(&seed, 100);
        if (choice < 60) {
            assert_ok(pfa_cell_modify(cell, increment, &index));
            now.at[index]++;
        } else if (choice < 90) {
            assert_status(pfa_cell_modify(cell, increment_then_cancel, &index), PFA_ECANCELED);
        } else if (choice < 96) {
            assert_holds(snapshot, then.at);
            pfa_release(snapshot);
            snapshot = pfa_cell_load(cell);
            then = now;
        } else if (choice < 99) {
            assert_ok(pfa_cell_store(cell, snapshot));
            now = then;
        } else {
            assert_ok(pfa_cell_flush(cell));
        }
        assert_status(pfa_cell_view(cell, expect_model, now.at), PFA_ERANGE);
    }
    pfa_cell_free(cell);
    assert_holds(snapshot, then.at);
    pfa_release(snapshot);
    assert_int_equal(counters.heap.bytes, 0);
}

static pfa_status leave_a_failure(pfa_array *current, void *calls)
{
    ++*(size_t *)calls;
    pfa_array failed = pfa_set(*current, SIZE_MAX, &(long){1});
    pfa_release(*current);
    *current = failed;
    return PFA_OK;
}

TEST(failed_handles_and_missing_arguments_change_nothing)
{
    struct counters counters;
    counters_open(&counters, 10);
    pfa_cell *cell = counters.cell;
    pfa_array failed = pfa_new(&counters.type, SIZE_MAX, NULL);
    size_t calls = 0;
    assert_null(pfa_cell_new(failed));
    assert_status(pfa_cell_store(cell, failed), PFA_ETOOBIG);
    assert_status(pfa_cell_modify(cell, leave_a_failure, &calls), PFA_ERANGE);
    assert_int_equal(calls, 1);
    const pfa_status statuses[] = {
        pfa_error(pfa_cell_load(NULL)),
        pfa_cell_store(NULL, (pfa_array){0}),
        pfa_cell_modify(NULL, increment, NULL),
        pfa_cell_modify(cell, NULL, NULL),
        pfa_cell_view(NULL, view_first, NULL),
        pfa_cell_view(cell, NULL, NULL),
        pfa_cell_flush(NULL),
    };
    for (size_t k = 0; k < sizeof statuses / sizeof *statuses; k++)
        assert_status(statuses[k], PFA_EINVAL);
    pfa_cell_free(NULL);
    assert_int_equal(load_counter(cell, 9), 0);
    counters_close(&counters);
}

static pfa_status push_seven(pfa_array *current, void *unused)
{
    (void)unused;
    longs typed = {*current};
    pfa_status status = longs_push(&typed, 7);
    *current = typed.raw;
    return status;
}

TEST(a_cell_may_hold_the_zero_handle)
{
    pfa_cell *cell = pfa_cell_new((pfa_array){0});
    assert_ok(pfa_cell_modify(cell, push_seven, NULL));
    assert_int_equal(load_counter(cell, 0), 7);
    assert_ok(pfa_cell_store(cell, (pfa_array){0}));
    assert_int_equal(pfa_length(pfa_cell_load(cell)), 0);
    pfa_cell_free(cell);
}

static pfa_status push_then_cancel(pfa_array *current, void *unused)
{
    pfa_status status = push_seven(current, unused);
    return status == PFA_OK ? PFA_ECANCELED : status;
}

/* The bytes allocated for each write, which is a measure of copying. The snapshot stops the trail
 * from being reused, so the writes run into every limit of the store on their way. */
static size_t bytes_per_write(pfa_modify_fn *cancelled, pfa_modify_fn *kept)
{
    const size_t length = 2000, rounds = 3 * length, cancels = 4;
    struct counters counters;
    counters_open(&counters, length);
    pfa_array snapshot = pfa_cell_load(counters.cell);
    for (size_t round = 0; round < rounds; round++) {
        for (size_t k = 0; k < cancels; k++)
            assert_status(pfa_cell_modify(counters.cell, cancelled, NULL), PFA_ECANCELED);
        assert_ok(pfa_cell_modify(counters.cell, kept, NULL));
    }
    pfa_release(snapshot);
    counters_close(&counters);
    return counters.heap.allocated / (rounds * (cancels + 1));
}

/* A copy for each would be 16,000 bytes. */
TEST(a_cancelled_modify_does_not_make_the_next_one_copy)
{
    assert_in_range(bytes_per_write(increment_then_cancel, increment), 0, 100);
    assert_in_range(bytes_per_write(push_then_cancel, increment), 0, 100);
    assert_in_range(bytes_per_write(push_then_cancel, push_seven), 0, 100);
}

/* The versions that are rolled back must not wait for a batch, or they would prevent the rewind. */
TEST(storing_an_earlier_version_does_not_make_the_next_modify_copy)
{
    const size_t length = 200000;
    struct counters counters;
    counters_open(&counters, length);
    assert_ok(pfa_cell_modify(counters.cell, increment, NULL));
    size_t allocated = counters.heap.allocated;
    for (size_t round = 0; round < 5; round++) {
        pfa_array earlier = pfa_cell_load(counters.cell);
        for (size_t k = 0; k < 3; k++)
            assert_ok(pfa_cell_modify(counters.cell, increment, NULL));
        assert_ok(pfa_cell_store(counters.cell, earlier));
        pfa_release(earlier);
        assert_int_equal(load_counter(counters.cell, 0), 1);
    }
    assert_in_range(counters.heap.allocated - allocated, 0, length);
    counters_close(&counters);
}

struct reentry {
    pfa_cell *outer, *inner;
    atomic_size_t refused, read;
    sem_t stolen;
    pthread_t modifier;
};

static void write_again(size_t begin, size_t end, void *context)
{
    struct reentry *reentry = context;
    if (!pthread_equal(pthread_self(), reentry->modifier))
        sem_post(&reentry->stolen);
    else if (begin == 0 && !wait_for(&reentry->stolen))
        return;
    for (; begin < end; begin++) {
        reentry->refused += pfa_cell_modify(reentry->outer, increment, NULL) == PFA_EDEADLK &&
                            pfa_cell_store(reentry->outer, (pfa_array){0}) == PFA_EDEADLK &&
                            pfa_cell_flush(reentry->outer) == PFA_EDEADLK;
        reentry->read += load_counter(reentry->outer, 0) == 0;
    }
}

static pfa_status fork_writers(pfa_array *current, void *reentry)
{
    pfa_status status = increment(current, NULL);
    pfa_parallel_for(0, 100, 1, write_again, reentry);
    return pfa_pool_shutdown() == PFA_EDEADLK ? status : PFA_EINVAL;
}

static pfa_status modify_inner(pfa_array *current, void *context)
{
    struct reentry *reentry = context;
    pfa_status status = increment(current, NULL);
    return status == PFA_OK ? pfa_cell_modify(reentry->inner, fork_writers, reentry) : status;
}

TEST(writing_a_cell_from_inside_its_modify_is_refused_on_any_thread)
{
    assert_ok(pfa_pool_configure(&(pfa_pool_options){.workers = 3}));
    struct counters outer, inner;
    counters_open(&outer, 100);
    counters_open(&inner, 100);
    struct reentry reentry = {.outer = outer.cell, .inner = inner.cell, .modifier = pthread_self()};
    sem_init(&reentry.stolen, 0, 0);
    assert_ok(pfa_cell_modify(outer.cell, modify_inner, &reentry));
    assert_int_equal(reentry.refused, 100);
    assert_int_equal(reentry.read, 100);
    assert_int_equal(load_counter(outer.cell, 0), 1);
    assert_int_equal(load_counter(inner.cell, 0), 1);
    counters_close(&outer);
    counters_close(&inner);
}

static pfa_status expect_one_handle(pfa_array current, void *unused)
{
    (void)unused;
    return is_only_handle(real_handle(current, THIS_CALL)) ? PFA_OK : PFA_EINVAL;
}

TEST(a_view_takes_no_reference)
{
    struct counters counters;
    counters_open(&counters, 100);
    assert_ok(pfa_cell_view(counters.cell, expect_one_handle, NULL));
    counters_close(&counters);
}

/* Each level replaces the array that it is viewing, and has the cell let go of all it can. */
static pfa_status replace_while_viewing(pfa_array current, void *context)
{
    struct counters *counters = context;
    long depth = longs_get((longs){current}, 0);
    pfa_array deeper = pfa_new(&counters->type, 100, &(long){depth + 1});
    assert_ok(pfa_cell_store(counters->cell, deeper));
    pfa_release(deeper);
    size_t before = counters->heap.bytes;
    assert_ok(pfa_cell_flush(counters->cell));
    assert_int_equal(counters->heap.bytes, before);
    if (depth < 2 * PINS_PER_THREAD)
        assert_ok(pfa_cell_view(counters->cell, replace_while_viewing, counters));
    assert_int_equal(longs_get((longs){current}, 99), depth);
    return PFA_OK;
}

TEST(views_nest_and_may_write_the_cell)
{
    struct counters counters;
    counters_open(&counters, 100);
    size_t one_array = counters.heap.bytes;
    assert_ok(pfa_cell_view(counters.cell, replace_while_viewing, &counters));
    assert_ok(pfa_cell_flush(counters.cell));
    assert_int_equal(counters.heap.bytes, one_array);
    counters_close(&counters);
}

TEST(a_large_array_is_freed_as_soon_as_it_is_replaced)
{
    struct counters counters;
    counters_open(&counters, 200000);
    assert_ok(pfa_cell_store(counters.cell, (pfa_array){0}));
    assert_int_equal(counters.heap.bytes, 0);
    counters_close(&counters);
}

TEST(small_arrays_that_own_large_ones_do_not_pile_up)
{
    struct counters counters;
    counters_open(&counters, 1000);
    size_t one_array = counters.heap.bytes;
    pfa_type nested = {
        .size = sizeof(pfa_array), .retain = pfa_nested_retain, .release = pfa_nested_release};
    for (int round = 0; round < 200; round++) {
        pfa_array inner = pfa_new(&counters.type, 1000, NULL), outer = pfa_new(&nested, 1, &inner);
        assert_ok(pfa_cell_store(counters.cell, outer));
        pfa_release(inner);
        pfa_release(outer);
        assert_in_range(counters.heap.bytes, one_array, 17 * one_array);
    }
    counters_close(&counters);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(without_memory_a_cell_keeps_its_value_and_can_be_read),
        cmocka_unit_test(a_cell_behaves_as_a_variable_and_its_loads_as_snapshots),
        cmocka_unit_test(failed_handles_and_missing_arguments_change_nothing),
        cmocka_unit_test(a_cell_may_hold_the_zero_handle),
        cmocka_unit_test(a_cancelled_modify_does_not_make_the_next_one_copy),
        cmocka_unit_test(storing_an_earlier_version_does_not_make_the_next_modify_copy),
        cmocka_unit_test(writing_a_cell_from_inside_its_modify_is_refused_on_any_thread),
        cmocka_unit_test(a_view_takes_no_reference),
        cmocka_unit_test(views_nest_and_may_write_the_cell),
        cmocka_unit_test(a_large_array_is_freed_as_soon_as_it_is_replaced),
        cmocka_unit_test(small_arrays_that_own_large_ones_do_not_pile_up),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
