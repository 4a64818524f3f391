/* Futures, and the threads whose results they are.
 *
 * A waiter helps with one job only: the one that it is waiting for. Any other might in turn wait
 * for the job that the waiter has set aside, which would be a deadlock. To keep the rest of the
 * queue moving, the pool makes up for a blocked job with another worker. */
#include "parallel/future.h"

#include "library/library.h"
#include "parallel/task.h"

#include <stdio.h>
#include <string.h>

/* Guards known[FAILED_JOBS], the newest first. */
static pthread_mutex_t failures_lock = PTHREAD_MUTEX_INITIALIZER;

static struct future *future_of(value item)
{
    return object_of(item);
}

struct future *make_future(struct thread *self)
{
    size_t references = (offsetof(struct future, monitor) - sizeof(struct header)) / sizeof(value);
    return allocate_monitored(self, FUTURE, references, sizeof(struct future));
}

struct future *make_job(struct thread *self, value function, value arguments)
{
    check_unmetered(self);
    struct future *future = make_future(self);
    keep(self, from_object(future));
    const value *items = keep(self, resolve_function(self, function));
    future->call = list_from(self, items, 1 + spread(self, arguments));
    future->fluids = copy_fluids(self);
    future->failure.place = fixnum((int64_t)self->place);
    future->state = UNCLAIMED;
    return future;
}

/* ---- Settling ---- */

static bool claim(struct future *future, enum future_state expected)
{
    return replace_shared(&future->state, &expected, RUNNING);
}

bool claim_job(struct future *future)
{
    return claim(future, UNCLAIMED);
}

static void settle(struct future *future, enum future_state state)
{
    future->call = future->fluids = NIL;
    monitor_lock(&future->monitor);
    store_shared(&future->state, state);
    pthread_cond_broadcast(&future->monitor.changed);
    monitor_unlock(&future->monitor);
    if (future->pool != NIL)
        count_finished(object_of(future->pool));
}

void fail_job(struct future *future, struct failure failure)
{
    future->failure = failure;
    pthread_mutex_lock(&failures_lock);
    value rest = known[FAILED_JOBS];
    while (rest != NIL && load_shared(&future_of(rest)->is_noticed))
        rest = future_of(rest)->next_failed;
    future->next_failed = rest;
    known[FAILED_JOBS] = from_object(future);
    pthread_mutex_unlock(&failures_lock);
    settle(future, FAILED);
}

static value take_failed_job(void)
{
    pthread_mutex_lock(&failures_lock);
    value job = known[FAILED_JOBS];
    if (job != NIL)
        known[FAILED_JOBS] = future_of(job)->next_failed;
    pthread_mutex_unlock(&failures_lock);
    return job;
}

bool report_unnoticed_failures(struct thread *self)
{
    bool any = false;
    for (value job; (job = take_failed_job()) != NIL;) {
        if (load_shared(&future_of(job)->is_noticed))
            continue;
        report_failure(self, future_of(job)->failure);
        fputs("    in a thread or job that nothing waited for\n", stderr);
        any = true;
    }
    return any;
}

static void apply_job(struct thread *self, void *argument)
{
    struct future *future = argument;
    value *base = self->top;
    self->place = (source_place)fixnum_of(future->failure.place);
    spread(self, future->call);
    future->result = call(self, base);
}

void run_job(struct thread *self, struct future *future, const struct task *waiter)
{
    struct task task = {.fluids = future->fluids,
                        .owns_fluids = true,
                        .waiter = waiter,
                        .pool = future->pool != NIL ? object_of(future->pool) : NULL};
    source_place place = self->place;
    if (attempt_task(self, task, apply_job, future))
        settle(future, FULFILLED);
    else
        fail_job(future, self->failure);
    self->place = place;
}

/* ---- Waiting ---- */

static bool is_final(struct future *future)
{
    return load_shared(&future->state) >= FULFILLED;
}

static void block_on(struct pool *pool, struct future *future, int64_t deadline)
{
    if (pool)
        count_waiting(pool, 1);
    monitor_lock(&future->monitor);
    while (!is_final(future) && monitor_wait(&future->monitor, deadline)) {
    }
    monitor_unlock(&future->monitor);
    if (pool)
        count_waiting(pool, -1);
}

bool await_future(struct thread *self, struct future *future, int64_t deadline)
{
    check_unmetered(self);
    struct task waiter = self->task;
    if (deadline == NEVER && claim_job(future))
        run_job(self, future, waiter.mutexes ? &waiter : waiter.waiter);
    if (!is_final(future) && deadline > time_now())
        block_on(waiter.pool, future, deadline);
    poll_safepoint(self);
    return is_final(future);
}

static value result_of(struct thread *self, struct future *future)
{
    if (load_shared(&future->state) == FULFILLED)
        return future->result;
    store_shared(&future->is_noticed, true);
    raise_again(self, future->failure);
}

/* ---- Builtins ---- */

static struct future *need_future(struct thread *self, value item)
{
    return future_of(need(self, is(item, FUTURE), item, "a thread or a future"));
}

DEFINE_BUILTIN(lisp_future)
{
    return from_object(make_future(self));
}

DEFINE_BUILTIN(lisp_future_set)
{
    struct future *future = need_future(self, args[0]);
    if (!claim(future, UNSET))
        fail(self, "the future is already set, or belongs to a thread or a job");
    future->result = args[1];
    settle(future, FULFILLED);
    return args[1];
}

DEFINE_BUILTIN(lisp_future_get)
{
    struct future *future = need_future(self, args[0]);
    if (!await_future(self, future, NEVER))
        fail_interrupted(self);
    return result_of(self, future);
}

DEFINE_BUILTIN(lisp_future_try_get)
{
    struct future *future = need_future(self, args[0]);
    if (!await_future(self, future, args[1] == NIL ? 0 : deadline_after(self, args[1])))
        return NIL;
    return cons(self, result_of(self, future), NIL);
}

static void run_thread_job(struct thread *self, value job)
{
    run_job(self, future_of(job), NULL);
}

static bool stands_for_function(value item)
{
    if (is_pair(item))
        return car(item) == known[LAMBDA_SYMBOL];
    return is_function(is_symbol(item) ? load_shared(&symbol_of(item)->function) : item);
}

/* (thread function arguments), (thread function) or (thread form). */
DEFINE_BUILTIN(lisp_thread)
{
    if (count == 1 && !stands_for_function(args[0])) {
        args[1] = cons(self, args[0], NIL);
        args[0] = original_definition(self, "eval");
    }
    struct future *future = make_job(self, args[0], args[1]);
    future->state = RUNNING;
    int error = start_thread(run_thread_job, from_object(future));
    if (error)
        fail(self, "cannot start another thread: %s", strerror(error));
    return from_object(future);
}

DEFINE_BUILTIN(lisp_yield)
{
    yield_processor();
    return NIL;
}

const struct builtin_entry future_builtins[] = {
    {"thread", lisp_thread, 1, 2},
    {"thread2", lisp_thread, 2, 2},
    {"thread_yield", lisp_yield, 0, 0},
    {"jointhread", lisp_future_get, 1, 1},
    {"thread_join", lisp_future_get, 1, 1},
    {"join_thread", lisp_future_get, 1, 1},
    {"future", lisp_future, 0, 0},
    {"future_set", lisp_future_set, 2, 2},
    {"future_get", lisp_future_get, 1, 1},
    {"future_try_get", lisp_future_try_get, 1, 2},
    {"future_tryget", lisp_future_try_get, 1, 2},
    {NULL, NULL, 0, 0},
};
