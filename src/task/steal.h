/* What a thread does while it waits: it steals the tasks that it may, and otherwise sleeps. */
#ifndef PFA_TASK_STEAL_H
#define PFA_TASK_STEAL_H

#include "task/worker.h"

/* Runs any tasks at all until `*stop` is set. `hooks` may be NULL, here and below. */
void pfa_serve(struct worker *self, const uint32_t *stop, const pfa_pool_hooks *hooks);

/* Runs subtasks of `task`, which was stolen from `self`, until it is done. */
void pfa_await(struct worker *self, const struct task *task, const pfa_pool_hooks *hooks);

#endif
