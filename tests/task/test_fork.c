/* What pfa_par and pfa_parallel_for promise, on pools of several sizes. */
#include "work.h"

#include "task/deque.h"
#include "task/thread.h"

#include <errno.h>
#include <pthread.h>
#include <stdatomic.h>
#include <stdlib.h>

static const size_t pool_sizes[] = {1, 2, 3, 64};

#define POOLS (sizeof pool_sizes / sizeof *pool_sizes)

TEST(every_task_runs_once)
{
    uint64_t seed = test_seed();
    for (size_t pool = 0; pool < POOLS; pool++) {
        use_workers(pool_sizes[pool]);
        assert_int_equal(pfa_pool_size(), pool_sizes[pool]);
        for (size_t round = 0; round < test_rounds(200); round++)
            assert_true(random_tree_is_right(random_next(&seed), (size_t)1 << round % 13));
    }
}

static void count_call(void *argument)
{
    ++*(size_t *)argument;
}

static void dawdle(void *argument)
{
    for (volatile size_t turns = *(size_t *)argument; turns > 0; turns--)
        ;
}

struct race {
    uint64_t seed;
    size_t rounds, calls;
};

static void race_pairs(void *argument)
{
    struct race *race = argument;
    size_t turns = random_below(&race->seed, 4096), calls = 0;
    pfa_par(dawdle, &turns, count_call, &calls);
    race->calls += calls;
}

static void race_light_pairs(void *argument)
{
    under_forks(DEQUE_FENCED, race_pairs, argument);
}

/* The left sides last about as long as a steal, so owner and thief keep meeting at the last task.
 */
TEST(a_task_that_both_ends_want_runs_once)
{
    use_workers(2);
    struct race race = {test_seed(), test_rounds(THREAD_SANITIZER ? 2000 : 40000), 0};
    for (size_t round = 0; round < race.rounds; round++) {
        race_pairs(&race);
        race_light_pairs(&race);
    }
    assert_int_equal(race.calls, 2 * race.rounds);
}

struct chain {
    size_t left, links;
    bool leftward;
};

static void follow_chain(void *argument)
{
    struct chain *chain = argument;
    if (chain->left == 0)
        return;
    struct chain rest = {chain->left - 1, 0, chain->leftward};
    size_t here = 0;
    if (chain->leftward)
        pfa_par(follow_chain, &rest, count_call, &here);
    else
        pfa_par(count_call, &here, follow_chain, &rest);
    chain->links = rest.links + here;
}

/* ThreadSanitizer's own stack of calls is too short for more. */
#define DEEP (THREAD_SANITIZER ? 2 * DEQUE_CAPACITY : 20000)

/* AddressSanitizer makes frames several times larger, so it gets stacks to match. */
static void on_usual_stack(void *(*fn)(void *), void *argument)
{
    pthread_attr_t attributes;
    pthread_t thread;
    pthread_attr_init(&attributes);
    pthread_attr_setstacksize(&attributes, (size_t)(ADDRESS_SANITIZER ? 64 : 8) << 20);
    assert_int_equal(pthread_create(&thread, &attributes, fn, argument), 0);
    pthread_join(thread, NULL);
    pthread_attr_destroy(&attributes);
}

static void use_workers_with_usual_stacks(size_t workers)
{
    size_t stack_size = ADDRESS_SANITIZER ? (size_t)64 << 20 : 0;
    assert_ok(pfa_pool_configure(&(pfa_pool_options){workers, stack_size, NULL, {NULL}}));
}

static void *start_chain(void *chain)
{
    follow_chain(chain);
    return NULL;
}

TEST(forks_nest_twenty_thousand_deep)
{
    for (size_t workers = 1; workers <= 4; workers++) {
        use_workers_with_usual_stacks(workers);
        for (int leftward = 0; leftward < 2; leftward++) {
            struct chain chain = {DEEP, 0, leftward};
            on_usual_stack(start_chain, &chain);
            assert_int_equal(chain.links, DEEP);
        }
    }
}

static void relay(void *argument)
{
    size_t *left = argument;
    if (--*left > 0 && !fork_and_be_robbed(relay, left))
        *left = SIZE_MAX;
}

static void *start_relay(void *left)
{
    relay(left);
    return NULL;
}

