/* Sleeping and waking, with no cost to a fork but one load from the forker's own cache line.
 *
 *     a sleeper                              a forker
 *     1. sets its `asleep`                   a. pushes
 *     2. sets everyone's `alert`             b. if its `alert` is clear, is finished
 *     3. fences every thread                 c. clears its `alert`
 *     4. looks for tasks, and at `done`      d. looks for a sleeper who may take the task
 *     5. sleeps while `asleep` is set        e. if there is one, wakes it and sets `alert` again
 *
 * [ALERT] All these accesses are sequentially consistent, but for a and b in a light fork, which
 * step 3 orders instead. So either 4 sees the push, or b comes after 2. Then b sees the alert, or
 * else an earlier c cleared it, whose d came after 1 and found that this sleeper may not take the
 * forker's tasks. That stays so until the forker steals, and a thief sets its own alert.
 *
 * [DONE] Likewise either 4 sees `done`, or the pfa_wake after it sees `asleep`. Only this half is
 * needed for progress: a task that nobody wakes for is run by its forker.
 *
 * Only a worker's own thread sets `asleep` or clears `alert`. Anyone may do the reverse. */
#include "task/sleep.h"

/* The threads between steps 1 and 5. It spares step d a search when all are busy. */
static _Alignas(CACHE_LINE) size_t sleepers;

static void alert_everyone(void)
{
    for (size_t index = roster_count(); index-- > 0;) {
        struct worker *worker = roster_at(index);
        if (!shared_load(&worker->alert, SEQ_CST)) /* [ALERT] */
            shared_store(&worker->alert, true, SEQ_CST);
    }
}

/* Light tasks are out of reach if the system refuses the fence that stealing them needs. */
static bool task_on_offer(struct wish wish, bool light_too)
{
    for (size_t index = roster_count(); index-- > 0;) {
        const struct worker *worker = roster_at(index);
        struct offer offer;
        if (deque_peek(&worker->deque, &offer) && (light_too || offer.weight == FENCED) &&
            frame_grants(worker_frame(worker), wish))
            return true;
    }
    return false;
}

void pfa_sleep(struct worker *self, struct wish wish, const uint32_t *done)
{
    shared_store(&self->wish.task, wish.task, RELAXED);
    shared_store(&self->wish.level, wish.level, RELAXED);
    shared_fetch_add(&sleepers, 1, SEQ_CST);    /* [ALERT] */
    shared_store(&self->asleep, true, SEQ_CST); /* [ALERT] [DONE] Also publishes the wish. */
    alert_everyone();
    bool fenced = pfa_os_fence_everywhere();
    if (!shared_load(done, SEQ_CST) && !task_on_offer(wish, fenced))
        pfa_os_wait(&self->asleep, true);
    shared_store(&self->asleep, false, RELAXED);
    shared_fetch_sub(&sleepers, 1, RELAXED);
}

static bool is_asleep(const struct worker *worker)
{
    return shared_load(&worker->asleep, SEQ_CST); /* [ALERT] [DONE] Against pfa_sleep. */
}

bool pfa_wake(struct worker *worker)
{
    if (!is_asleep(worker) || !shared_exchange(&worker->asleep, false, RELAXED))
        return false;
    pfa_os_wake(&worker->asleep);
    return true;
}

/* Torn only if the worker has woken since it was seen asleep, and then it looks for itself. */
static struct wish wish_of(const struct worker *worker)
{
    return (struct wish){shared_load(&worker->wish.task, RELAXED),
                         shared_load(&worker->wish.level, RELAXED)};
}

static bool wake_one_for(const struct worker *forker)
{
    if (shared_load(&sleepers, SEQ_CST) == 0) /* [ALERT] */
        return false;
    const struct frame *frame = worker_frame(forker);
    for (size_t index = roster_count(); index-- > 0;) {
        struct worker *worker = roster_at(index);
        if (is_asleep(worker) && frame_grants(frame, wish_of(worker)) && pfa_wake(worker))
            return true;
    }
    return false;
}

void pfa_answer_alert(struct worker *self)
{
    shared_store(&self->alert, false, SEQ_CST); /* [ALERT] */
    if (wake_one_for(self))
        shared_store(&self->alert, true, RELAXED);
}

void pfa_pass_on_wake(void)
{
    for (size_t index = roster_count(); index-- > 0;) {
        struct offer offer;
        if (deque_peek(&roster_at(index)->deque, &offer) && wake_one_for(roster_at(index)))
            return;
    }
}

void pfa_sleep_reset(void)
{
    sleepers = 0;
}
