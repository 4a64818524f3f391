/* What a cell promises to many threads, and to the process that it lives in. */
#include "counters.h"

#include "base/compiler.h"
#include "cell/pins.h"

#include <pthread.h>
#include <sys/wait.h>
#include <unistd.h>
#include <urcu/urcu-bp.h>

static pthread_t start(void *(*fn)(void *), void *argument)
{
    pthread_t thread;
    assert_int_equal(pthread_create(&thread, NULL, fn, argument), 0);
    return thread;
}

/* Counters 0 and 1 rise together. */
struct crowd {
    struct counters counters;
    size_t writes_each;
    size_t flush_every;
    atomic_size_t calls, faults;
    atomic_bool stop;
};

static pfa_status increment_both(pfa_array *current, void *context)
{
    struct crowd *crowd = context;
    atomic_fetch_add_explicit(&crowd->calls, 1, memory_order_relaxed);
    pfa_status status = increment(current, NULL);
    return status == PFA_OK ? increment(current, &(size_t){1}) : status;
}

static void *keep_writing(void *argument)
{
    struct crowd *crowd = argument;
    pfa_cell *cell = crowd->counters.cell;
    for (size_t write = 1; write <= crowd->writes_each && !crowd->stop; write++) {
        if (pfa_cell_modify(cell, increment_both, crowd) != PFA_OK ||
            (write % crowd->flush_every == 0 && pfa_cell_flush(cell) != PFA_OK))
            crowd->faults++;
    }
    return NULL;
}

static pfa_status expect_progress(pfa_array current, void *last)
{
    long first = longs_get((longs){current}, 0), before = *(long *)last;
    *(long *)last = first;
    return first >= before && first == longs_get((longs){current}, 1) ? PFA_OK : PFA_EINVAL;
}

static void *keep_reading(void *argument)
{
    struct crowd *crowd = argument;
    for (long last = 0; !atomic_load_explicit(&crowd->stop, memory_order_relaxed);) {
        pfa_array loaded = pfa_cell_load(crowd->counters.cell);
        if (expect_progress(loaded, &last) != PFA_OK ||
            pfa_cell_view(crowd->counters.cell, expect_progress, &last) != PFA_OK)
            crowd->faults++;
        pfa_release(loaded);
    }
    return NULL;
}

/* Returns the bytes allocated for each write. */
static size_t run_crowd(size_t length, size_t writers, size_t writes_each, size_t flush_every)
{
    struct crowd crowd = {.writes_each = writes_each, .flush_every = flush_every};
    counters_open(&crowd.counters, length);
    pthread_t reader = start(keep_reading, &crowd), threads[4];
    for (size_t k = 0; k < writers; k++)
        threads[k] = start(keep_writing, &crowd);
    for (size_t k = 0; k < writers; k++)
        pthread_join(threads[k], NULL);
    crowd.stop = true;
    pthread_join(reader, NULL);
    assert_int_equal(crowd.faults, 0);
    assert_int_equal(crowd.calls, writers * writes_each);
    assert_int_equal(load_counter(crowd.counters.cell, 1), writers * writes_each);
    counters_close(&crowd.counters);
    return crowd.counters.heap.allocated / (writers * writes_each);
}

/* A copy for each would be 80,000 bytes. */
TEST(racing_writers_lose_nothing_and_do_not_copy)
{
    assert_in_range(run_crowd(10000, 4, test_rounds(20000), SIZE_MAX), 0, 500);
}

/* So short an array is copied by every write, and a flush frees it straight away. */
TEST(readers_never_see_a_freed_version)
{
    run_crowd(2, 1, test_rounds(200), 1);
    run_crowd(2, 2, test_rounds(20000), SIZE_MAX);
}

struct stall {
    struct counters counters;
    sem_t inside, resume;
    pfa_status status;
};

static bool stall_here(struct stall *stall)
{
    sem_post(&stall->inside);
    return wait_for(&stall->resume);
}

static pfa_status stall_in_modify(pfa_array *current, void *stall)
{
    pfa_status status = increment(current, NULL);
    return stall_here(stall) ? status : PFA_ECANCELED;
}

