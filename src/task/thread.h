/* What each thread knows about its own forks, and the two ways for other layers to take part. */
#ifndef PFA_TASK_THREAD_H
#define PFA_TASK_THREAD_H

#include "base/compiler.h"

#include <pfarray.h>

/* Marks a stretch of a task, and every subtask forked in it, on whichever thread that runs. */
struct scope {
    const void *key;
    const struct scope *outer;
};

/* Stands in for pfa_par. */
typedef void divert_fn(pfa_task_fn *left, void *left_argument, pfa_task_fn *right,
                       void *right_argument);

/* Private to its thread. */
struct thread {
    /* `worker`, but only inside a fork that the pool serves, and NULL while diverted. The one test
     * of this sends every unusual case to the slow path. */
    struct worker *forking;
    const struct scope *scope;
    divert_fn *divert;
    struct worker *worker; /* NULL until the first fork that needs one */
    bool in_task;
};

extern THREAD_LOCAL struct thread pfa_thread;

/* Sends this thread's forks to `divert`, or to the pool again if that is NULL, and returns the one
 * before. While diverted, pfa_parallel_for forks through it too, and takes grain 0 to mean 1.
 * A task that changes the diversion must restore it before it returns. */
divert_fn *pfa_divert_forks(divert_fn *divert);

static inline void scope_enter(struct scope *scope, const void *key)
{
    *scope = (struct scope){key, pfa_thread.scope};
    pfa_thread.scope = scope;
}

static inline void scope_leave(const struct scope *scope)
{
    pfa_thread.scope = scope->outer;
}

static inline bool scope_is_inside(const void *key)
{
    const struct scope *scope = pfa_thread.scope;
    while (scope && scope->key != key)
        scope = scope->outer;
    return scope != NULL;
}

#endif
