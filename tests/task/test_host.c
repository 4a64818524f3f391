/* The pool as a guest in someone else's process. */
#include "work.h"

#include "task/worker.h"

#include <dlfcn.h>
#include <pthread.h>
#include <signal.h>
#include <stdatomic.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/wait.h>
#include <unistd.h>

static atomic_size_t wrong_trees;
static atomic_bool stop_forking;

static void *fork_one_tree(void *seed)
{
    wrong_trees += !random_tree_is_right((uintptr_t)seed, 300);
    return NULL;
}

static void *fork_until_stopped(void *seed)
{
    for (uintptr_t round = 0; !stop_forking; round++)
        fork_one_tree((void *)((uintptr_t)seed + round));
    return NULL;
}

static void start_threads(pthread_t *threads, size_t count, void *(*fn)(void *), uint64_t *seed)
{
    stop_forking = false;
    for (size_t i = 0; i < count; i++)
        assert_int_equal(pthread_create(&threads[i], NULL, fn, (void *)random_next(seed)), 0);
}

static void finish_threads(pthread_t *threads, size_t count)
{
    stop_forking = true;
    for (size_t i = 0; i < count; i++)
        pthread_join(threads[i], NULL);
    assert_int_equal(wrong_trees, 0);
}

TEST(outside_threads_come_and_go_and_leave_nothing_behind)
{
    use_workers(3);
    uint64_t seed = test_seed();
    assert_true(forks_run_in_parallel());
    size_t before = roster_count();
    for (size_t wave = 0; wave < test_rounds(8); wave++) {
        pthread_t threads[32];
        start_threads(threads, 32, fork_one_tree, &seed);
        finish_threads(threads, 32);
    }
    assert_int_equal(roster_count(), before);
    assert_null(roster_at(before + 32));
}

static void fork_while_exiting(void *seed)
{
    fork_one_tree(seed);
}

static void *fork_now_and_at_exit(void *key)
{
    pthread_setspecific(*(pthread_key_t *)key, key);
    return fork_one_tree(key);
}

TEST(a_thread_may_fork_in_its_destructors)
{
    pthread_key_t key;
    pthread_t thread;
    size_t before = roster_count();
    assert_int_equal(pthread_key_create(&key, fork_while_exiting), 0);
    assert_int_equal(pthread_create(&thread, NULL, fork_now_and_at_exit, &key), 0);
    finish_threads(&thread, 1);
    assert_int_equal(roster_count(), before);
    pthread_key_delete(key);
}

/* The kernel may list a thread for a moment after it has been joined. */
static bool pool_threads_vanish(void)
{
    for (int tries = 0; tries < 5000 && pool_threads() > 0; tries++)
        sleep_milliseconds(1);
    return pool_threads() == 0;
}

TEST(shutdown_joins_every_worker_and_a_fork_restarts_them)
{
    use_workers(5);
    for (int round = 0; round < 3; round++) {
        assert_true(pool_threads_vanish());
        assert_true(forks_run_in_parallel());
        assert_int_equal(pool_threads(), 4);
        assert_ok(pfa_pool_shutdown());
        assert_ok(pfa_pool_shutdown());
    }
}

TEST(a_pool_of_one_starts_no_thread)
{
    use_workers(1);
    assert_true(random_tree_is_right(1, 100));
    assert_true(pool_threads_vanish());
}

TEST(forks_complete_while_another_thread_resizes_the_pool)
{
    uint64_t seed = test_seed();
    pthread_t threads[2];
    start_threads(threads, 2, fork_until_stopped, &seed);
    for (size_t round = 0; round < test_rounds(30); round++) {
        use_workers(1 + round % 4);
        assert_true(random_tree_is_right(round, 100));
    }
    finish_threads(threads, 2);
}

static void try_shutdown(void *status)
{
    *(pfa_status *)status = pfa_pool_shutdown();
}

TEST(shutdown_in_a_task_is_refused)
{
    for (size_t workers = 1; workers <= 2; workers++) {
        use_workers(workers);
        pfa_status left = PFA_OK, right = PFA_OK;
        pfa_par(try_shutdown, &left, try_shutdown, &right);
        assert_status(left, PFA_EDEADLK);
        assert_status(right, PFA_EDEADLK);
    }
    pfa_status stolen = PFA_OK;
    assert_true(fork_and_be_robbed(try_shutdown, &stolen));
    assert_status(stolen, PFA_EDEADLK);
}

TEST(bad_options_change_nothing)
{
    use_workers(3);
    assert_status(pfa_pool_configure(&(pfa_pool_options){.workers = PFA_MAX_WORKERS + 1}),
                  PFA_EINVAL);
    assert_status(pfa_pool_configure(&(pfa_pool_options){.stack_size = 100}), PFA_EINVAL);
    assert_int_equal(pfa_pool_size(), 3);
}

