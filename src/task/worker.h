/* What the runtime knows about each thread that forks, whether the pool's own or the host's.
 *
 * A worker passes from thread to thread but is never freed, so anyone may look at one at any time.
 * The roster lists them all. It changes under the pool's lock, and is read without it. */
#ifndef PFA_TASK_WORKER_H
#define PFA_TASK_WORKER_H

#include "task/deque.h"
#include "task/lineage.h"

#include <pfarray.h>

/* Past this many at once, a thread's forks run in that thread. */
#define ROSTER_CAPACITY ((size_t)4096)

/* The right side of a fork. It lies on the forker's stack, and a thief writes only `done`. */
struct task {
    pfa_task_fn *fn;
    void *argument;
    const struct scope *scope;
    uint32_t done;
};

struct worker {
    _Alignas(CACHE_LINE) uint32_t alert; /* see sleep.c */
    struct frame *frame;                 /* the current one; written by the worker's thread */
    struct deque deque;

    _Alignas(CACHE_LINE) uint32_t asleep; /* see sleep.c */
    struct wish wish;                     /* what it would wake for; written by its thread */

    _Alignas(CACHE_LINE) struct frame base, first_steal;
    uint32_t random; /* for choosing victims; its thread's own */
    bool taken;      /* a thread has it; under the pool's lock */
};

struct roster {
    size_t count; /* no worker past these is taken */
    struct worker *workers[ROSTER_CAPACITY];
};

extern struct roster pfa_roster;

static inline size_t roster_count(void)
{
    /* [ROSTER] Pairs with the store in pfa_roster_take, and takes part in [ALERT]. */
    return shared_load(&pfa_roster.count, SEQ_CST);
}

static inline struct worker *roster_at(size_t index)
{
    return pfa_roster.workers[index];
}

static inline const struct frame *worker_frame(const struct worker *worker)
{
    /* [FRAME] Pairs with the release in run_in_frame. */
    return shared_load(&worker->frame, ACQUIRE);
}

/* These three need the pool's lock. The first returns NULL if there is no memory or no room. */
struct worker *pfa_roster_take(void);
void pfa_roster_give_back(struct worker *worker);

/* Empties the roster in a child of fork(). The calling thread's stack may still refer to `busy`,
 * unless that is NULL, so that one is never used again. */
void pfa_roster_reset(struct worker *busy);

#endif
