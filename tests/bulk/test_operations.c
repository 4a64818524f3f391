/* What every parallel operation promises. */
#include "fixture.h"

#include "base/compiler.h"

#include <limits.h>
#include <pthread.h>
#include <stdlib.h>

static void check_all(struct fixture *fixture, pfa_array input, struct numbers numbers)
{
    for (size_t op = 0; op < OPERATIONS; op++)
        assert_ok(check_operation(&operations[op], fixture, input, numbers));
}

static void check_all_on_a_leaf(struct fixture *fixture, uint64_t *seed, size_t length)
{
    struct numbers numbers = random_numbers(seed, length);
    pfa_array input = array_of(fixture, numbers);
    check_all(fixture, input, numbers);
    assert_true(pfa_is_leaf(input));
    assert_holds(fixture, input, numbers);
    pfa_release(input);
    free(numbers.at);
}

TEST(each_agrees_with_a_loop_at_every_length_on_any_pool)
{
    uint64_t seed = test_seed();
    const size_t pools[] = {1, 2, 5, 64};
    for (size_t pool = 0; pool < 4; pool++) {
        struct fixture fixture;
        use_workers(pools[pool]);
        fixture_open(&fixture, 4, 0, false);
        for (size_t length = 0; length < 3000; length += 1 + random_below(&seed, length / 4 + 1))
            check_all_on_a_leaf(&fixture, &seed, length);
        fixture_close(&fixture);
    }
}

TEST(elements_may_have_any_size_and_alignment_and_hooks_balance)
{
    uint64_t seed = test_seed();
    use_workers(3);
    const struct {
        size_t size, align, length;
    } shapes[] = {{2, 0, 9000},  {3, 0, 1025},    {8, 8, 4096},     {16, 16, 3001}, {24, 8, 777},
                  {64, 64, 600}, {256, 256, 300}, {4096, 4096, 70}, {10001, 0, 300}};
    for (size_t shape = 0; shape < sizeof shapes / sizeof *shapes; shape++) {
        struct fixture fixture;
        fixture_open(&fixture, shapes[shape].size, shapes[shape].align, shape % 2 == 0);
        check_all_on_a_leaf(&fixture, &seed, 1);
        check_all_on_a_leaf(&fixture, &seed, shapes[shape].length);
        fixture_close(&fixture);
    }
}

/* Long enough for strips of several blocks, and a copy in several tasks. */
#define LONG_SIZE (THREAD_SANITIZER ? 2048 : 64)
#define LONG_LENGTH (THREAD_SANITIZER ? 4200 : 140000)

TEST(long_arrays_agree_too)
{
    uint64_t seed = test_seed();
    struct fixture fixture;
    use_workers(3);
    fixture_open(&fixture, LONG_SIZE, 0, true);
    check_all_on_a_leaf(&fixture, &seed, LONG_LENGTH);
    fixture_close(&fixture);
}

TEST(an_interior_version_gives_its_own_values)
{
    uint64_t seed = test_seed();
    struct fixture fixture;
    use_workers(3);
    fixture_open(&fixture, 8, 0, true);
    struct numbers numbers = random_numbers(&seed, 5000);
    pfa_array input = array_of(&fixture, numbers), newer = pfa_retain(input);
    for (size_t writes = 1; writes < 5000; writes *= 5) {
        for (size_t k = 0; k < writes; k++)
            assert_ok(scribble(&fixture, &newer, &seed));
        assert_false(pfa_is_leaf(input));
        check_all(&fixture, input, numbers);
    }
    pfa_release(newer);
    pfa_release(input);
    free(numbers.at);
    fixture_close(&fixture);
}

struct setter {
    struct fixture *fixture;
    pfa_array input;
    uint64_t seed;
    atomic_bool started, stop;
};

/* Each release lets the next round rewind, so the input's own storage is written throughout. */
static void *keep_setting(void *argument)
{
    struct setter *setter = argument;
    while (!setter->stop) {
        pfa_array newer = pfa_retain(setter->input);
        for (size_t writes = 1 + random_below(&setter->seed, 500); writes > 0; writes--)
            setter->fixture->faults += scribble(setter->fixture, &newer, &setter->seed) != PFA_OK;
        pfa_release(newer);
        setter->started = true;
    }
    return NULL;
}

TEST(results_stay_right_while_another_thread_sets_the_input)
{
    uint64_t seed = test_seed();
    struct fixture fixture;
    use_workers(2);
    fixture_open(&fixture, 24, 0, true);
    struct numbers numbers = random_numbers(&seed, 3000);
    struct setter setter = {&fixture, array_of(&fixture, numbers), seed, false, false};
    pthread_t thread;
    assert_int_equal(pthread_create(&thread, NULL, keep_setting, &setter), 0);
    while (!setter.started)
        sched_yield();
    for (size_t round = 0; round < test_rounds(THREAD_SANITIZER ? 4 : 40); round++)
        check_all(&fixture, setter.input, numbers);
    setter.stop = true;
    pthread_join(thread, NULL);
    pfa_release(setter.input);
    free(numbers.at);
    fixture_close(&fixture);
}

