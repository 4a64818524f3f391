/* Threads with nothing to do sleep, and work wakes them. */
#include "work.h"

#include <stdatomic.h>
#include <time.h>

/* Long enough for any idle thread to have gone to sleep. */
static void idle(void *unused)
{
    (void)unused;
    sleep_milliseconds(20);
}

TEST(the_very_first_fork_runs_in_parallel)
{
    for (int round = 0; round < 20; round++) {
        use_workers(2);
        assert_true(forks_run_in_parallel());
    }
}

TEST(a_fork_after_idling_runs_in_parallel)
{
    use_workers(2);
    for (int round = 0; round < 4; round++) {
        assert_true(forks_run_in_parallel());
        idle(NULL);
    }
}

/* The pauses straddle the time for which an idle thread searches. */
TEST(a_fork_while_a_worker_dozes_off_runs_in_parallel)
{
    use_workers(2);
    uint64_t seed = test_seed();
    for (size_t round = 0; round < test_rounds(500); round++) {
        for (volatile size_t turns = random_below(&seed, 200000); turns > 0; turns--)
            ;
        assert_true(forks_run_in_parallel());
    }
}

static void check_parallel(void *parallel)
{
    *(bool *)parallel = forks_run_in_parallel();
}

TEST(a_deeply_nested_fork_is_stolen_while_its_owner_is_blocked)
{
    use_workers(2);
    assert_true(light_forks_run_in_parallel());
}

static void idle_then_check_parallel(void *parallel)
{
    idle(NULL);
    check_parallel(parallel);
}

TEST(a_sleeping_join_wakes_to_help_its_thief)
{
    use_workers(2);
    bool parallel = false;
    assert_true(fork_and_be_robbed(idle_then_check_parallel, &parallel));
    assert_true(parallel);
}

struct meeting {
    size_t expected;
    atomic_size_t arrived, stood_up;
    sem_t complete;
};

static void meet(size_t begin, size_t end, void *context)
{
    struct meeting *meeting = context;
    if (atomic_fetch_add(&meeting->arrived, end - begin) + 1 < meeting->expected &&
        !wait_for(&meeting->complete))
        meeting->stood_up++;
    sem_post(&meeting->complete);
}

TEST(enough_work_wakes_every_worker)
{
    for (size_t workers = 4; workers <= 64; workers *= 4) {
        use_workers(workers);
        for (int round = 0; round < 3; round++) {
            struct meeting meeting = {.expected = workers};
            sem_init(&meeting.complete, 0, 0);
            pfa_parallel_for(0, workers, 1, meet, &meeting);
            assert_int_equal(meeting.stood_up, 0);
            idle(NULL);
        }
    }
}

static double processor_seconds(void)
{
    struct timespec now;
    clock_gettime(CLOCK_PROCESS_CPUTIME_ID, &now);
    return (double)now.tv_sec + (double)now.tv_nsec / 1e9;
}

/* Processor time, unlike the clock, does not grow when the machine is busy. */
static void measure_share_of_a_core(void *share)
{
    sleep_milliseconds(100);
    double before = processor_seconds();
    sleep_milliseconds(250);
    *(double *)share = (processor_seconds() - before) / 0.25;
}

TEST(idle_workers_and_waiting_joins_use_under_two_percent_of_a_core)
{
    use_workers(8);
    double after_work = 1, during_join = 1;
    assert_true(random_tree_is_right(test_seed(), 10000));
    measure_share_of_a_core(&after_work);
    assert_true(fork_and_be_robbed(measure_share_of_a_core, &during_join));
    assert_true(after_work < 0.02);
    assert_true(during_join < 0.02);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(the_very_first_fork_runs_in_parallel),
        cmocka_unit_test(a_fork_after_idling_runs_in_parallel),
        cmocka_unit_test(a_fork_while_a_worker_dozes_off_runs_in_parallel),
        cmocka_unit_test(a_deeply_nested_fork_is_stolen_while_its_owner_is_blocked),
        cmocka_unit_test(a_sleeping_join_wakes_to_help_its_thief),
        cmocka_unit_test(enough_work_wakes_every_worker),
        cmocka_unit_test(idle_workers_and_waiting_joins_use_under_two_percent_of_a_core),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
