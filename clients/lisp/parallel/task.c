/* See task.h. A new thread is enrolled by its maker, so what it is given is never without a root.
 */
#include "parallel/task.h"

#include "parallel/monitor.h"

#include <errno.h>
#include <sched.h>
#include <signal.h>
#include <stdlib.h>

/* There may be thousands of threads, so they get this share of the main thread's stack. */
enum { STACK_SHARE = 8 };

static struct {
    struct monitor monitor;
    size_t count;
} started = {.monitor = {PTHREAD_MUTEX_INITIALIZER, PTHREAD_COND_INITIALIZER}};

bool attempt_task(struct thread *self, struct task task, attempt_fn *function, void *argument)
{
    struct task outer = self->task;
    value *top = self->top;
    *self->top++ = outer.fluids;
    *self->top++ = outer.mutexes;
    self->task = task;
    bool succeeded = attempt(self, function, argument);
    release_mutexes(&self->task);
    self->task = outer;
    self->top = top;
    return succeeded;
}

void check_unmetered(struct thread *self)
{
    if (self->task.metered)
        fail(self, "%s cannot be used inside cost, where only par is parallel", self->builtin);
}

/* ---- Threads ---- */

int start_system_thread(void *(*function)(void *), void *argument, size_t stack_size)
{
    pthread_attr_t attributes;
    sigset_t interrupt, before;
    pthread_t id;
    sigemptyset(&interrupt);
    sigaddset(&interrupt, SIGINT);
    pthread_attr_init(&attributes);
    pthread_attr_setstacksize(&attributes, stack_size);
    pthread_attr_setdetachstate(&attributes, PTHREAD_CREATE_DETACHED);
    pthread_sigmask(SIG_BLOCK, &interrupt, &before);
    int error = pthread_create(&id, &attributes, function, argument);
    pthread_sigmask(SIG_SETMASK, &before, NULL);
    pthread_attr_destroy(&attributes);
    return error;
}

static void count_threads(int change)
{
    monitor_lock(&started.monitor);
    started.count += (size_t)change;
    if (started.count == 0)
        pthread_cond_broadcast(&started.monitor.changed);
    monitor_unlock(&started.monitor);
}

struct launch {
    struct thread *thread;
    thread_fn *function;
};

static void *run_thread(void *argument)
{
    struct launch launch = *(struct launch *)argument;
    free(argument);
    thread_adopt(launch.thread);
    world_enter();
    launch.function(launch.thread, launch.thread->bottom[0]);
    thread_free(launch.thread);
    count_threads(-1);
    world_leave();
    return NULL;
}

int start_thread(thread_fn *function, value subject)
{
    size_t share = main_stack_size / STACK_SHARE;
    size_t stack_size = share > LEAST_STACK_SIZE ? share : LEAST_STACK_SIZE;
    struct launch *launch = malloc(sizeof *launch);
    struct thread *thread = launch ? thread_new(stack_size) : NULL;
    if (!thread) {
        free(launch);
        return ENOMEM;
    }
    *launch = (struct launch){thread, function};
    *thread->top++ = subject;
    count_threads(1);
    int error = start_system_thread(run_thread, launch, stack_size);
    if (error) {
        count_threads(-1);
        thread_free(thread);
        free(launch);
    }
    return error;
}

void yield_processor(void)
{
    world_leave();
    sched_yield();
    world_enter();
}

bool wait_for_threads(void)
{
    monitor_lock(&started.monitor);
    while (started.count > 0 && monitor_wait(&started.monitor, NEVER)) {
    }
    bool ended = started.count == 0;
    monitor_unlock(&started.monitor);
    return ended;
}
