/* What forks need from the pool. */
#ifndef PFA_TASK_POOL_H
#define PFA_TASK_POOL_H

#include "task/worker.h"

/* Starts the pool if need be, and returns this thread's worker, or NULL if it must work alone. */
struct worker *pfa_pool_enter(void);

const pfa_pool_hooks *pfa_pool_current_hooks(void);

#endif
