/* Forks on the real pool, as it starts, steals and stops. */
#include "base/atomic.h"
#include "scenarios/system.h"
#include "scenarios/tasks.h"
#include "task/worker.h"

SCENARIO(fork, both_sides_run_once, .large = false)
{
    system_lacks_fence = explore_pick(2);
    run_tree((void *)2);
}

SCENARIO(fork, any_tree_runs_each_task_once, .large = true)
{
    system_lacks_fence = explore_pick(4) == 0;
    ragged = true;
    pool_of(2 + explore_pick(3));
    run_tree((void *)(size_t)(2 + explore_pick(4)));
}

SCENARIO(fork, two_hosts_share_the_pool, .large = true)
{
    thread_set other = explore_spawn(run_tree, (void *)3);
    run_tree((void *)3);
    explore_join(other);
    explore_join(explore_spawn(run_tree, (void *)1)); /* with the worker that the other gave back */
}

/* Leaves that wait let thieves nest deeply, and so need frames from the heap. */
static void dawdle(void)
{
    if (explore_pick(2))
        explore_settle();
}

/* A thief may be delayed for any time between the steps of its look at a lineage. */
static void follow_lineages(void *unused)
{
    (void)unused;
    for (unsigned looks = 0; looks < 30; looks++) {
        const struct worker *worker = roster_at(explore_pick(3));
        const struct frame *frame = worker_frame(worker);
        dawdle();
        (void)frame_grants(frame, (struct wish){.level = 1});
    }
}

SCENARIO(fork, lineages_can_be_followed_at_any_time, .large = true)
{
    pool_of(3);
    run_tree((void *)1);
    at_leaf = dawdle;
    explore_spawn(follow_lineages, NULL);
    run_tree((void *)5);
}

/* ---- Stopping the pool ---- */

static void count_call(void *calls)
{
    shared_fetch_add((uint32_t *)calls, 1, RELAXED);
}

static void shut_down(void *unused)
{
    (void)unused;
    REQUIRE(pfa_pool_shutdown() == PFA_OK);
}

SCENARIO(fork, shutdown_stops_a_drowsy_worker, .large = false)
{
    run_tree((void *)1);
    shut_down(NULL);
}

static void install_hooks(void *unused)
{
    (void)unused;
    static uint32_t calls;
    static pfa_pool_hooks hooks;
    hooks = (pfa_pool_hooks){.on_wait = count_call, .context = &calls};
    REQUIRE(pfa_pool_configure(&(pfa_pool_options){.hooks = &hooks}) == PFA_OK);
}

SCENARIO(fork, forks_outlast_a_restart, .large = true)
{
    thread_set other = explore_spawn(explore_pick(2) ? install_hooks : shut_down, NULL);
    run_tree((void *)2);
    run_tree((void *)1);
    explore_join(other);
}

static void pass_and_reconfigure(void *gate)
{
    gate_pass(gate);
    explore_spawn(install_hooks, NULL);
    explore_settle();
}

SCENARIO(fork, join_sees_new_hooks_whole, .large = false)
{
    static uint32_t gate;
    pfa_par(pass_and_reconfigure, &gate, gate_open, &gate);
}
