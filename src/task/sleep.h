/* How a thread with nothing to do sleeps, and how new work wakes it. sleep.c has the argument. */
#ifndef PFA_TASK_SLEEP_H
#define PFA_TASK_SLEEP_H

#include "task/worker.h"

/* Sleeps unless `*done` is set or a task that it wishes for is on offer. May return early. */
void pfa_sleep(struct worker *self, struct wish wish, const uint32_t *done);

/* Wakes `worker` if it sleeps. Whoever sets a `done` word calls this next. */
bool pfa_wake(struct worker *worker);

/* For a forker that finds itself alerted. */
void pfa_answer_alert(struct worker *self);

/* For a thread that woke and stole. It may have been woken for some other task, so this wakes
 * another thread if any task is still on offer. */
void pfa_pass_on_wake(void);

/* Forgets the sleepers, in a child of fork(). */
void pfa_sleep_reset(void);

/* Follows every push. If it is true, pfa_answer_alert must come next. */
static ALWAYS_INLINE bool is_alerted(const struct worker *self, enum weight weight)
{
    /* [ALERT] Against the stores in alert_everyone, or the fence in pfa_sleep. */
    return weight == FENCED ? shared_load(&self->alert, SEQ_CST)
                            : shared_load(&self->alert, RELAXED);
}

#endif
