/* Gates, and trees of forks that check the runtime's promises as they go. */
#include "scenarios/tasks.h"

#include "base/atomic.h"

void pool_of(size_t workers)
{
    REQUIRE(pfa_pool_configure(&(pfa_pool_options){.workers = workers}) == PFA_OK);
}

void nothing(void *unused)
{
    (void)unused;
}

void gate_open(void *gate)
{
    shared_store((uint32_t *)gate, true, RELAXED);
    explore_wake_all(gate);
}

void gate_pass(void *gate)
{
    while (!shared_load((uint32_t *)gate, RELAXED))
        explore_wait(gate, false);
}

/* It lies on its forker's stack, and every field is accessed plainly. */
struct node {
    const struct node *parent;
    unsigned depth, runs;
};

/* The innermost task on this thread's stack. */
static THREAD_LOCAL const struct node *innermost;

bool ragged;
void (*at_leaf)(void);

static bool descends_from(const struct node *node, const struct node *ancestor)
{
    while (node && node != ancestor)
        node = node->parent;
    return node == ancestor;
}

static void run_node(void *argument)
{
    struct node *node = argument;
    const struct node *outer = innermost;
    if (!descends_from(node, outer))
        explore_fail("a thread that awaits a task runs another that is not its subtask");
    node->runs++;
    if (node->depth == 0 || (ragged && explore_pick(4) == 0)) {
        if (at_leaf)
            at_leaf();
        return;
    }
    innermost = node;
    struct node left = {node, node->depth - 1, 0}, right = left;
    pfa_par(run_node, &left, run_node, &right);
    if (left.runs != 1 || right.runs != 1)
        explore_fail("a fork returns when its sides have run %u and %u times", left.runs,
                     right.runs);
    innermost = outer;
}

void run_tree(void *depth)
{
    run_node(&(struct node){.depth = (unsigned)(size_t)depth});
}
