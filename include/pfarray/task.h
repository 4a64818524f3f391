/* Fork-join parallelism on a work-stealing pool. Include <pfarray.h> rather than this file.
 *
 * Any thread may fork, with no set-up, and forks nest freely. They cannot fail: short of threads or
 * memory, the work runs in the caller. Whatever the caller did before a fork is visible to the
 * tasks, and whatever they did is visible to the caller afterwards.
 *
 * Tasks may run in any order, on any thread, so none may wait for another to start. They must
 * return: no longjmp, exception or thread exit may leave one.
 *
 * A thread that waits for a task runs nothing meanwhile but that task's own subtasks. So a lock may
 * be held across a fork, and stacks grow in proportion to those of a sequential run. */
#ifndef PFARRAY_TASK_H
#define PFARRAY_TASK_H

#include "base.h"

#ifdef __cplusplus
extern "C" {
#endif

typedef void pfa_task_fn(void *argument);
typedef void pfa_range_fn(size_t begin, size_t end, void *context);

/* Calls both functions, perhaps in parallel, and returns when both have returned.
 * Cost: O(1). After a thread's first, a fork that nobody steals takes no lock and no memory. */
PFA_API void pfa_par(pfa_task_fn *left, void *left_argument, pfa_task_fn *right,
                     void *right_argument);

/* Calls `fn` on non-empty pieces that cover [begin, end) once, perhaps in parallel. A range longer
 * than `grain` is halved at begin + (end - begin) / 2. Grain 0 picks one to suit the pool's size.
 * If `end` is not above `begin`, does nothing. */
PFA_API void pfa_parallel_for(size_t begin, size_t end, size_t grain, pfa_range_fn *fn,
                              void *context);

/* ---- The pool ----
 * It starts on first use, so most programs need none of this. Its threads sleep when idle, and
 * block every signal but those that a fault raises. A child of fork() gets a pool of its own,
 * but one that was made inside a task must exec or exit rather than return from it. */

#define PFA_MAX_WORKERS ((size_t)1024)

/* How many threads can run at once: the smaller of the caller's affinity mask and the cgroup's
 * quota. It asks the system each time, and starts nothing. */
PFA_API size_t pfa_processors(void);

/* Tells a host, such as a garbage collector, when a thread is running none of the host's code.
 * Each hook runs on the thread concerned, may be NULL, may block, and must not fork.
 *
 *     a pool thread:           on_start on_wait (on_resume TASK on_wait)* on_resume on_stop
 *     a fork that must wait:            on_wait (on_resume TASK on_wait)* on_resume
 *
 * A fork that nobody steals calls no hook. */
typedef struct pfa_pool_hooks {
    void (*on_start)(void *context);
    void (*on_stop)(void *context);
    void (*on_wait)(void *context);
    void (*on_resume)(void *context);
    void *context;
    void *reserved[3]; /* leave zero */
} pfa_pool_hooks;

/* Fields left zero take defaults. */
typedef struct pfa_pool_options {
    /* The forking thread counts as one. Default: the environment's PFA_WORKERS if that is a number
     * from 1 to PFA_MAX_WORKERS, else pfa_processors(). */
    size_t workers;
    size_t stack_size;           /* in bytes; default: the system's, but at least 8 MiB */
    const pfa_pool_hooks *hooks; /* must outlive the pool, and every fork made while it runs */
    void *reserved[5];           /* leave zero */
} pfa_pool_options;

/* Shuts the pool down, and has it start with these options from now on. NULL gives the defaults.
 * Fails: PFA_EINVAL for more than PFA_MAX_WORKERS, or a stack under 64 KiB; PFA_EDEADLK in a task.
 */
PFA_API PFA_NODISCARD pfa_status pfa_pool_configure(const pfa_pool_options *options);

/* Starts the pool if need be, and returns the workers that it has, the caller included. */
PFA_API size_t pfa_pool_size(void);

/* Lets the pool's threads finish the tasks that they hold, and joins them. Forks under way on other
 * threads still complete, and the next fork starts the pool again.
 * Fails: PFA_EDEADLK in a task. */
PFA_API PFA_NODISCARD pfa_status pfa_pool_shutdown(void);

#ifdef __cplusplus
}
#endif

#endif
