/* Mutexes and condition variables. A mutex is held by a task, whichever thread that runs on, and
 * each task keeps a list of those that it holds. */
#include "eval/node.h"
#include "library/library.h"
#include "parallel/monitor.h"

struct mutex {
    struct header header;
    value next_held; /* written by the holder */
    struct monitor monitor;
    bool locked;
};

/* A wait returns after any notification that follows it, but notify_one wakes only one sleeper. */
struct condvar {
    struct header header;
    struct monitor monitor;
    uint64_t notifications;
};

value make_mutex(struct thread *self)
{
    return from_object(allocate_monitored(self, MUTEX, 1, sizeof(struct mutex)));
}

value make_condvar(struct thread *self)
{
    return from_object(allocate_monitored(self, CONDVAR, 0, sizeof(struct condvar)));
}

static struct mutex *need_mutex(struct thread *self, value item)
{
    return object_of(need(self, is(item, MUTEX), item, "a mutex"));
}

static bool holds(const struct task *task, const struct mutex *mutex)
{
    value held = task->mutexes;
    while (held != NIL && held != from_object(mutex))
        held = ((const struct mutex *)object_of(held))->next_held;
    return held != NIL;
}

static struct mutex *need_held(struct thread *self, value item)
{
    struct mutex *mutex = need_mutex(self, item);
    if (!holds(&self->task, mutex))
        fail(self, "%s needs a mutex that this task holds", self->builtin);
    return mutex;
}

static void check_deadlock(struct thread *self, const struct mutex *mutex)
{
    for (const struct task *task = &self->task; task; task = task->waiter)
        if (holds(task, mutex))
            fail(self, "deadlock: the mutex is held by %s",
                 task == &self->task ? "this task" : "a task that is waiting for this one");
}

static void lock(struct thread *self, struct mutex *mutex)
{
    check_deadlock(self, mutex);
    monitor_lock(&mutex->monitor);
    while (mutex->locked && monitor_wait(&mutex->monitor, NEVER)) {
    }
    bool was_free = !mutex->locked;
    mutex->locked = true;
    monitor_unlock(&mutex->monitor);
    if (!was_free)
        fail_interrupted(self);
    mutex->next_held = self->task.mutexes;
    self->task.mutexes = from_object(mutex);
}

static void unlock(struct task *task, struct mutex *mutex)
{
    value *link = &task->mutexes;
    while (*link != from_object(mutex))
        link = &((struct mutex *)object_of(*link))->next_held;
    *link = mutex->next_held;
    mutex->next_held = NIL;
    monitor_lock(&mutex->monitor);
    mutex->locked = false;
    pthread_cond_signal(&mutex->monitor.changed);
    monitor_unlock(&mutex->monitor);
}

void release_mutexes(struct task *task)
{
    while (task->mutexes != NIL)
        unlock(task, object_of(task->mutexes));
}

DEFINE_NODE(run_with_mutex)
{
    value *kept = keep(self, run(node->children[0], self, frame));
    self->place = node->place;
    self->builtin = "with_mutex";
    struct mutex *mutex = need_mutex(self, *kept);
    lock(self, mutex);
    value result = attempt_node(node->children[1], self, frame);
    if (holds(&self->task, mutex))
        unlock(&self->task, mutex);
    if (result == UNBOUND)
        raise_again(self, self->failure);
    self->top = kept;
    return result;
}

DEFINE_BUILTIN(lisp_mutex)
{
    return make_mutex(self);
}

DEFINE_BUILTIN(lisp_mutex_lock)
{
    lock(self, need_mutex(self, args[0]));
    return NIL;
}

DEFINE_BUILTIN(lisp_mutex_unlock)
{
    unlock(&self->task, need_held(self, args[0]));
    return NIL;
}

/* ---- Condition variables ---- */

static struct condvar *need_condvar(struct thread *self, value item)
{
    return object_of(need(self, is(item, CONDVAR), item, "a condition variable"));
}

DEFINE_BUILTIN(lisp_condvar)
{
    return make_condvar(self);
}

/* The count is read before the mutex is given up, so no later notification is missed. */
DEFINE_BUILTIN(lisp_condvar_wait)
{
    struct condvar *condvar = need_condvar(self, args[0]);
    struct mutex *mutex = need_held(self, args[1]);
    int64_t deadline = deadline_after(self, count > 2 ? args[2] : NIL);
    monitor_lock(&condvar->monitor);
    uint64_t before = condvar->notifications;
    unlock(&self->task, mutex);
    while (condvar->notifications == before && monitor_wait(&condvar->monitor, deadline)) {
    }
    bool notified = condvar->notifications != before;
    monitor_unlock(&condvar->monitor);
    lock(self, mutex);
    poll_safepoint(self);
    return truth(notified);
}

static value notify(struct condvar *condvar, int (*wake)(pthread_cond_t *))
{
    monitor_lock(&condvar->monitor);
    condvar->notifications++;
    wake(&condvar->monitor.changed);
    monitor_unlock(&condvar->monitor);
    return NIL;
}

DEFINE_BUILTIN(lisp_condvar_notify_one)
{
    return notify(need_condvar(self, args[0]), pthread_cond_signal);
}

DEFINE_BUILTIN(lisp_condvar_notify_all)
{
    return notify(need_condvar(self, args[0]), pthread_cond_broadcast);
}

DEFINE_BUILTIN(lisp_sleep)
{
    int64_t deadline = deadline_after(self, fixnum((int64_t)need_size(self, args[0])));
    struct condvar *silent = object_of(*keep(self, make_condvar(self)));
    monitor_lock(&silent->monitor);
    while (monitor_wait(&silent->monitor, deadline)) {
    }
    monitor_unlock(&silent->monitor);
    poll_safepoint(self);
    return NIL;
}

const struct builtin_entry mutex_builtins[] = {
    {"mutex", lisp_mutex, 0, 0},
    {"mutex_lock", lisp_mutex_lock, 1, 1},
    {"mutex_unlock", lisp_mutex_unlock, 1, 1},
    {"mutexlock", lisp_mutex_lock, 1, 1},
    {"mutexunlock", lisp_mutex_unlock, 1, 1},
    {"condvar", lisp_condvar, 0, 0},
    {"condvar_wait", lisp_condvar_wait, 2, 2},
    {"condvar_wait_for", lisp_condvar_wait, 3, 3},
    {"condvar_notify_one", lisp_condvar_notify_one, 1, 1},
    {"condvar_notify_all", lisp_condvar_notify_all, 1, 1},
    {"sleep", lisp_sleep, 1, 1},
    {NULL, NULL, 0, 0},
};