/* With two workers, every other link can only be taken by a thread that is waiting in a join. */
TEST(a_deep_chain_may_change_threads_at_every_link)
{
    use_workers_with_usual_stacks(2);
    size_t left = THREAD_SANITIZER ? 200 : 2000;
    on_usual_stack(start_relay, &left);
    assert_int_equal(left, 0);
}

TEST(a_full_deque_runs_forks_inline)
{
    use_workers(2);
    struct chain chain = {DEQUE_CAPACITY + 100, 0, true};
    with_thief_held(follow_chain, &chain);
    assert_int_equal(chain.links, DEQUE_CAPACITY + 100);
    assert_true(forks_run_in_parallel());
}

/* A node of a complete binary tree, numbered as in a heap; `tree` tells the trees apart. */
struct node {
    size_t tree, number;
};

static _Thread_local const struct node *innermost;
static atomic_size_t strangers, steals_while_joining;

static bool descends_from(const struct node *node, const struct node *ancestor)
{
    size_t number = node->number;
    while (number > ancestor->number)
        number /= 2;
    return node->tree == ancestor->tree && number == ancestor->number;
}

static void visit_node(void *argument)
{
    const struct node *node = argument, *outer = innermost;
    if (outer && !descends_from(node, outer))
        strangers++;
    if (outer && node->number / 2 != outer->number)
        steals_while_joining++;
    innermost = node;
    struct node left = {node->tree, 2 * node->number}, right = {node->tree, left.number + 1};
    if (node->number < 128)
        pfa_par(visit_node, &left, visit_node, &right);
    else if ((node->number + node->tree) % 7 == 0)
        sleep_milliseconds(1);
    innermost = outer;
}

static void *visit_trees(void *first)
{
    for (size_t tree = 0; tree < 5; tree++)
        visit_node(&(struct node){*(size_t *)first + tree, 1});
    return NULL;
}

/* So a thread's stack holds one path down one tree, and is no deeper than a sequential run's. */
TEST(a_join_runs_only_its_own_subtasks)
{
    use_workers(6);
    pthread_t other;
    size_t firsts[] = {0, 100};
    assert_int_equal(pthread_create(&other, NULL, visit_trees, &firsts[1]), 0);
    visit_trees(&firsts[0]);
    pthread_join(other, NULL);
    assert_int_equal(strangers, 0);
    assert_int_not_equal(steals_while_joining, 0);
}

static void nap(void *unused)
{
    (void)unused;
    sleep_milliseconds(5);
}

TEST(a_fork_leaves_errno_alone)
{
    use_workers(0);
    for (int round = 0; round < 3; round++) {
        errno = EILSEQ;
        pfa_par(nap, NULL, nap, NULL);
        assert_int_equal(errno, EILSEQ);
    }
}

/* `ends[i]` is the end of the piece that began at `first + i`, less `first`. */
struct pieces {
    size_t first;
    size_t ends[1000];
    atomic_size_t count;
};

static void note_piece(size_t begin, size_t end, void *context)
{
    struct pieces *pieces = context;
    pieces->ends[begin - pieces->first] += end - pieces->first;
    pieces->count++;
}

static void halve_plainly(size_t begin, size_t end, size_t grain, struct pieces *pieces)
{
    if (end - begin <= grain) {
        note_piece(begin, end, pieces);
        return;
    }
    halve_plainly(begin, begin + (end - begin) / 2, grain, pieces);
    halve_plainly(begin + (end - begin) / 2, end, grain, pieces);
}

static void assert_halves(size_t first, size_t length, size_t grain, size_t meaning)
{
    struct pieces got = {.first = first}, expected = {.first = first};
    pfa_parallel_for(first, first + length, grain, note_piece, &got);
    halve_plainly(first, first + length, meaning, &expected);
    assert_memory_equal(&got, &expected, sizeof got);
}

TEST(a_loop_halves_its_range_down_to_the_grain)
{
    uint64_t seed = test_seed();
    for (size_t pool = 0; pool < POOLS; pool++) {
        use_workers(pool_sizes[pool]);
        for (size_t round = 0; round < 50; round++) {
            size_t length = 1 + random_below(&seed, 1000), grain = 1 + random_below(&seed, 40);
            assert_halves(round % 2 ? SIZE_MAX - length : round, length, grain, grain);
        }
        assert_halves(7, 1000, SIZE_MAX, SIZE_MAX);
    }
}

