/* The bounds on time and memory, shown by counting bytes and copies rather than with a clock.
 * Every O(n) step allocates O(n) bytes, so the bytes allocated bound the copying done. */
#include <stdlib.h>

#include "base/compiler.h"
#include "support/heap.h"
#include "support/ints.h"

/* The sanitizers look for other faults, and find them as well at an eighth of the size. Trails are
 * powers of two, so a history then weighs as many flat arrays as the budgets allow for. */
#define N ((size_t)(ADDRESS_SANITIZER || THREAD_SANITIZER ? 125000 : 1000000))
#define FLAT (N * sizeof(int32_t))

static struct heap heap;
static const pfa_type counted = {.size = sizeof(int32_t), .allocator = &heap.allocator};
static uint64_t random_state;

static int set_up(void **state)
{
    (void)state;
    heap_init(&heap);
    return 0;
}

static int check_nothing_is_left(void **state)
{
    (void)state;
    return heap.bytes == 0 ? 0 : -1;
}

/* Cheaper than an assertion, in loops of millions. */
static void must(pfa_status status)
{
    if (status != PFA_OK)
        fail_msg("%s", pfa_strerror(status));
}

static void update_randomly(ints *array, size_t count)
{
    for (size_t k = 0; k < count; k++)
        must(ints_update(array, random_below(&random_state, ints_length(*array)), -1));
}

static void assert_counting(ints array)
{
    for (size_t index = 0; index < ints_length(array); index++)
        if (ints_get(array, index) != (int32_t)index)
            fail_msg("element %zu has changed", index);
}

/* Fails as soon as `copies` more copies of the array have been made, so a cliff is quick to show.
 */
static size_t budget(size_t copies)
{
    return heap.allocated + copies * FLAT;
}

static void assert_within(size_t allowed)
{
    if (heap.allocated > allowed)
        fail_msg("over budget by %zu bytes", heap.allocated - allowed);
}

TEST(an_array_that_never_had_an_old_version_holds_no_history)
{
    ints array = counting_with(&counted, N);
    size_t allowed = budget(0);
    for (size_t k = 0; k < 1000; k++) {
        ints_release(ints_retain(array));
        update_randomly(&array, 10);
        must(ints_pop(&array, NULL));
        must(ints_push(&array, 1));
    }
    assert_within(allowed);
    assert_int_equal(info_of(array.raw).history_bytes, 0);
    assert_int_equal(info_of(array.raw).bytes, heap.bytes);
    assert_true(heap.bytes < FLAT * 11 / 10);
    ints_release(array);
}

TEST(three_ints_take_under_128_bytes_in_every_version)
{
    ints array = counting_with(&counted, 3);
    ints next = ints_set(array, 0, 1);
    assert_true(heap.bytes / 2 + 2 * sizeof(size_t) + sizeof(ints) <=
                128); /* malloc's part, the handle */
    ints_release(next);
    ints_release(array);
}

TEST(an_old_version_held_through_millions_of_sets_pins_linear_memory)
{
    ints old = counting_with(&counted, N);
    ints array = ints_retain(old);
    size_t allowed = budget(16);
    for (size_t k = 0; k < 4 * N; k++) {
        ints next = ints_set(array, k % 2 ? 0 : random_below(&random_state, N), -1);
        ints_release(array);
        array = next;
        assert_within(allowed);
    }
    assert_int_equal(info_of(array.raw).copies, 1);
    assert_counting(old);
    ints_release(array);
    ints_release(old);
}

TEST(a_version_that_updates_leave_behind_gets_its_values_back)
{
    ints old = counting_with(&counted, N);
    ints array = ints_retain(old);
    update_randomly(&array, 2 * N);
    assert_int_equal(info_of(old.raw).age, 0);
    assert_false(ints_is_leaf(old));
    assert_counting(old);
    ints_release(array);
    ints_release(old);
}

