/* Running tasks, and starting the system threads that they run on. */
#ifndef LISP_TASK_H
#define LISP_TASK_H

#include "eval/eval.h"

/* Calls `function` as `task`, as `attempt` does, and then unlocks the mutexes that the task left
 * locked. Uses two slots of STACK_SLACK, so it cannot itself fail. */
bool attempt_task(struct thread *self, struct task task, attempt_fn *function, void *argument);

/* Runs on a new thread, with `subject` kept reachable. It must not fail. */
typedef void thread_fn(struct thread *self, value subject);

/* Returns 0, or errno. It is no safepoint. */
int start_thread(thread_fn *function, value subject);

/* Starts a system thread with `stack_size` bytes, which nobody joins and SIGINT passes by. */
int start_system_thread(void *(*function)(void *), void *argument, size_t stack_size);

/* Lets other threads run, the collector's among them. It is a safepoint. */
void yield_processor(void);

/* Waits until every thread from start_thread has ended. Returns false after an interrupt. */
bool wait_for_threads(void);

/* Tells pfarray's pool how to get along with the collector. */
void configure_forks(void);

/* Fails inside `cost`, because the model has no rule for what the builtin under way does. */
void check_unmetered(struct thread *self);

#endif