static void read_stack_size(void *size)
{
    pthread_attr_t attributes;
    pthread_getattr_np(pthread_self(), &attributes);
    pthread_attr_getstacksize(&attributes, size);
    pthread_attr_destroy(&attributes);
}

TEST(workers_get_the_stack_that_was_asked_for)
{
    size_t asked = (size_t)40 << 20, size = 0;
    assert_ok(pfa_pool_configure(&(pfa_pool_options){.workers = 2, .stack_size = asked}));
    assert_true(fork_and_be_robbed(read_stack_size, &size));
    assert_true(size >= asked);
}

static void read_signal_mask(void *mask)
{
    pthread_sigmask(SIG_BLOCK, NULL, mask);
}

TEST(workers_block_signals_and_the_caller_does_not)
{
    use_workers(2);
    sigset_t before, worker, after;
    read_signal_mask(&before);
    assert_true(fork_and_be_robbed(read_signal_mask, &worker));
    read_signal_mask(&after);
    const int signals[] = {SIGINT, SIGTERM, SIGHUP, SIGALRM, SIGCHLD, SIGUSR1, SIGPIPE, SIGRTMIN};
    for (size_t i = 0; i < sizeof signals / sizeof *signals; i++) {
        assert_true(sigismember(&worker, signals[i]));
        assert_int_equal(sigismember(&after, signals[i]), sigismember(&before, signals[i]));
    }
    assert_false(sigismember(&worker, SIGSEGV));
}

/* What a collector would track: whether each thread may be running its code. */
static _Thread_local enum { UNKNOWN, RUNNING, WAITING } host_state;
static atomic_size_t starts, stops, out_of_turn;
static _Thread_local bool is_forker;
static sem_t forker_waits;

static void change_state(unsigned from, unsigned to, void *context)
{
    out_of_turn += host_state != from || context != &starts;
    host_state = to;
}

static void on_start(void *context)
{
    change_state(UNKNOWN, RUNNING, context);
    starts++;
}

static void on_stop(void *context)
{
    change_state(RUNNING, UNKNOWN, context);
    stops++;
}

static void on_wait(void *context)
{
    change_state(RUNNING, WAITING, context);
    if (is_forker)
        sem_post(&forker_waits);
}

static void on_resume(void *context)
{
    change_state(WAITING, RUNNING, context);
}

static void expect_running(size_t begin, size_t end, void *unused)
{
    (void)end, (void)unused;
    out_of_turn += host_state != RUNNING;
    if (begin % 16 == 0)
        sleep_milliseconds(1);
}

/* Like a collector, this cannot go on until the forker has said that it is waiting. */
static void stop_the_forker(void *stopped)
{
    *(bool *)stopped = wait_for(&forker_waits);
}

TEST(hooks_bracket_every_wait_and_every_thread)
{
    static const pfa_pool_hooks hooks = {on_start, on_stop, on_wait, on_resume, &starts, {NULL}};
    assert_ok(pfa_pool_configure(&(pfa_pool_options){.workers = 4, .hooks = &hooks}));
    host_state = RUNNING;
    is_forker = true;
    sem_init(&forker_waits, 0, 0);
    bool stopped = false;
    assert_true(fork_and_be_robbed(stop_the_forker, &stopped));
    assert_true(stopped);
    pfa_parallel_for(0, 500, 1, expect_running, NULL);
    assert_int_equal(host_state, RUNNING);
    assert_ok(pfa_pool_configure(NULL));
    assert_int_equal(starts, 3);
    assert_int_equal(stops, 3);
    assert_int_equal(out_of_turn, 0);
}

static bool child_succeeds(bool (*fn)(void))
{
    pid_t child = fork();
    if (child == 0)
        _exit(fn() ? 0 : 1);
    int status = -1;
    return child > 0 && waitpid(child, &status, 0) == child && status == 0;
}

static bool pool_works(void)
{
    return forks_run_in_parallel() && random_tree_is_right(1, 1000) &&
           pfa_pool_shutdown() == PFA_OK;
}

static bool pool_works_here_and_in_a_child(void)
{
    return forks_run_in_parallel() && child_succeeds(pool_works) && pool_works();
}

/* ThreadSanitizer forbids threads in the child of a threaded process, and AddressSanitizer's
 * allocator may be left locked in one. */
static void skip_if_sanitized(void)
{
    if (THREAD_SANITIZER || ADDRESS_SANITIZER)
        skip();
}

