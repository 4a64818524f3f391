/* grace.h on liburcu's "bulletproof" flavour, the only one that needs no thread to register.
 *
 * call_rcu is not used, so liburcu starts no thread and queues nothing. */
#include "cell/grace.h"

#include "base/atomic.h"
#include "base/compiler.h"

#include <pfarray.h>
#include <pthread.h>
#include <urcu/urcu-bp.h>

#if THREAD_SANITIZER
#include <sanitizer/tsan_interface.h>

/* ThreadSanitizer cannot see the orderings inside liburcu, so it is told of them. */
static char grace_period;
#define note_section_ends() __tsan_release(&grace_period)
#define note_sections_ended() __tsan_acquire(&grace_period)
#else
#define note_section_ends() ((void)0)
#define note_sections_ended() ((void)0)
#endif

void pfa_grace_enter(void)
{
    urcu_bp_read_lock();
}

void pfa_grace_leave(void)
{
    note_section_ends();
    urcu_bp_read_unlock();
}

bool pfa_grace_may_wait(void)
{
    return !urcu_bp_read_ongoing();
}

/* liburcu sleeps in poll, with its locks held, and a cancellation there would never free them. */
void pfa_grace_wait(void)
{
    int before;
    pthread_setcancelstate(PTHREAD_CANCEL_DISABLE, &before);
    urcu_bp_synchronize_rcu();
    pthread_setcancelstate(before, NULL);
    note_sections_ended();
}

static bool host_has_fork_hooks;

/* Keeps the hooks of one fork() paired, should the host speak up in the middle of it. */
static THREAD_LOCAL bool in_fork_hooks;

void pfa_cell_skip_fork_hooks(void)
{
    shared_store(&host_has_fork_hooks, true, RELAXED);
}

static void before_fork(void)
{
    in_fork_hooks = !shared_load(&host_has_fork_hooks, RELAXED);
    if (in_fork_hooks)
        urcu_bp_before_fork();
}

static void after_fork_in_parent(void)
{
    if (in_fork_hooks)
        urcu_bp_after_fork_parent();
}

static void after_fork_in_child(void)
{
    if (in_fork_hooks)
        urcu_bp_after_fork_child();
}

static void watch_for_forks(void)
{
    pthread_atfork(before_fork, after_fork_in_parent, after_fork_in_child);
}

/* Not at load time: a host with hooks of its own, and no cell, should not have to know of ours. */
void pfa_grace_prepare(void)
{
    static pthread_once_t once = PTHREAD_ONCE_INIT;
    pthread_once(&once, watch_for_forks);
}
