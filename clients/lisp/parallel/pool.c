/* Thread pools. Jobs may block, so they run on threads of their own and not on pfarray's workers.
 * An idle pool has no threads, so nothing has to stop it, and the collector can free it. */
#include "library/library.h"
#include "parallel/future.h"
#include "parallel/task.h"

#include <string.h>

#define LINGER (10 * MILLISECOND)

value make_pool(struct thread *self, size_t size, bool is_stopped)
{
    struct pool *pool = allocate_monitored(self, POOL, 2, sizeof *pool);
    pool->size = size;
    pool->is_stopped = is_stopped;
    return from_object(pool);
}

/* ---- With the pool locked ---- */

static struct future *dequeue(struct pool *pool)
{
    struct future *job = object_of(pool->first);
    pool->first = job->next_queued;
    job->next_queued = NIL;
    if (--pool->queued == 0)
        pool->last = NIL;
    return job;
}

static void drop_claimed(struct pool *pool)
{
    while (pool->queued > 0 &&
           load_shared(&((struct future *)object_of(pool->first))->state) != UNCLAIMED)
        dequeue(pool);
}

static void enqueue(struct pool *pool, struct future *job)
{
    drop_claimed(pool);
    *(pool->queued++ ? &((struct future *)object_of(pool->last))->next_queued : &pool->first) =
        from_object(job);
    pool->last = from_object(job);
    pool->unfinished++;
}

static struct future *claim_next(struct pool *pool)
{
    while (pool->queued > 0) {
        struct future *job = dequeue(pool);
        if (claim_job(job))
            return job;
    }
    return NULL;
}

static thread_fn work;

/* Finds a worker for the newest job, if the pool may have one. Returns 0, or errno. */
static int staff(struct pool *pool)
{
    pthread_cond_signal(&pool->monitor.changed);
    if (pool->queued <= pool->idle || pool->workers >= pool->size + pool->waiting)
        return 0;
    int error = start_thread(work, from_object(pool));
    pool->workers += !error;
    return error;
}

/* Returns NULL when the worker should end. */
static struct future *await_job(struct pool *pool)
{
    int64_t deadline = time_now() + LINGER;
    for (bool patient = true; patient && pool->workers <= pool->size + pool->waiting;) {
        struct future *job = claim_next(pool);
        if (job)
            return job;
        pool->idle++;
        patient = monitor_wait(&pool->monitor, deadline);
        pool->idle--;
    }
    return NULL;
}

/* ---- Workers ---- */

static void work(struct thread *self, value subject)
{
    struct pool *pool = object_of(subject);
    value *kept = self->top++;
    monitor_lock(&pool->monitor);
    for (struct future *job; (job = await_job(pool));) {
        *kept = from_object(job);
        monitor_unlock(&pool->monitor);
        run_job(self, job, NULL);
        monitor_lock(&pool->monitor);
    }
    pool->workers--;
    /* For the other workers, if this one was woken for a job that it leaves. */
    pthread_cond_broadcast(&pool->monitor.changed);
    monitor_unlock(&pool->monitor);
}

void count_waiting(struct pool *pool, int change)
{
    monitor_lock(&pool->monitor);
    pool->waiting += (size_t)change;
    drop_claimed(pool);
    staff(pool);
    monitor_unlock(&pool->monitor);
}

void count_finished(struct pool *pool)
{
    monitor_lock(&pool->monitor);
    if (--pool->unfinished == 0 && pool->is_stopped)
        pthread_cond_broadcast(&pool->monitor.changed);
    monitor_unlock(&pool->monitor);
}

/* ---- Builtins ---- */

static struct pool *need_pool(struct thread *self, value item)
{
    check_unmetered(self);
    return object_of(need(self, is(item, POOL), item, "a thread pool"));
}

DEFINE_BUILTIN(lisp_hardware_threads)
{
    return fixnum((int64_t)pfa_processors());
}

DEFINE_BUILTIN(lisp_thread_pool)
{
    return make_pool(self, args[0] == NIL ? pfa_processors() : need_size(self, args[0]), false);
}

