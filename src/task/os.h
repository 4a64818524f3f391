/* Every call that the runtime makes to the operating system, so that a model can stand in for it.
 * None of them changes errno while a fork is under way. */
#ifndef PFA_TASK_OS_H
#define PFA_TASK_OS_H

#include <pthread.h>
#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

/* Sleeps if `*word` is `expected`, until a wake. It may also return for no reason. */
void pfa_os_wait(uint32_t *word, uint32_t expected);

/* Wakes one thread that sleeps on `word`, which need not be valid memory any more. */
void pfa_os_wake(uint32_t *word);

/* Readies pfa_os_fence_everywhere, and says whether this system has it. */
bool pfa_os_fence_prepare(void);

/* Makes every thread of the process run a full fence, at some point during the call. That turns
 * their compiler_fence into a real one. Returns false, having done nothing, if the system refuses.
 */
bool pfa_os_fence_everywhere(void);

static inline void compiler_fence(void)
{
    __atomic_signal_fence(__ATOMIC_SEQ_CST);
}

typedef pthread_t os_thread;

/* Starts a thread that blocks signals. A `stack_size` of 0 asks for the default. */
bool pfa_os_thread_start(os_thread *thread, size_t stack_size, void *(*run)(void *),
                         void *argument);
void pfa_os_thread_join(os_thread thread);

/* Starts as zero, and is always passed with the same function. */
typedef size_t os_exit_key;

/* Has `fn` called once when this thread exits. */
bool pfa_os_at_thread_exit(os_exit_key *key, void (*fn)(void *));

/* Registers handlers for fork(), any of which may be NULL. */
void pfa_os_at_fork(void (*before)(void), void (*in_parent)(void), void (*in_child)(void));

/* The processors that this thread may run on; at least 1. */
size_t pfa_os_processors(void);

#endif
