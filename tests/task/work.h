/* Work for the runtime's tests to give it. */
#ifndef TESTS_TASK_WORK_H
#define TESTS_TASK_WORK_H

#include "support/test.h"

#include <semaphore.h>

void use_workers(size_t workers);
void do_nothing(void *unused);
void sleep_milliseconds(long milliseconds);

/* Waits in a system call. Gives up after many seconds, so that a test fails rather than hangs. */
bool wait_for(sem_t *semaphore);

/* Forks a left side that blocks until `right` has started, and says whether it did. */
bool fork_and_be_robbed(pfa_task_fn *right, void *argument);
bool forks_run_in_parallel(void);

/* In a pool of two, runs `fn` while the other worker is kept busy, or until `fn` frees it. */
void with_thief_held(pfa_task_fn *fn, void *argument);
void free_thief(void);

/* Runs `fn` under `depth` forks whose right sides do nothing, and are still on offer. */
void under_forks(size_t depth, pfa_task_fn *fn, void *argument);

/* In a pool of two, whether a light task is stolen from an owner that blocks. */
bool light_forks_run_in_parallel(void);

/* Forks a lopsided tree, and says whether each of its leaves ran once and showed its writes. */
bool random_tree_is_right(uint64_t seed, size_t leaves);

/* The process's threads that belong to the pool. */
size_t pool_threads(void);

#endif