/* Returns the job's future, or nil if the pool has been stopped. */
static value add_job(struct thread *self, struct pool *pool, value function, value arguments)
{
    struct future *job = make_job(self, function, arguments);
    job->pool = from_object(pool);
    monitor_lock(&pool->monitor);
    bool is_stopped = pool->is_stopped;
    if (!is_stopped)
        enqueue(pool, job);
    int error = is_stopped ? 0 : staff(pool);
    bool is_stranded = error && pool->workers == 0 && claim_job(job);
    pool->unfinished -= is_stranded;
    monitor_unlock(&pool->monitor);
    if (is_stranded)
        fail(self, "cannot start another thread: %s", strerror(error));
    return is_stopped ? NIL : from_object(job);
}

DEFINE_BUILTIN(lisp_add_job)
{
    value job = add_job(self, need_pool(self, args[0]), args[1], args[2]);
    if (job == NIL)
        fail(self, "the thread pool has been stopped");
    return job;
}

/* The job is (errorset '(apply 'function 'arguments) t), as in the dissertation's appendix. */
DEFINE_BUILTIN(lisp_add_guarded_job)
{
    struct pool *pool = need_pool(self, args[0]);
    value errorset = original_definition(self, "errorset");
    args[0] = original_definition(self, "apply");
    keep(self, from_object(pool));
    for (size_t index = 1; index < 3; index++)
        args[index] = cons(self, known[QUOTE], cons(self, args[index], NIL));
    value form = *keep(self, list_from(self, args, 3));
    return add_job(self, pool, errorset, *keep(self, cons(self, form, cons(self, T, NIL))));
}

/* Leaves the job on the value stack. */
static struct future *take_job(struct thread *self, struct pool *pool)
{
    value *kept = keep(self, NIL);
    monitor_lock(&pool->monitor);
    struct future *job = claim_next(pool);
    monitor_unlock(&pool->monitor);
    *kept = job ? from_object(job) : NIL;
    return job;
}

static bool run_one(struct thread *self, struct pool *pool)
{
    struct task waiter = self->task;
    struct future *job = take_job(self, pool);
    if (job)
        run_job(self, job, waiter.mutexes ? &waiter : waiter.waiter);
    self->top--;
    return job;
}

/* Programs call this in a loop while they wait, so it yields when it finds nothing to do. */
DEFINE_BUILTIN(lisp_run_job)
{
    if (run_one(self, need_pool(self, args[0])))
        return T;
    yield_processor();
    return NIL;
}

static struct pool *close_pool(struct thread *self, value item)
{
    struct pool *pool = need_pool(self, item);
    if (self->task.pool == pool)
        fail(self, "deadlock: a job cannot wait for its own pool to stop");
    monitor_lock(&pool->monitor);
    pool->is_stopped = true;
    monitor_unlock(&pool->monitor);
    return pool;
}

/* Stoppers share the workers' condition, which is safe as there are no jobs left to announce. */
static value await_jobs(struct thread *self, struct pool *pool)
{
    monitor_lock(&pool->monitor);
    while (pool->unfinished > 0 && monitor_wait(&pool->monitor, NEVER)) {
    }
    monitor_unlock(&pool->monitor);
    poll_safepoint(self);
    return NIL;
}

DEFINE_BUILTIN(lisp_stop)
{
    struct pool *pool = close_pool(self, args[0]);
    while (run_one(self, pool))
        poll_safepoint(self);
    return await_jobs(self, pool);
}

DEFINE_BUILTIN(lisp_kill)
{
    struct pool *pool = close_pool(self, args[0]);
    value message = *keep(self, make_c_string(self, "the pool was killed before the job began"));
    for (struct future *job; (job = take_job(self, pool)); self->top--) {
        store_shared(&job->is_noticed, true);
        fail_job(job, (struct failure){fixnum(SYSTEM_ERROR), message, NIL, job->failure.place});
    }
    return await_jobs(self, pool);
}

const struct builtin_entry pool_builtins[] = {
    {"hardware_threads", lisp_hardware_threads, 0, 0},
    {"thread_pool", lisp_thread_pool, 0, 1},
    {"thread_pool_add_job", lisp_add_job, 2, 3},
    {"thread_pool_run_job", lisp_run_job, 1, 1},
    {"thread_pool_stop", lisp_stop, 1, 1},
    {"thread_pool_kill", lisp_kill, 1, 1},
    {"tp_addjob", lisp_add_guarded_job, 3, 3},
    {"tp_runjob", lisp_run_job, 1, 1},
    {"tp_stop", lisp_stop, 1, 1},
    {"tp_kill", lisp_kill, 1, 1},
    {NULL, NULL, 0, 0},
};
