/* Futures and thread pools. A thread and a job are each a future with a call attached. */
#ifndef LISP_FUTURE_H
#define LISP_FUTURE_H

#include "parallel/monitor.h"

enum future_state {
    UNSET,     /* waiting for future_set */
    UNCLAIMED, /* its call has not begun */
    RUNNING,
    FULFILLED,
    FAILED,
};

struct future {
    struct header header;
    value call, fluids; /* (function . arguments) and its variables; the claimer clears them */
    value result;       /* this and `failure` are written before the last change of state */
    struct failure failure;
    value pool;        /* or nil; constant */
    value next_queued; /* under the pool's lock */
    value next_failed; /* under the lock of the list of failures */
    struct monitor monitor;
    enum future_state state; /* atomic; becomes final under the monitor */
    bool is_noticed;         /* whether anyone has been given the failure; atomic */
};

/* Workers start when there are jobs for them, and end soon after there are none. */
struct pool {
    struct header header;
    value first, last; /* the queue, in which claimed jobs may linger */
    struct monitor monitor;
    size_t size, workers, idle;
    size_t queued;     /* at least the unclaimed jobs, and 0 when the queue is empty */
    size_t unfinished; /* jobs that are queued or running, on a worker or on a helper */
    size_t waiting; /* tasks of its jobs that are blocked on a future: each allows another worker */
    bool is_stopped;
};

struct future *make_future(struct thread *self);

/* A future for applying `function` to the list `arguments`, which must both be reachable. */
struct future *make_job(struct thread *self, value function, value arguments);

/* Of all who ask, one gets true, and must then run the job. */
bool claim_job(struct future *future);
void run_job(struct thread *self, struct future *future, const struct task *waiter);

/* Ends a claimed job with an error. */
void fail_job(struct future *future, struct failure failure);

/* Waits, and runs the future's job if nobody has begun it. Returns whether the future is final. */
bool await_future(struct thread *self, struct future *future, int64_t deadline);

/* Describes the errors of threads and jobs that nobody asked about, and returns whether any were.
 */
bool report_unnoticed_failures(struct thread *self);

value make_pool(struct thread *self, size_t size, bool is_stopped);

/* Counts a job of the pool whose future has become final. */
void count_finished(struct pool *pool);

/* Counts a task of the pool that is about to block, or with -1, one that has stopped blocking. */
void count_waiting(struct pool *pool, int change);

#endif
