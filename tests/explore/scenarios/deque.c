/* The deque by itself: an owner that forks as fork.c does, and thieves that steal as steal.c does.
 * Each task must be run once, by a thread that sees it whole. */
#include "task/deque.h"
#include "explore.h"

#define MAX_TASKS 8

struct task {
    uint32_t filled; /* written plainly before the push */
    uint32_t runs;
};

static struct deque deque;
static struct task tasks[MAX_TASKS];
static unsigned task_count;

static void run(struct task *task)
{
    REQUIRE(task->filled);
    task->runs++;
}

/* Forks `depth` deep, and returns to where it began. */
static void fork_down(unsigned depth)
{
    size_t position = deque_end(&deque);
    if (depth == 0 || deque_is_full(&deque, position))
        return;
    enum weight weight = deque_takes_light(&deque, position) && explore_pick(2) ? LIGHT : FENCED;
    struct task *task = &tasks[task_count++];
    task->filled = true;
    deque_push(&deque, position, task, weight);
    fork_down(depth - 1);
    if (deque_pop(&deque, position, weight) || deque_pop_last(&deque, position))
        run(task);
}

static void steal(void *attempts)
{
    for (size_t left = (size_t)attempts; left > 0; left--) {
        struct offer offer;
        if (deque_peek(&deque, &offer) &&
            (offer.weight == FENCED || deque_confirm(&deque, &offer)) &&
            deque_claim(&deque, offer.position))
            run(offer.task);
    }
}

static thread_set start_thieves(unsigned count, size_t attempts)
{
    deque_allow_light(&deque, true);
    thread_set thieves = 0;
    while (count-- > 0)
        thieves |= explore_spawn(steal, (void *)attempts);
    return thieves;
}

static void check_each_ran_once(thread_set thieves)
{
    explore_join(thieves);
    for (unsigned k = 0; k < task_count; k++)
        if (tasks[k].runs != 1)
            explore_fail("task %u ran %u times", k, tasks[k].runs);
    REQUIRE(deque.top == deque.bottom);
}

SCENARIO(deque, last_task_goes_to_one_thread, .private_stacks = true)
{
    thread_set thieves = start_thieves(2, 1);
    fork_down(1);
    check_each_ran_once(thieves);
}

SCENARIO(deque, pops_race_steals, .private_stacks = true)
{
    thread_set thieves = start_thieves(1, 2);
    fork_down(2);
    check_each_ran_once(thieves);
}

SCENARIO(deque, pops_race_two_thieves, .private_stacks = true)
{
    thread_set thieves = start_thieves(2, 1);
    fork_down(2);
    check_each_ran_once(thieves);
}

SCENARIO(deque, position_is_reused_after_a_pop, .private_stacks = true)
{
    thread_set thieves = start_thieves(1, 2);
    struct task *outer = &tasks[task_count++];
    outer->filled = true;
    deque_push(&deque, 0, outer, FENCED);
    fork_down(1);
    fork_down(1);
    if (deque_pop(&deque, 0, FENCED) || deque_pop_last(&deque, 0))
        run(outer);
    check_each_ran_once(thieves);
}

SCENARIO(deque, slots_are_reused_after_a_steal, .private_stacks = true)
{
    thread_set thieves = start_thieves(1, 2);
    fork_down(DEQUE_CAPACITY + 2);
    check_each_ran_once(thieves);
}
