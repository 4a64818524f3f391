/* See monitor.h. */
#include "parallel/monitor.h"

#include "library/library.h"

#include <time.h>

#define SECOND (1000 * MILLISECOND)
#define INTERRUPT_DELAY (100 * MILLISECOND)

bool waits_are_interruptible;

int64_t time_now(void)
{
    struct timespec now;
    clock_gettime(CLOCK_MONOTONIC, &now);
    return now.tv_sec * SECOND + now.tv_nsec;
}

int64_t deadline_after(struct thread *self, value milliseconds)
{
    if (milliseconds == NIL)
        return NEVER;
    int64_t delay = (int64_t)need_size(self, milliseconds);
    return delay > NEVER / 2 / MILLISECOND ? NEVER : time_now() + delay * MILLISECOND;
}

static struct monitor *monitor_in(struct header *object)
{
    return (struct monitor *)(vector_items(from_object(object)) + object->references);
}

void *allocate_monitored(struct thread *self, enum type type, size_t references, size_t size)
{
    struct header *object = allocate(self, type, references, size);
    pthread_mutex_init(&monitor_in(object)->lock, NULL);
    pthread_cond_init(&monitor_in(object)->changed, NULL);
    return object;
}

void monitor_finalise(struct header *object)
{
    pthread_mutex_destroy(&monitor_in(object)->lock);
    pthread_cond_destroy(&monitor_in(object)->changed);
}

bool monitor_wait(struct monitor *monitor, int64_t deadline)
{
    int64_t now = time_now();
    if (now >= deadline || is_interrupted())
        return false;
    if (waits_are_interruptible && deadline > now + INTERRUPT_DELAY)
        deadline = now + INTERRUPT_DELAY;
    world_leave();
    if (deadline == NEVER)
        pthread_cond_wait(&monitor->changed, &monitor->lock);
    else
        pthread_cond_clockwait(&monitor->changed, &monitor->lock, CLOCK_MONOTONIC,
                               &(struct timespec){deadline / SECOND, deadline % SECOND});
    /* A collection may be waiting for a thread that is waiting for this lock. */
    monitor_unlock(monitor);
    world_enter();
    monitor_lock(monitor);
    return true;
}