static void *be_slow_writer(void *argument)
{
    struct stall *stall = argument;
    stall->status = pfa_cell_modify(stall->counters.cell, stall_in_modify, stall);
    return NULL;
}

static pfa_status stall_in_view(pfa_array current, void *stall)
{
    return stall_here(stall) && longs_get((longs){current}, 0) == 0 ? PFA_OK : PFA_ECANCELED;
}

static void *be_slow_reader(void *argument)
{
    struct stall *stall = argument;
    stall->status = pfa_cell_view(stall->counters.cell, stall_in_view, stall);
    return NULL;
}

static pthread_t start_stalled(struct stall *stall, void *(*fn)(void *))
{
    counters_open(&stall->counters, 1000);
    sem_init(&stall->inside, 0, 0);
    sem_init(&stall->resume, 0, 0);
    pthread_t thread = start(fn, stall);
    assert_true(wait_for(&stall->inside));
    return thread;
}

static void finish_stalled(struct stall *stall, pthread_t thread)
{
    sem_post(&stall->resume);
    pthread_join(thread, NULL);
    assert_ok(stall->status);
    counters_close(&stall->counters);
}

TEST(readers_do_not_wait_for_a_writer)
{
    struct stall stall;
    pthread_t writer = start_stalled(&stall, be_slow_writer);
    long first = -1;
    assert_int_equal(load_counter(stall.counters.cell, 0), 0);
    assert_ok(pfa_cell_view(stall.counters.cell, view_first, &first));
    assert_int_equal(first, 0);
    finish_stalled(&stall, writer);
}

TEST(a_slow_reader_neither_stops_a_writer_nor_piles_up_garbage)
{
    struct stall stall;
    pthread_t reader = start_stalled(&stall, be_slow_reader);
    size_t most = 0;
    for (size_t write = 0; write < 100000; write++) {
        assert_ok(pfa_cell_modify(stall.counters.cell, increment, NULL));
        most = max_size(most, stall.counters.heap.bytes);
    }
    size_t bound = (size_t)3 << 19;
    assert_in_range(most, 0, bound);
    assert_true(stall.counters.heap.allocated > 2 * bound);
    finish_stalled(&stall, reader);
}

static void do_a_little(size_t begin, size_t end, void *context)
{
    (void)begin, (void)end, (void)context;
    sched_yield();
}

static pfa_status fork_and_increment(pfa_array *current, void *unused)
{
    pfa_parallel_for(0, 4, 1, do_a_little, unused);
    return increment(current, NULL);
}

static void modify_in_task(size_t begin, size_t end, void *context)
{
    struct crowd *crowd = context;
    for (; begin < end; begin++)
        if (pfa_cell_modify(crowd->counters.cell, fork_and_increment, NULL) != PFA_OK)
            crowd->faults++;
}

/* Were a join to run one of the sibling writers, that would wait for the turn that it interrupts.
 */
TEST(tasks_may_modify_one_cell_with_functions_that_fork)
{
    assert_ok(pfa_pool_configure(&(pfa_pool_options){.workers = 8}));
    struct crowd crowd = {0};
    counters_open(&crowd.counters, 100);
    pfa_parallel_for(0, 100, 1, modify_in_task, &crowd);
    assert_int_equal(crowd.faults, 0);
    assert_int_equal(load_counter(crowd.counters.cell, 0), 100);
    counters_close(&crowd.counters);
}

static void *view_once(void *cell)
{
    long first;
    return pfa_cell_view(cell, view_first, &first) == PFA_OK ? pfa_own_board : NULL;
}

TEST(threads_that_come_and_go_reuse_their_pins)
{
    struct counters counters;
    counters_open(&counters, 10);
    void *first = NULL, *later = NULL;
    pthread_join(start(view_once, counters.cell), &first);
    assert_non_null(first);
    for (int round = 0; round < 20; round++) {
        pthread_join(start(view_once, counters.cell), &later);
        assert_ptr_equal(later, first);
    }
    counters_close(&counters);
}

