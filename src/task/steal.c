/* Stealing. A thread comes here only with an empty deque: it is idle, or its newest task was stolen
 * and so all its older ones were too.
 *
 * A thread that awaits a task takes only that task's descendants. Its stack therefore always holds
 * part of one path down the tree of forks, and it never buries a join under unrelated work. */
#include "task/steal.h"

#include "task/sleep.h"
#include "task/thread.h"

#include <stdlib.h>

/* A search gives up after about this many pauses and peeks: some tens of microseconds, which is
 * what sleeping and being woken would cost. */
#ifndef SEARCH_BUDGET
#define SEARCH_BUDGET 2048
#endif

/* Each peek takes a cache line from a victim that may be about to pop. */
#define PAUSES_PER_ROUND 16

struct theft {
    struct task *task;
    struct worker *victim;
    const struct frame *origin;
};

static bool may_take(struct worker *victim, struct wish wish, struct theft *theft)
{
    theft->origin = worker_frame(victim);
    return frame_grants(theft->origin, wish);
}

static bool steal_from(struct worker *victim, struct wish wish, enum weight least,
                       struct theft *theft)
{
    struct offer offer;
    if (!deque_peek(&victim->deque, &offer) || offer.weight < least ||
        !may_take(victim, wish, theft))
        return false;
    if (offer.weight == LIGHT &&
        !(deque_confirm(&victim->deque, &offer) && may_take(victim, wish, theft)))
        return false;
    theft->task = offer.task;
    theft->victim = victim;
    return deque_claim(&victim->deque, offer.position);
}

static size_t random_index(struct worker *self, size_t count)
{
    self->random = self->random * 1664525U + 1013904223U;
    return (self->random * (uint64_t)count) >> 32;
}

static bool steal_from_anyone(struct worker *self, struct wish wish, enum weight least,
                              struct theft *theft)
{
    size_t count = roster_count(), index = random_index(self, count);
    for (size_t left = count; left > 0; left--) {
        if (roster_at(index) != self && steal_from(roster_at(index), wish, least, theft))
            return true;
        index = index + 1 == count ? 0 : index + 1;
    }
    return false;
}

static bool is_set(const uint32_t *done)
{
    /* [DONE] Pairs with the store in run_stolen, so that a forker sees all that its task did. */
    return shared_load(done, ACQUIRE);
}

/* Stealing a light task interrupts every running thread, so the first round passes those over, and
 * so do most others. The last never does: it may be why this thread was woken. */
static bool search(struct worker *self, struct wish wish, const uint32_t *done, struct theft *theft)
{
    size_t rounds = SEARCH_BUDGET / (roster_count() + PAUSES_PER_ROUND) + 1;
    for (size_t round = 1; round <= rounds && !is_set(done); round++) {
        enum weight least = round % 8 == 2 || round == rounds ? LIGHT : FENCED;
        if (steal_from_anyone(self, wish, least, theft))
            return true;
        for (unsigned pauses = 0; round < rounds && pauses < PAUSES_PER_ROUND; pauses++)
            spin_pause();
    }
    return false;
}

static void run_in_frame(struct worker *self, const struct theft *theft)
{
    struct frame *outer = self->frame;
    const struct scope *outer_scope = pfa_thread.scope;
    frame_fill(outer->inner, theft->task, theft->origin);
    /* [FRAME] Pairs with the acquire in worker_frame. */
    shared_store(&self->frame, outer->inner, RELEASE);
    /* Sleepers who had no use for this thread's tasks may want those of the new frame. */
    shared_store(&self->alert, true, RELAXED);
    pfa_thread.scope = theft->task->scope;
    theft->task->fn(theft->task->argument);
    pfa_thread.scope = outer_scope;
    shared_store(&self->frame, outer, RELEASE); /* [FRAME] */
}

static void tell_waiting(const pfa_pool_hooks *hooks)
{
    if (hooks && hooks->on_wait)
        hooks->on_wait(hooks->context);
}

static void tell_resuming(const pfa_pool_hooks *hooks)
{
    if (hooks && hooks->on_resume)
        hooks->on_resume(hooks->context);
}

static void run_stolen(struct worker *self, const struct theft *theft, const pfa_pool_hooks *hooks)
{
    tell_resuming(hooks);
    run_in_frame(self, theft);
    /* [DONE] Pairs with is_set and pfa_sleep. The forker may now return: touch the task no more. */
    shared_store(&theft->task->done, true, SEQ_CST);
    pfa_wake(theft->victim);
    tell_waiting(hooks);
}

static void help_until(struct worker *self, struct wish wish, const uint32_t *done,
                       const pfa_pool_hooks *hooks)
{
    bool slept = false;
    tell_waiting(hooks);
    while (!is_set(done)) {
        struct theft theft;
        if (search(self, wish, done, &theft)) {
            if (slept)
                pfa_pass_on_wake();
            slept = false;
            run_stolen(self, &theft, hooks);
        } else if (!is_set(done)) {
            pfa_sleep(self, wish, done);
            slept = true;
        }
    }
    tell_resuming(hooks);
}

void pfa_serve(struct worker *self, const uint32_t *stop, const pfa_pool_hooks *hooks)
{
    help_until(self, WISH_ANYTHING, stop, hooks);
}

static bool reserve_inner_frame(struct frame *frame)
{
    if (!frame->inner)
        frame->inner = calloc(1, sizeof *frame);
    return frame->inner != NULL;
}

void pfa_await(struct worker *self, const struct task *task, const pfa_pool_hooks *hooks)
{
    if (is_set(&task->done))
        return;
    struct wish subtasks = {task, frame_level(self->frame) + 1};
    help_until(self, reserve_inner_frame(self->frame) ? subtasks : WISH_NOTHING, &task->done,
               hooks);
}