TEST(a_child_of_fork_goes_on_using_the_pool)
{
    skip_if_sanitized();
    use_workers(3);
    uint64_t seed = test_seed();
    pthread_t thread;
    start_threads(&thread, 1, fork_until_stopped, &seed);
    for (size_t round = 0; round < test_rounds(10); round++) {
        assert_true(random_tree_is_right(round, 1000));
        assert_true(child_succeeds(pool_works_here_and_in_a_child));
    }
    finish_threads(&thread, 1);
}

static pid_t parent;

static void exit_if_in_child(void *unused)
{
    (void)unused;
    if (getpid() != parent)
        _exit(2);
}

static void start_child(void *succeeded)
{
    *(bool *)succeeded = child_succeeds(pool_works);
}

static void start_child_beside_a_sibling(void *succeeded)
{
    pfa_par(start_child, succeeded, exit_if_in_child, NULL);
}

TEST(a_child_made_in_a_task_runs_none_of_its_parents_tasks)
{
    skip_if_sanitized();
    use_workers(2);
    parent = getpid();
    for (int round = 0; round < 5; round++) {
        bool on_caller = false, on_worker = false;
        start_child_beside_a_sibling(&on_caller);
        assert_true(fork_and_be_robbed(start_child_beside_a_sibling, &on_worker));
        assert_true(on_caller && on_worker);
    }
}

static void exit_on_panic(const char *message)
{
    _exit(strstr(message, "fork()") ? 0 : 1);
}

static void return_in_child(void *child)
{
    if ((*(pid_t *)child = fork()) == 0)
        pfa_on_panic(exit_on_panic);
}

TEST(a_child_that_returns_to_a_stolen_fork_panics_rather_than_hangs)
{
    skip_if_sanitized();
    use_workers(2);
    pid_t child = -1;
    with_thief_held(return_in_child, &child);
    if (child == 0)
        _exit(1);
    int status = -1;
    assert_int_equal(waitpid(child, &status, 0), child);
    assert_int_equal(status, 0);
}

struct guest {
    void (*par)(pfa_task_fn *, void *, pfa_task_fn *, void *);
    sem_t forked, unloaded;
};

static void *fork_then_outlive_library(void *argument)
{
    struct guest *guest = argument;
    guest->par(do_nothing, NULL, do_nothing, NULL);
    sem_post(&guest->forked);
    wait_for(&guest->unloaded);
    return NULL;
}

/* Workers are still searching when it is unloaded, and a thread's destructor is still to run. */
TEST(the_library_may_be_unloaded_while_its_pool_runs)
{
    char path[4096];
    const char *build = getenv("PFA_BUILD");
    snprintf(path, sizeof path, "%s/lib/libpfarray.so", build ? build : "build");
    setenv("PFA_WORKERS", "3", 1);
    for (int round = 0; round < 3; round++) {
        struct guest guest;
        pthread_t thread;
        void *library = dlopen(path, RTLD_NOW | RTLD_LOCAL);
        assert_non_null(library);
        void *symbol = dlsym(library, "pfa_par");
        memcpy(&guest.par, &symbol, sizeof symbol);
        sem_init(&guest.forked, 0, 0);
        sem_init(&guest.unloaded, 0, 0);
        assert_int_equal(pthread_create(&thread, NULL, fork_then_outlive_library, &guest), 0);
        assert_true(wait_for(&guest.forked));
        assert_int_equal(dlclose(library), 0);
        sem_post(&guest.unloaded);
        pthread_join(thread, NULL);
    }
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(outside_threads_come_and_go_and_leave_nothing_behind),
        cmocka_unit_test(a_thread_may_fork_in_its_destructors),
        cmocka_unit_test(shutdown_joins_every_worker_and_a_fork_restarts_them),
        cmocka_unit_test(a_pool_of_one_starts_no_thread),
        cmocka_unit_test(forks_complete_while_another_thread_resizes_the_pool),
        cmocka_unit_test(shutdown_in_a_task_is_refused),
        cmocka_unit_test(bad_options_change_nothing),
        cmocka_unit_test(workers_get_the_stack_that_was_asked_for),
        cmocka_unit_test(workers_block_signals_and_the_caller_does_not),
        cmocka_unit_test(hooks_bracket_every_wait_and_every_thread),
        cmocka_unit_test(a_child_of_fork_goes_on_using_the_pool),
        cmocka_unit_test(a_child_made_in_a_task_runs_none_of_its_parents_tasks),
        cmocka_unit_test(a_child_that_returns_to_a_stolen_fork_panics_rather_than_hangs),
        cmocka_unit_test(the_library_may_be_unloaded_while_its_pool_runs),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
