/* `par` and `cost`, on pfarray's pool and its meter.
 *
 * No error may leave a function that pfarray has called. So each side of a fork catches its own,
 * and leaves its outcome in a vector that the forking thread keeps reachable. */
#include "eval/node.h"
#include "parallel/task.h"

struct outcome {
    value result; /* the closure, until it has run; UNBOUND if it failed */
    struct failure failure;
};

/* Lies on the forking thread's C stack. */
struct fork {
    struct task parent;
    struct thread *thread;
    struct outcome *left, *right;
    source_place place;
    bool left_failed; /* atomic */
};

/* ---- The pool's threads ---- */

static void on_start(void *context UNUSED)
{
    world_enter();
    struct thread *thread = thread_new(main_stack_size);
    if (!thread)
        die("no memory for a worker's stack (see --stack)");
    thread_adopt(thread);
}

static void on_stop(void *context UNUSED)
{
    thread_free(thread_current());
    world_leave();
}

static void on_wait(void *context UNUSED)
{
    world_leave();
}

static void on_resume(void *context UNUSED)
{
    world_enter();
}

void configure_forks(void)
{
    static const pfa_pool_hooks hooks = {
        .on_start = on_start, .on_stop = on_stop, .on_wait = on_wait, .on_resume = on_resume};
    if (pfa_pool_configure(&(pfa_pool_options){.stack_size = main_stack_size, .hooks = &hooks}))
        die("cannot configure the pool");
}

/* ---- par ---- */

static void call_thunk(struct thread *self, void *argument)
{
    struct outcome *outcome = argument;
    outcome->result = call(self, keep(self, outcome->result));
}

static void record_failure(struct thread *self, struct outcome *outcome)
{
    *outcome = (struct outcome){UNBOUND, self->failure};
}

static void run_side(struct fork *fork, struct outcome *outcome, const struct fork *right_of)
{
    struct thread *self = thread_current();
    struct task task = {.fluids = fork->parent.fluids,
                        .waiter = fork->parent.mutexes ? &fork->parent : fork->parent.waiter,
                        .right_of = right_of,
                        .catchers = fork->parent.catchers,
                        .pool = fork->parent.pool,
                        .metered = fork->parent.metered};
    self->place = fork->place;
    if (!attempt_task(self, task, call_thunk, outcome))
        record_failure(self, outcome);
}

static void run_left(void *argument)
{
    struct fork *fork = argument;
    run_side(fork, fork->left, fork->parent.right_of);
    if (fork->left->result == UNBOUND)
        store_shared(&fork->left_failed, true);
}

/* The error that a sequential run would meet first makes all that lies to its right pointless.
 * Unless thieves looked further out than their own fork, a runaway recursion would never end. */
static bool failed_to_the_left(const struct fork *fork, bool is_stolen)
{
    while (fork && !load_shared(&fork->left_failed))
        fork = is_stolen ? fork->parent.right_of : NULL;
    return fork;
}

static void run_right(void *argument)
{
    struct fork *fork = argument;
    if (failed_to_the_left(fork, thread_current() != fork->thread))
        *fork->right =
            (struct outcome){UNBOUND, {fixnum(SYSTEM_ERROR), known[ABANDONED], NIL, fixnum(0)}};
    else
        run_side(fork, fork->right, fork);
}

/* Makes an outcome for each child of `node`, which gives its closure. */
static struct outcome *keep_outcomes(const struct node *node, struct thread *self, value *frame)
{
    value vector = make_vector(self, node->count * sizeof(struct outcome) / sizeof(value));
    struct outcome *outcomes = (struct outcome *)vector_items(*keep(self, vector));
    for (size_t index = 0; index < node->count; index++)
        outcomes[index].result = run(node->children[index], self, frame);
    return outcomes;
}

static value result_of(struct thread *self, const struct outcome *outcome)
{
    if (outcome->result == UNBOUND)
        raise_again(self, outcome->failure);
    return outcome->result;
}

DEFINE_NODE(run_par)
{
    value *top = self->top;
    struct fork fork = {.parent = self->task, .thread = self, .place = node->place};
    fork.left = keep_outcomes(node, self, frame);
    fork.right = fork.left + 1;
    pfa_par(run_left, &fork, run_right, &fork);
    value left = result_of(self, fork.left), right = result_of(self, fork.right);
    self->top = top;
    return cons(self, left, right);
}

/* ---- cost ---- */

static void run_metered(void *argument)
{
    struct thread *self = thread_current();
    bool was_metered = self->task.metered;
    self->task.metered = true;
    if (!attempt(self, call_thunk, argument))
        record_failure(self, argument);
    self->task.metered = was_metered;
}

static value make_count(struct thread *self, uint64_t count)
{
    mpz_set_ui(self->integer, count);
    return make_integer(self, self->integer);
}

DEFINE_NODE(run_cost)
{
    value *top = self->top;
    struct outcome *outcome = keep_outcomes(node, self, frame);
    pfa_cost cost;
    self->place = node->place;
    if (pfa_cost_measure(run_metered, outcome, &cost) != PFA_OK)
        fail(self, "cost cannot be used with --no-cost");
    const value *items = keep(self, result_of(self, outcome));
    keep(self, make_count(self, cost.work));
    keep(self, make_count(self, cost.span));
    value list = list_from(self, items, 3);
    self->top = top;
    return list;
}