TEST(a_host_may_write_inside_its_own_read_section)
{
    struct counters counters;
    counters_open(&counters, 200000);
    urcu_bp_read_lock();
    assert_ok(pfa_cell_store(counters.cell, (pfa_array){0}));
    assert_status(pfa_cell_flush(counters.cell), PFA_EDEADLK);
    urcu_bp_read_unlock();
    assert_ok(pfa_cell_flush(counters.cell));
    assert_int_equal(counters.heap.bytes, 0);
    counters_close(&counters);
}

static void *stall_in_read_section(void *argument)
{
    struct stall *stall = argument;
    urcu_bp_read_lock();
    stall_here(stall);
    nanosleep(&(struct timespec){0, 30000000}, NULL);
    stall->status = stall->counters.heap.bytes > 0 ? PFA_OK : PFA_EINVAL;
    urcu_bp_read_unlock();
    return NULL;
}

/* The section stands in for a reader that has found the version, and has yet to retain it. */
TEST(a_version_outlives_the_read_sections_that_may_have_seen_it)
{
    struct stall stall;
    pthread_t reader = start_stalled(&stall, stall_in_read_section);
    assert_ok(pfa_cell_store(stall.counters.cell, (pfa_array){0}));
    sem_post(&stall.resume);
    assert_ok(pfa_cell_flush(stall.counters.cell));
    assert_int_equal(stall.counters.heap.bytes, 0);
    finish_stalled(&stall, reader);
}

static bool child_can_write(pfa_cell *cell)
{
    pid_t child = fork();
    if (child == 0) {
        long before = load_counter(cell, 0), after = -1;
        bool right = pfa_cell_modify(cell, increment, NULL) == PFA_OK &&
                     pfa_cell_flush(cell) == PFA_OK &&
                     pfa_cell_view(cell, view_first, &after) == PFA_OK && after == before + 1;
        _exit(right ? 0 : 1);
    }
    int status = -1;
    return child > 0 && waitpid(child, &status, 0) == child && status == 0;
}

/* The sanitizers' own locks may be left held in the child of a threaded process. */
static void skip_if_sanitized(void)
{
    if (THREAD_SANITIZER || ADDRESS_SANITIZER)
        skip();
}

TEST(a_child_of_fork_can_use_a_cell_that_other_threads_were_using)
{
    skip_if_sanitized();
    struct stall stall;
    pthread_t writer = start_stalled(&stall, be_slow_writer);
    assert_true(child_can_write(stall.counters.cell));
    finish_stalled(&stall, writer);

    struct crowd crowd = {.writes_each = SIZE_MAX, .flush_every = 100};
    counters_open(&crowd.counters, 100);
    pthread_t threads[] = {start(keep_reading, &crowd), start(keep_writing, &crowd)};
    for (size_t round = 0; round < test_rounds(20); round++)
        assert_true(child_can_write(crowd.counters.cell));
    crowd.stop = true;
    pthread_join(threads[0], NULL);
    pthread_join(threads[1], NULL);
    assert_int_equal(crowd.faults, 0);
    counters_close(&crowd.counters);
}

/* Comes last, because it cannot be undone. */
TEST(a_host_may_call_the_fork_hooks_itself)
{
    skip_if_sanitized();
    struct counters counters;
    counters_open(&counters, 100);
    pfa_cell_skip_fork_hooks();
    pthread_atfork(urcu_bp_before_fork, urcu_bp_after_fork_parent, urcu_bp_after_fork_child);
    assert_true(child_can_write(counters.cell));
    counters_close(&counters);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(racing_writers_lose_nothing_and_do_not_copy),
        cmocka_unit_test(readers_never_see_a_freed_version),
        cmocka_unit_test(readers_do_not_wait_for_a_writer),
        cmocka_unit_test(a_slow_reader_neither_stops_a_writer_nor_piles_up_garbage),
        cmocka_unit_test(tasks_may_modify_one_cell_with_functions_that_fork),
        cmocka_unit_test(threads_that_come_and_go_reuse_their_pins),
        cmocka_unit_test(a_host_may_write_inside_its_own_read_section),
        cmocka_unit_test(a_version_outlives_the_read_sections_that_may_have_seen_it),
        cmocka_unit_test(a_child_of_fork_can_use_a_cell_that_other_threads_were_using),
        cmocka_unit_test(a_host_may_call_the_fork_hooks_itself),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
