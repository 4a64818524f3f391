/* A lock and a condition, from which mutexes, condition variables, futures and pools are made.
 *
 * No thread holds a monitor's lock at a safepoint, so a running thread may simply take it. The
 * fields that it guards are touched only by running threads, so the collector need not. */
#ifndef LISP_MONITOR_H
#define LISP_MONITOR_H

#include "eval/eval.h"

#include <pthread.h>

struct monitor {
    pthread_mutex_t lock;
    pthread_cond_t changed;
};

/* Times are in nanoseconds on the monotonic clock. */
#define NEVER INT64_MAX
#define MILLISECOND ((int64_t)1000000)
int64_t time_now(void);

/* The time after a Lisp number of milliseconds, or NEVER after nil. */
int64_t deadline_after(struct thread *self, value milliseconds);

/* Whether waiters must look up now and then for an interrupt. Set before there are threads. */
extern bool waits_are_interruptible;

/* Allocates an object whose monitor comes straight after its values. */
void *allocate_monitored(struct thread *self, enum type type, size_t references, size_t size);
void monitor_finalise(struct header *object);

static inline void monitor_lock(struct monitor *monitor)
{
    pthread_mutex_lock(&monitor->lock);
}

static inline void monitor_unlock(struct monitor *monitor)
{
    pthread_mutex_unlock(&monitor->lock);
}

/* Gives up the lock and counts as blocked for a while, so call it in a loop. Returns false once the
 * deadline has passed, or after an interrupt: unlock, and then poll. */
bool monitor_wait(struct monitor *monitor, int64_t deadline);

/* ---- mutex.c ---- */

value make_mutex(struct thread *self);
value make_condvar(struct thread *self);

/* Unlocks every mutex that the task holds. It is no safepoint. */
void release_mutexes(struct task *task);

#endif
