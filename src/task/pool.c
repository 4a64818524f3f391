/* Starting and stopping the pool's threads, and lending workers to the host's.
 *
 * `lock` guards the roster and every field here, and is never held while waiting for a task.
 * `stop_lock` is held throughout a shutdown, and taken first. */
#include "task/pool.h"

#include "task/lock.h"
#include "task/size.h"
#include "task/sleep.h"
#include "task/steal.h"
#include "task/thread.h"

#include <errno.h>

#define LEAST_STACK ((size_t)64 << 10)

static _Alignas(CACHE_LINE) struct {
    /* Also read without the lock. `size` is 0 before a start, and 1 during a shutdown. */
    size_t size;
    uint32_t stop;
    pfa_pool_options options;

    struct lock lock, stop_lock;
    bool can_fence;
    size_t thread_count;
    struct member {
        os_thread thread;
        struct worker *worker;
    } members[PFA_MAX_WORKERS - 1];
} pool;

const pfa_pool_hooks *pfa_pool_current_hooks(void)
{
    /* [HOOKS] Pairs with the release in set_options. */
    return shared_load(&pool.options.hooks, ACQUIRE);
}

static struct worker *take_worker(void)
{
    struct worker *worker = pfa_roster_take();
    if (worker)
        deque_allow_light(&worker->deque, pool.can_fence);
    return worker;
}

/* ---- The pool's own threads ---- */

static void *run_member(void *worker)
{
    const pfa_pool_hooks *hooks = pfa_pool_current_hooks();
    pfa_thread = (struct thread){.forking = worker, .worker = worker, .in_task = true};
    if (hooks && hooks->on_start)
        hooks->on_start(hooks->context);
    pfa_serve(worker, &pool.stop, hooks);
    if (hooks && hooks->on_stop)
        hooks->on_stop(hooks->context);
    /* Thread-local destructors are still to run, and nobody is left to share their forks. */
    pfa_thread = (struct thread){.in_task = true};
    return NULL;
}

static bool start_member(struct member *member)
{
    member->worker = take_worker();
    if (!member->worker)
        return false;
    if (pfa_os_thread_start(&member->thread, pool.options.stack_size, run_member, member->worker))
        return true;
    pfa_roster_give_back(member->worker);
    return false;
}

static void start_members(void)
{
    size_t wanted = pool.options.workers ? pool.options.workers : pfa_default_pool_size();
    pool.can_fence = wanted > 1 && pfa_os_fence_prepare();
    shared_store(&pool.stop, false, RELAXED);
    while (pool.thread_count + 1 < wanted && start_member(&pool.members[pool.thread_count]))
        pool.thread_count++;
    shared_store(&pool.size, pool.thread_count + 1, RELAXED);
}

static COLD size_t start_pool(void)
{
    int saved = errno;
    pfa_lock(&pool.lock);
    if (pool.size == 0)
        start_members();
    size_t size = pool.size;
    pfa_unlock(&pool.lock);
    errno = saved;
    return size;
}

size_t pfa_pool_size(void)
{
    size_t size = shared_load(&pool.size, RELAXED);
    return likely(size) ? size : start_pool();
}

/* While `size` is 1 nobody starts the pool, so the members stay as they are without the lock. */
static void join_members(void)
{
    pfa_lock(&pool.lock);
    shared_store(&pool.size, 1, RELAXED);
    pfa_unlock(&pool.lock);
    shared_store(&pool.stop, true, SEQ_CST); /* [DONE] Pairs with is_set and pfa_sleep. */
    for (size_t index = 0; index < pool.thread_count; index++)
        pfa_wake(pool.members[index].worker);
    for (size_t index = 0; index < pool.thread_count; index++)
        pfa_os_thread_join(pool.members[index].thread);
}

static void set_options(const pfa_pool_options *options)
{
    pool.options.workers = options->workers;
    pool.options.stack_size = options->stack_size;
    /* [HOOKS] Pairs with the acquire in pfa_pool_current_hooks. */
    shared_store(&pool.options.hooks, options->hooks, RELEASE);
}

/* Keeps the options if `next` is NULL. */
static pfa_status stop_pool(const pfa_pool_options *next)
{
    if (pfa_thread.in_task || pfa_thread.scope)
        return PFA_EDEADLK;
    pfa_lock(&pool.stop_lock);
    join_members();
    pfa_lock(&pool.lock);
    while (pool.thread_count > 0)
        pfa_roster_give_back(pool.members[--pool.thread_count].worker);
    if (next)
        set_options(next);
    shared_store(&pool.size, 0, RELAXED);
    pfa_unlock(&pool.lock);
    pfa_unlock(&pool.stop_lock);
    return PFA_OK;
}

pfa_status pfa_pool_shutdown(void)
{
    return stop_pool(NULL);
}

pfa_status pfa_pool_configure(const pfa_pool_options *options)
{
    static const pfa_pool_options defaults;
    if (!options)
        options = &defaults;
    if (options->workers > PFA_MAX_WORKERS ||
        (options->stack_size != 0 && options->stack_size < LEAST_STACK))
        return PFA_EINVAL;
    return stop_pool(options);
}

/* ---- The host's threads ---- */

static void leave_pool(void *unused)
{
    (void)unused;
    if (!pfa_thread.worker)
        return;
    pfa_lock(&pool.lock);
    pfa_roster_give_back(pfa_thread.worker);
    pfa_unlock(&pool.lock);
    pfa_thread.worker = NULL;
}

static COLD void borrow_worker(void)
{
    static os_exit_key key;
    int saved = errno;
    pfa_lock(&pool.lock);
    if (pfa_os_at_thread_exit(&key, leave_pool))
        pfa_thread.worker = take_worker();
    pfa_unlock(&pool.lock);
    errno = saved;
}

struct worker *pfa_pool_enter(void)
{
    if (pfa_pool_size() == 1)
        return NULL;
    if (unlikely(!pfa_thread.worker))
        borrow_worker();
    return pfa_thread.worker;
}

/* ---- fork() ---- */

static void before_fork(void)
{
    pfa_lock(&pool.lock);
}

static void after_fork_in_parent(void)
{
    pfa_unlock(&pool.lock);
}

/* The child has one thread, and its locks are free. If that thread was in a task, it starts afresh:
 * the tasks in its deque are the parent's to run, so no thief of the child's may see them. */
static void after_fork_in_child(void)
{
    static struct worker *volatile abandoned; /* so that leak checkers can still reach it */
    abandoned = pfa_thread.in_task ? pfa_thread.worker : NULL;
    pfa_roster_reset(abandoned);
    pfa_sleep_reset();
    pfa_thread.forking = pfa_thread.worker = NULL;
    pfa_thread.in_task = false;
    pool.size = pool.thread_count = 0;
    pfa_unlock(&pool.lock);
}

__attribute__((constructor)) static void watch_for_forks(void)
{
    pfa_os_at_fork(before_fork, after_fork_in_parent, after_fork_in_child);
}
