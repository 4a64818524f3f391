/* pfa_par and pfa_parallel_for.
 *
 * A fork offers its right side in the thread's deque, runs the left, and takes the right back. Only
 * the outermost fork on a thread deals with the pool: it leaves in pfa_thread what the rest need.
 */
#include "base/panic.h"
#include "cost/meter.h"
#include "task/pool.h"
#include "task/sleep.h"
#include "task/steal.h"
#include "task/thread.h"

/* An automatic grain gives each worker about this many pieces, to even out uneven ones. */
#define PIECES_PER_WORKER 32

THREAD_LOCAL struct thread pfa_thread;

/* Apart, so that a fork need not save `fn` and `argument` in case it has to wake someone. */
static NOINLINE void wake_and_call(void *argument, pfa_task_fn *fn, struct worker *self)
{
    pfa_answer_alert(self);
    fn(argument);
}

static NOINLINE void finish_last(struct worker *self, size_t position, struct task *task)
{
    if (deque_pop_last(&self->deque, position))
        task->fn(task->argument);
    else if (self == pfa_thread.worker)
        pfa_await(self, task, pfa_pool_current_hooks());
    else
        pfa_panic("a child of fork() returned to a pfa_par whose other side is in the parent");
}

static ALWAYS_INLINE void fork_at(struct worker *self, size_t position, enum weight weight,
                                  pfa_task_fn *left, void *left_argument, pfa_task_fn *right,
                                  void *right_argument)
{
    {
        struct task task = {right, right_argument, pfa_thread.scope, false};
        deque_push(&self->deque, position, &task, weight);
        if (likely(!is_alerted(self, weight)))
            left(left_argument);
        else
            wake_and_call(left_argument, left, self);
        if (unlikely(!deque_pop(&self->deque, position, weight))) {
            finish_last(self, position, &task);
            return;
        }
        right = task.fn;
        right_argument = task.argument;
    }
    right(right_argument); /* with `task` out of scope, a tail call */
}

static NOINLINE void call_both(pfa_task_fn *left, void *left_argument, pfa_task_fn *right,
                               void *right_argument)
{
    left(left_argument);
    right(right_argument);
}

/* For a thread that is forking. */
static NOINLINE void fork_fenced(pfa_task_fn *left, void *left_argument, pfa_task_fn *right,
                                 void *right_argument)
{
    struct worker *self = pfa_thread.forking;
    size_t position = deque_end(&self->deque);
    if (deque_is_full(&self->deque, position))
        call_both(left, left_argument, right, right_argument);
    else
        fork_at(self, position, FENCED, left, left_argument, right, right_argument);
}

/* For a thread that is forking. */
static ALWAYS_INLINE void fork_cheaply(pfa_task_fn *left, void *left_argument, pfa_task_fn *right,
                                       void *right_argument)
{
    /* Reloading `self` keeps gcc from saving registers before pfa_par has chosen a way. */
    compiler_fence();
    struct worker *self = pfa_thread.forking;
    size_t position = deque_end(&self->deque);
    if (likely(deque_takes_light(&self->deque, position)))
        fork_at(self, position, LIGHT, left, left_argument, right, right_argument);
    else
        fork_fenced(left, left_argument, right, right_argument);
}

/* pfa-cost meters every thread, so it diverts each one's forks from the first. */
static bool is_diverted(void)
{
    if (!pfa_thread.divert && mode_is_on(MODE_PROFILE))
        pfa_divert_forks(pfa_meter_fork);
    return pfa_thread.divert != NULL;
}

static NOINLINE void fork_outermost(pfa_task_fn *left, void *left_argument, pfa_task_fn *right,
                                    void *right_argument)
{
    if (is_diverted()) {
        pfa_thread.divert(left, left_argument, right, right_argument);
        return;
    }
    pfa_thread.forking = pfa_pool_enter();
    pfa_thread.in_task = true;
    pfa_par(left, left_argument, right, right_argument);
    pfa_thread.in_task = false;
    pfa_thread.forking = NULL;
}

void pfa_par(pfa_task_fn *left, void *left_argument, pfa_task_fn *right, void *right_argument)
{
    if (likely(pfa_thread.forking))
        fork_cheaply(left, left_argument, right, right_argument);
    else if (unlikely(pfa_thread.divert))
        pfa_thread.divert(left, left_argument, right, right_argument);
    else if (likely(pfa_thread.in_task))
        call_both(left, left_argument, right, right_argument);
    else
        fork_outermost(left, left_argument, right, right_argument);
}

divert_fn *pfa_divert_forks(divert_fn *divert)
{
    divert_fn *before = pfa_thread.divert;
    pfa_thread.divert = divert;
    pfa_thread.forking = !divert && pfa_thread.in_task ? pfa_thread.worker : NULL;
    return before;
}

struct loop {
    pfa_range_fn *fn;
    void *context;
    size_t grain;
    size_t coarse; /* a longer range is likely to be stolen, so its fork is fenced */
};

struct piece {
    const struct loop *loop;
    size_t begin, end;
};

static void run_piece(void *argument)
{
    const struct piece *piece = argument;
    const struct loop *loop = piece->loop;
    size_t length = piece->end - piece->begin;
    if (length <= loop->grain) {
        loop->fn(piece->begin, piece->end, loop->context);
        return;
    }
    size_t middle = piece->begin + length / 2;
    struct piece low = {loop, piece->begin, middle}, high = {loop, middle, piece->end};
    bool fenced = length > loop->coarse && pfa_thread.forking;
    (fenced ? fork_fenced : pfa_par)(run_piece, &low, run_piece, &high);
}

static size_t automatic_grain(size_t length)
{
    if (is_diverted())
        return 1;
    size_t workers = pfa_pool_size();
    return workers == 1 ? length : (length - 1) / (workers * PIECES_PER_WORKER) + 1;
}

void pfa_parallel_for(size_t begin, size_t end, size_t grain, pfa_range_fn *fn, void *context)
{
    if (end <= begin)
        return;
    size_t length = end - begin;
    if (length <= max_size(grain, 1)) {
        fn(begin, end, context);
        return;
    }
    size_t automatic = automatic_grain(length);
    struct loop loop = {fn, context, grain ? grain : automatic, automatic};
    run_piece(&(struct piece){&loop, begin, end});
}