static void check_each_shortage(size_t size, size_t length)
{
    uint64_t seed = test_seed();
    struct fixture fixture;
    fixture_open(&fixture, size, 0, true);
    struct numbers numbers = random_numbers(&seed, length);
    pfa_array input = array_of(&fixture, numbers);
    for (size_t op = 0; op < OPERATIONS; op++) {
        for (size_t allowed = 0;; allowed++) {
            size_t before = fixture.heap.bytes;
            heap_fail_after(&fixture.heap, allowed);
            pfa_status status = check_operation(&operations[op], &fixture, input, numbers);
            assert_int_equal(fixture.heap.bytes, before);
            if (status == PFA_OK) {
                assert_int_not_equal(allowed, 0);
                break;
            }
            assert_status(status, PFA_ENOMEM);
        }
    }
    assert_true(pfa_is_leaf(input));
    pfa_release(input);
    free(numbers.at);
    fixture_close(&fixture);
}

/* Elements too large for the stack make every task allocate. */
TEST(running_out_of_memory_leaks_nothing)
{
    use_workers(3);
    check_each_shortage(16, 2000);
    check_each_shortage(9000, 12);
}

static void check_failing_callbacks(size_t size, size_t length, size_t trials)
{
    uint64_t seed = test_seed();
    struct fixture fixture;
    fixture_open(&fixture, size, 0, true);
    struct numbers numbers = random_numbers(&seed, length);
    pfa_array input = array_of(&fixture, numbers);
    for (size_t op = 0; op < OPERATIONS && operations[op].can_fail; op++) {
        fixture.calls_left = LONG_MAX;
        pfa_release(operations[op].run(&fixture, input));
        size_t calls = (size_t)(LONG_MAX - fixture.calls_left);
        for (size_t trial = 0; trial < trials; trial++) {
            fixture.calls_left = (long)(trial == 0 ? calls - 1 : random_below(&seed, calls));
            assert_status(pfa_error(operations[op].run(&fixture, input)), PFA_ERANGE);
            fixture.calls_left = LONG_MAX;
            fixture.fail_from = 1 + random_below(&seed, length - 1);
            assert_status(pfa_error(operations[op].run(&fixture, input)), PFA_EDEADLK);
            fixture.fail_from = SIZE_MAX;
        }
    }
    pfa_release(input);
    free(numbers.at);
    fixture_close(&fixture);
}

TEST(a_failing_callback_leaks_nothing_and_the_first_failure_is_reported)
{
    use_workers(4);
    check_failing_callbacks(8, 500, test_rounds(40));
    check_failing_callbacks(LONG_SIZE, LONG_LENGTH, 2);
}

TEST(a_failure_spares_the_later_blocks)
{
    uint64_t seed = test_seed();
    struct fixture fixture;
    use_workers(1);
    fixture_open(&fixture, 4, 0, false);
    struct numbers numbers = random_numbers(&seed, 5000);
    pfa_array input = array_of(&fixture, numbers);
    for (size_t op = 0; op < OPERATIONS && operations[op].can_fail; op++) {
        fixture.calls_left = 0;
        assert_status(pfa_error(operations[op].run(&fixture, input)), PFA_ERANGE);
        assert_int_equal(fixture.calls_left, -1);
    }
    pfa_release(input);
    free(numbers.at);
    fixture_close(&fixture);
}

TEST(a_failed_input_passes_on_its_status_and_the_zero_handle_is_empty)
{
    struct fixture fixture;
    fixture_open(&fixture, 4, 0, true);
    pfa_array failed = pfa_new(&fixture.type, PFA_MAX_LENGTH + 1, &(int){0});
    for (size_t op = 1; op < OPERATIONS; op++) {
        assert_status(pfa_error(operations[op].run(&fixture, failed)), PFA_ETOOBIG);
        pfa_array result = operations[op].run(&fixture, (pfa_array){0});
        uint16_t none, expected;
        assert_ok(pfa_error(result));
        size_t length = operations[op].model(&expected, (struct numbers){0, &none});
        assert_holds(&fixture, result, (struct numbers){length, &expected});
        pfa_release(result);
    }
    fixture_close(&fixture);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(each_agrees_with_a_loop_at_every_length_on_any_pool),
        cmocka_unit_test(elements_may_have_any_size_and_alignment_and_hooks_balance),
        cmocka_unit_test(long_arrays_agree_too),
        cmocka_unit_test(an_interior_version_gives_its_own_values),
        cmocka_unit_test(results_stay_right_while_another_thread_sets_the_input),
        cmocka_unit_test(running_out_of_memory_leaks_nothing),
        cmocka_unit_test(a_failing_callback_leaks_nothing_and_the_first_failure_is_reported),
        cmocka_unit_test(a_failure_spares_the_later_blocks),
        cmocka_unit_test(a_failed_input_passes_on_its_status_and_the_zero_handle_is_empty),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