TEST(a_sliding_window_of_snapshots_never_copies)
{
    ints array = counting_with(&counted, N);
    ints window[8] = {0};
    size_t allowed = budget(7);
    for (size_t k = 0; k < 3 * N / 1024; k++) {
        ints_release(window[k % 8]);
        window[k % 8] = ints_retain(array);
        update_randomly(&array, 1024);
        assert_within(allowed);
    }
    assert_int_equal(info_of(array.raw).copies, 0);
    assert_int_equal(info_of(array.raw).bytes, heap.bytes);
    for (size_t k = 0; k < 8; k++)
        ints_release(window[k]);
    ints_release(array);
}

/* Tries `depth` changes from `base` and abandons them, again and again. */
static void probe(ints base, size_t depth, size_t times, size_t allowed)
{
    for (size_t k = 0; k < times; k++) {
        ints attempt = ints_set(base, k % N, -1);
        update_randomly(&attempt, depth - 1);
        must(ints_error(attempt));
        ints_release(attempt);
        assert_within(allowed);
    }
}

TEST(setting_from_one_base_and_releasing_never_copies)
{
    ints base = counting_with(&counted, N);
    size_t allowed = budget(7);
    probe(base, 1, 3 * N, allowed);
    probe(base, 100, N / 50, allowed);
    assert_counting(base);
    ints_release(base);
}

TEST(going_back_to_a_snapshot_never_copies)
{
    ints array = counting_with(&counted, N);
    size_t allowed = budget(7);
    for (size_t k = 0; k < N / 2; k++) {
        ints snapshot = ints_retain(array);
        update_randomly(&array, 2);
        ints_release(array);
        array = snapshot;
        must(ints_update(&array, k, (int32_t)k));
        assert_within(allowed);
    }
    assert_counting(array);
    ints_release(array);
}

/* The number of updates after a snapshot that a store takes without a rebase. */
static size_t trail_limit(void)
{
    ints root = counting_with(&counted, N);
    ints array = ints_retain(root);
    size_t limit = 0;
    for (update_randomly(&array, 1); info_of(array.raw).copies == 0; limit++)
        update_randomly(&array, 1);
    ints_release(array);
    ints_release(root);
    return limit;
}

TEST(backtracking_across_the_end_of_the_trail_copies_only_a_few_times)
{
    size_t limit = trail_limit();
    assert_true(limit > N / 2);
    for (size_t short_of = 0; short_of < 4; short_of += 3) {
        ints root = counting_with(&counted, N);
        ints base = ints_retain(root);
        update_randomly(&base, limit - short_of);
        assert_int_equal(info_of(base.raw).copies, 0);
        probe(base, short_of + 2, N / 4, budget(4));
        assert_counting(root);
        ints_release(base);
        ints_release(root);
    }
}

TEST(backtracking_across_the_capacity_copies_only_a_few_times)
{
    ints base = counting_with(&counted, N);
    size_t allowed = budget(12);
    for (size_t k = 0; k < N; k++) {
        ints attempt = ints_retain(base);
        must(ints_push(&attempt, 1));
        must(ints_push(&attempt, 2));
        ints_release(attempt);
        assert_within(allowed);
    }
    assert_counting(base);
    ints_release(base);
}

TEST(a_search_that_looks_before_each_step_is_amortised)
{
    ints root = counting_with(&counted, N);
    ints array = ints_retain(root);
    size_t allowed = budget(20);
    for (size_t k = 0; k < 2 * N; k++) {
        probe(array, 1, 1, allowed);
        update_randomly(&array, 1);
    }
    ints_release(array);
    ints_release(root);
}

TEST(keeping_every_version_takes_at_most_32_bytes_of_history_each)
{
    size_t limit = trail_limit();
    ints *kept = malloc((limit + 1) * sizeof *kept);
    assert_non_null(kept);
    kept[0] = counting_with(&counted, N);
    for (size_t k = 0; k < limit; k++)
        kept[k + 1] = ints_set(kept[k], k % 3, (int32_t)k);
    assert_true(info_of(kept[limit].raw).history_bytes <= 32 * limit);
    for (size_t k = 3; k <= limit; k++)
        if (ints_get(kept[k], (k - 3) % 3) != (int32_t)k - 3)
            fail_msg("version %zu is wrong", k);
    for (size_t k = 0; k <= limit; k++)
        ints_release(kept[k]);
    free(kept);
}

