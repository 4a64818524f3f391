/* Forks still work when the system refuses threads, memory or fences. See build.mk for the wraps.
 */
#include "work.h"

#include "task/deque.h"

#include <errno.h>
#include <limits.h>
#include <pthread.h>
#include <stdatomic.h>

static atomic_long threads_left = LONG_MAX;
static atomic_bool memory_refused, prepare_refused, fence_refused;
static atomic_size_t allocations;

#define WRAP(type, name, ...)        \
    type __real_##name(__VA_ARGS__); \
    type __wrap_##name(__VA_ARGS__); \
    type __wrap_##name(__VA_ARGS__)

WRAP(int, pthread_create, pthread_t *thread, const pthread_attr_t *attributes, void *(*fn)(void *),
     void *argument)
{
    return threads_left-- > 0 ? __real_pthread_create(thread, attributes, fn, argument) : EAGAIN;
}

WRAP(void *, aligned_alloc, size_t align, size_t size)
{
    allocations++;
    return memory_refused ? NULL : __real_aligned_alloc(align, size);
}

WRAP(void *, calloc, size_t count, size_t size)
{
    allocations++;
    return memory_refused ? NULL : __real_calloc(count, size);
}

WRAP(bool, pfa_os_fence_prepare, void)
{
    return !prepare_refused && __real_pfa_os_fence_prepare();
}

WRAP(bool, pfa_os_fence_everywhere, void)
{
    return !fence_refused && __real_pfa_os_fence_everywhere();
}

static int refuse_nothing(void **state)
{
    (void)state;
    threads_left = LONG_MAX;
    memory_refused = prepare_refused = fence_refused = false;
    return 0;
}

static void assert_trees_are_right(void)
{
    uint64_t seed = test_seed();
    for (size_t round = 0; round < test_rounds(50); round++)
        assert_true(random_tree_is_right(random_next(&seed), 2000));
}

/* Comes first, because workers are reused once they exist. */
TEST(without_memory_forks_run_in_the_caller)
{
    use_workers(2);
    memory_refused = true;
    assert_trees_are_right();
    assert_int_equal(pfa_pool_size(), 1);

    memory_refused = false;
    assert_ok(pfa_pool_shutdown());
    assert_int_equal(pfa_pool_size(), 2);
    memory_refused = true;
    assert_trees_are_right();

    memory_refused = false;
    assert_true(forks_run_in_parallel());
}

static void fork_a_tree(void *right)
{
    *(bool *)right = random_tree_is_right(1, 20000);
}

static void have_a_tree_stolen(void *right)
{
    if (!fork_and_be_robbed(fork_a_tree, right))
        *(bool *)right = false;
}

TEST(without_memory_a_nested_join_just_waits)
{
    use_workers(2);
    assert_true(forks_run_in_parallel());
    memory_refused = true;
    bool right = false;
    assert_true(fork_and_be_robbed(have_a_tree_stolen, &right));
    assert_true(right);
}

static void count_allocations_of_a_tree(void *count)
{
    size_t before = allocations;
    *(size_t *)count = random_tree_is_right(1, 20000) ? allocations - before : SIZE_MAX;
}

TEST(unstolen_forks_allocate_nothing)
{
    use_workers(2);
    size_t count = SIZE_MAX;
    with_thief_held(count_allocations_of_a_tree, &count);
    assert_int_equal(count, 0);
}

TEST(the_pool_makes_do_with_the_threads_it_gets)
{
    for (size_t allowed = 0; allowed < 3; allowed++) {
        use_workers(8);
        threads_left = (long)allowed;
        assert_trees_are_right();
        assert_int_equal(pfa_pool_size(), allowed + 1);
        assert_true(allowed == 0 || forks_run_in_parallel());
    }
}

static void *check_light_forks(void *parallel)
{
    *(bool *)parallel = light_forks_run_in_parallel();
    return NULL;
}

/* On a new thread, because this one joined the pool while the system allowed it. */
TEST(without_membarrier_every_fork_can_still_be_stolen)
{
    use_workers(2);
    prepare_refused = fence_refused = true;
    bool parallel = false;
    pthread_t thread;
    assert_int_equal(pthread_create(&thread, NULL, check_light_forks, &parallel), 0);
    pthread_join(thread, NULL);
    assert_true(parallel);
}

TEST(forks_complete_when_membarrier_is_withdrawn)
{
    use_workers(3);
    assert_true(forks_run_in_parallel());
    fence_refused = true;
    assert_trees_are_right();
    assert_true(forks_run_in_parallel());
}

static _Thread_local bool is_forker;

static void note_thread(void *on_forker)
{
    *(bool *)on_forker = is_forker;
}

static void tempt_thief(void *unused)
{
    (void)unused;
    free_thief();
    sleep_milliseconds(30);
}

static void offer_task(void *on_forker)
{
    pfa_par(tempt_thief, NULL, note_thread, on_forker);
}

static void offer_light_task(void *on_forker)
{
    under_forks(DEQUE_FENCED, offer_task, on_forker);
}

TEST(a_light_task_is_never_stolen_without_the_fence)
{
    use_workers(2);
    assert_true(forks_run_in_parallel());
    fence_refused = is_forker = true;
    bool on_forker = false;
    with_thief_held(offer_light_task, &on_forker);
    assert_true(on_forker);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test_teardown(without_memory_forks_run_in_the_caller, refuse_nothing),
        cmocka_unit_test_teardown(without_memory_a_nested_join_just_waits, refuse_nothing),
        cmocka_unit_test_teardown(unstolen_forks_allocate_nothing, refuse_nothing),
        cmocka_unit_test_teardown(the_pool_makes_do_with_the_threads_it_gets, refuse_nothing),
        cmocka_unit_test_teardown(without_membarrier_every_fork_can_still_be_stolen,
                                  refuse_nothing),
        cmocka_unit_test_teardown(forks_complete_when_membarrier_is_withdrawn, refuse_nothing),
        cmocka_unit_test_teardown(a_light_task_is_never_stolen_without_the_fence, refuse_nothing),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