TEST(an_automatic_grain_covers_the_range_once)
{
    for (size_t pool = 0; pool < POOLS; pool++) {
        use_workers(pool_sizes[pool]);
        for (size_t length = 1; length <= 1000; length += 1 + length / 4) {
            struct pieces pieces = {.first = SIZE_MAX - length};
            pfa_parallel_for(pieces.first, SIZE_MAX, 0, note_piece, &pieces);
            size_t at = 0, count = 0;
            for (; at < length; at = pieces.ends[at], count++)
                assert_in_range(pieces.ends[at], at + 1, length);
            assert_int_equal(pieces.count, count);
            assert_true(count >= min_size(length, pool_sizes[pool]));
        }
    }
}

static void add_length(size_t begin, size_t end, void *total)
{
    *(atomic_size_t *)total += end - begin;
}

TEST(the_widest_range_does_not_overflow)
{
    for (size_t pool = 0; pool < POOLS; pool++) {
        use_workers(pool_sizes[pool]);
        atomic_size_t automatic = 0, explicit = 0;
        pfa_parallel_for(0, SIZE_MAX, 0, add_length, &automatic);
        pfa_parallel_for(0, SIZE_MAX, SIZE_MAX / 100, add_length, &explicit);
        assert_int_equal(automatic, SIZE_MAX);
        assert_int_equal(explicit, SIZE_MAX);
    }
}

TEST(an_empty_range_calls_nothing)
{
    struct pieces pieces = {0};
    pfa_parallel_for(0, 0, 0, note_piece, &pieces);
    pfa_parallel_for(9, 3, 1, note_piece, &pieces);
    pfa_parallel_for(SIZE_MAX, SIZE_MAX, 0, note_piece, &pieces);
    assert_int_equal(pieces.count, 0);
}

static size_t diverted;

static void count_fork(pfa_task_fn *left, void *left_argument, pfa_task_fn *right,
                       void *right_argument)
{
    diverted++;
    left(left_argument);
    right(right_argument);
}

static void fork_diverted(void *unused)
{
    (void)unused;
    diverted = 0;
    assert_null(pfa_divert_forks(count_fork));
    assert_true(random_tree_is_right(1, 100));
    assert_halves(5, 1000, 0, 1);
    assert_ptr_equal(pfa_divert_forks(NULL), count_fork);
    assert_true(forks_run_in_parallel());
    assert_int_equal(diverted, 99 + 999);
}

TEST(a_diversion_takes_every_fork_until_it_ends)
{
    use_workers(2);
    fork_diverted(NULL);
    under_forks(10, fork_diverted, NULL);
}

static void look_for_scope(void *found)
{
    *(bool *)found = scope_is_inside(&diverted);
}

TEST(a_scope_follows_its_subtasks_and_no_others)
{
    use_workers(2);
    struct scope outer, inner;
    bool inside = false, after = true;
    scope_enter(&outer, &diverted);
    scope_enter(&inner, &inner);
    assert_true(fork_and_be_robbed(look_for_scope, &inside));
    scope_leave(&inner);
    scope_leave(&outer);
    assert_true(fork_and_be_robbed(look_for_scope, &after));
    assert_true(inside);
    assert_false(after);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(every_task_runs_once),
        cmocka_unit_test(a_task_that_both_ends_want_runs_once),
        cmocka_unit_test(forks_nest_twenty_thousand_deep),
        cmocka_unit_test(a_deep_chain_may_change_threads_at_every_link),
        cmocka_unit_test(a_full_deque_runs_forks_inline),
        cmocka_unit_test(a_join_runs_only_its_own_subtasks),
        cmocka_unit_test(a_fork_leaves_errno_alone),
        cmocka_unit_test(a_loop_halves_its_range_down_to_the_grain),
        cmocka_unit_test(an_automatic_grain_covers_the_range_once),
        cmocka_unit_test(the_widest_range_does_not_overflow),
        cmocka_unit_test(an_empty_range_calls_nothing),
        cmocka_unit_test(a_diversion_takes_every_fork_until_it_ends),
        cmocka_unit_test(a_scope_follows_its_subtasks_and_no_others),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