TEST(pushes_double_and_pops_give_memory_back)
{
    ints array = counting_with(&counted, 0);
    size_t allowed = budget(5);
    for (size_t k = 0; k < N; k++)
        must(ints_push(&array, (int32_t)k));
    assert_within(allowed);
    while (ints_length(array) > 10)
        must(ints_pop(&array, NULL));
    assert_true(heap.bytes < 32768);
    assert_counting(array);
    ints_release(array);
}

static void pop_under_a_snapshot(ints *array)
{
    ints snapshot = ints_retain(*array);
    must(ints_pop(array, NULL));
    ints_release(snapshot);
}

/* As in a cell, whose array is never written through its only handle. */
TEST(pops_give_memory_back_while_an_older_version_is_held)
{
    ints array = counting_with(&counted, N);
    size_t allowed = budget(9);
    while (ints_length(array) > 10)
        pop_under_a_snapshot(&array);
    assert_within(allowed);
    assert_in_range(heap.bytes, 0, 1 << 18);
    assert_counting(array);
    ints_release(array);
}

TEST(a_shared_array_that_has_no_memory_to_shrink_into_stays_where_it_is)
{
    ints array = counting_with(&counted, N);
    pop_under_a_snapshot(&array);
    heap_fail_after(&heap, 0);
    while (ints_length(array) > 10)
        pop_under_a_snapshot(&array);
    assert_counting(array);
    ints_release(array);
}

TEST(backtracking_across_the_point_of_shrinking_copies_only_a_few_times)
{
    ints base = counting_with(&counted, N);
    size_t crossings = 0;
    while (info_of(base.raw).copies == 0 && ints_length(base) > 0) {
        size_t allowed = budget(8);
        for (bool crossed = true; crossed; crossings += crossed) {
            ints attempt = ints_retain(base);
            must(ints_pop(&attempt, NULL));
            crossed = info_of(attempt.raw).copies > 0;
            ints_release(attempt);
            assert_within(allowed);
        }
        pop_under_a_snapshot(&base);
    }
    assert_in_range(crossings, 1, 64);
    ints_release(base);
}

TEST(history_goes_once_it_has_paid_for_itself_or_on_request)
{
    ints array = counting_with(&counted, N);
    for (int compact = 0; compact < 2; compact++) {
        ints snapshot = ints_retain(array);
        update_randomly(&array, compact ? 1 : trail_limit() - 1);
        ints_release(snapshot);
        assert_true(info_of(array.raw).history_bytes > 0);
        must(compact ? pfa_compact(&array.raw) : ints_update(&array, 0, 0));
        assert_true(heap.bytes < FLAT * 11 / 10);
    }
    ints_release(array);
}

#define COUNTED(test) cmocka_unit_test_setup_teardown(test, set_up, check_nothing_is_left)

int main(void)
{
    random_state = test_seed();
    const struct CMUnitTest tests[] = {
        COUNTED(an_array_that_never_had_an_old_version_holds_no_history),
        COUNTED(three_ints_take_under_128_bytes_in_every_version),
        COUNTED(an_old_version_held_through_millions_of_sets_pins_linear_memory),
        COUNTED(a_version_that_updates_leave_behind_gets_its_values_back),
        COUNTED(a_sliding_window_of_snapshots_never_copies),
        COUNTED(setting_from_one_base_and_releasing_never_copies),
        COUNTED(going_back_to_a_snapshot_never_copies),
        COUNTED(backtracking_across_the_end_of_the_trail_copies_only_a_few_times),
        COUNTED(backtracking_across_the_capacity_copies_only_a_few_times),
        COUNTED(a_search_that_looks_before_each_step_is_amortised),
        COUNTED(keeping_every_version_takes_at_most_32_bytes_of_history_each),
        COUNTED(pushes_double_and_pops_give_memory_back),
        COUNTED(pops_give_memory_back_while_an_older_version_is_held),
        COUNTED(a_shared_array_that_has_no_memory_to_shrink_into_stays_where_it_is),
        COUNTED(backtracking_across_the_point_of_shrinking_copies_only_a_few_times),
        COUNTED(history_goes_once_it_has_paid_for_itself_or_on_request),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
