/* Sleeping and waking. Most of these leave a task that only another thread can run, so that a lost
 * wake shows as a deadlock. */
#include "scenarios/system.h"
#include "scenarios/tasks.h"
#include "task/lock.h"
#include "task/worker.h"

static uint32_t gates[6];

/* Ends only if another thread takes the right side. */
static void need_a_thief(void *gate)
{
    pfa_par(gate_pass, gate, gate_open, gate);
}

SCENARIO(sleep, fork_wakes_a_worker, .large = false)
{
    system_lacks_fence = explore_pick(2);
    if (explore_pick(2))
        need_a_thief(&gates[0]);
    else
        pfa_par(nothing, NULL, nothing, NULL);
    need_a_thief(&gates[1]);
}

/* The inner fork is light unless the outer one has been stolen by then. */
SCENARIO(sleep, light_fork_wakes_a_worker, .large = false)
{
    pfa_par(need_a_thief, &gates[0], nothing, NULL);
}

static void open_and_need_a_thief(void *gate)
{
    gate_open(gate);
    need_a_thief((uint32_t *)gate + 1);
}

/* The only thread left to take the inner task is the one that awaits the outer. */
SCENARIO(sleep, subtask_wakes_its_joiner, .large = false)
{
    system_lacks_fence = explore_pick(2);
    pfa_par(gate_pass, &gates[0], open_and_need_a_thief, &gates[0]);
}

static void meet(size_t begin, size_t end, void *count)
{
    (void)end;
    gate_open(&gates[begin]);
    for (size_t other = 0; other < (size_t)count; other++)
        gate_pass(&gates[other]);
}

SCENARIO(sleep, every_worker_wakes_for_enough_tasks, .large = true)
{
    size_t count = 3 + explore_pick(2);
    system_lacks_fence = explore_pick(4) == 0;
    pool_of(count);
    pfa_parallel_for(0, count, 1, meet, (void *)count);
}

/* With two hosts and one worker, a wake for one host's task may be spent on the other's. */
SCENARIO(sleep, late_host_wakes_a_worker, .large = true)
{
    pool_of(2 + explore_pick(2));
    thread_set other = explore_spawn(need_a_thief, &gates[0]);
    need_a_thief(&gates[1]);
    explore_join(other);
}

static void meet_other_host(void *gate)
{
    size_t side = (size_t)((uint32_t *)gate - gates);
    gate_open(&gates[side]);
    gate_pass(&gates[!side]);
    gate_open(&gates[2 + side]);
}

static void need_a_thief_at_once(void *gate)
{
    pfa_par(gate_pass, (uint32_t *)gate + 2, meet_other_host, gate);
}

SCENARIO(sleep, two_hosts_wake_two_workers, .large = true)
{
    pool_of(3);
    thread_set other = explore_spawn(need_a_thief_at_once, &gates[0]);
    need_a_thief_at_once(&gates[1]);
    explore_join(other);
}

/* ---- A thief whose last fork was of no use to a sleeper, and whose next ones are ---- */

enum { FAMILY_STARTED, ALL_ASLEEP, STRANGER_FORKED, HEIR_OFFERED, SIBLING_STOLEN, ALL_BUSY };

static void stranger(void *unused)
{
    gate_pass(&gates[ALL_ASLEEP]);
    pfa_par(nothing, unused, nothing, unused);
    gate_open(&gates[STRANGER_FORKED]);
    gate_pass(&gates[HEIR_OFFERED]);
}

static void open_and_stay(void *gate)
{
    gate_open(gate);
    gate_pass(&gates[ALL_BUSY]);
}

static void need_the_last_thread(void *unused)
{
    (void)unused;
    gate_pass(&gates[SIBLING_STOLEN]);
    need_a_thief(&gates[ALL_BUSY]);
}

static void heir(void *unused)
{
    pfa_par(need_the_last_thread, unused, open_and_stay, &gates[SIBLING_STOLEN]);
}

static void parent(void *unused)
{
    gate_open(&gates[FAMILY_STARTED]);
    explore_settle();
    gate_open(&gates[ALL_ASLEEP]);
    gate_pass(&gates[STRANGER_FORKED]);
    pfa_par(open_and_stay, &gates[HEIR_OFFERED], heir, unused);
}

static void grandparent(void *unused)
{
    pfa_par(gate_pass, &gates[FAMILY_STARTED], parent, unused);
}

static void family(void *unused)
{
    pfa_par(gate_pass, &gates[FAMILY_STARTED], grandparent, unused);
}

/* The stranger's thread clears its alert, since neither joiner in the family wants its task. If it
 * then steals the heir, the joiner that is still asleep must hear of the heir's forks. */
SCENARIO(sleep, thief_alerts_itself_for_its_new_frame, .large = true)
{
    pool_of(4);
    pfa_par(family, NULL, stranger, NULL);
}

/* ---- The promise itself, on any tree ---- */

/* These two look at memory as it is, unseen by the explorer, while no other thread can run. */
#define UNSEEN __attribute__((no_sanitize("thread"), noinline))

static UNSEEN bool has_task_for(const struct worker *forker, const struct worker *sleeper)
{
    const struct frame *frame = forker->frame;
    while (frame->level > sleeper->wish.level)
        frame = frame->parent;
    return forker->deque.bottom > forker->deque.top && frame->task == sleeper->wish.task;
}

static UNSEEN void check_no_sleeper_has_work(void)
{
    for (size_t sleeper = 0; sleeper < pfa_roster.count; sleeper++)
        for (size_t forker = 0; forker < pfa_roster.count; forker++)
            if (pfa_roster.workers[sleeper]->asleep &&
                has_task_for(pfa_roster.workers[forker], pfa_roster.workers[sleeper]))
                explore_fail("lost wake: worker %zu sleeps, with a task for it in deque %zu",
                             sleeper, forker);
}

static void settle_and_check(void)
{
    if (explore_pick(2)) {
        explore_settle();
        check_no_sleeper_has_work();
    }
}

SCENARIO(sleep, nobody_sleeps_beside_a_task_it_may_take, .large = true)
{
    ragged = true;
    at_leaf = settle_and_check;
    pool_of(3 + explore_pick(2));
    REQUIRE(pfa_pool_size() >= 3);
    settle_and_check();
    run_tree((void *)(size_t)(3 + explore_pick(3)));
}

/* ---- The lock ---- */

static struct lock lock;
static unsigned turns;

static void take_turn(void *unused)
{
    (void)unused;
    pfa_lock(&lock);
    turns++;
    pfa_unlock(&lock);
}

SCENARIO(sleep, lock_admits_each_thread_in_turn, .private_stacks = true)
{
    thread_set others = explore_spawn(take_turn, NULL);
    others |= explore_spawn(take_turn, NULL);
    take_turn(NULL);
    explore_join(others);
    REQUIRE(turns == 3);
}
