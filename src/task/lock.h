/* A lock in one word, which spins briefly and then sleeps. All zero, it is free.
 *
 * A held lock records its process's generation, which each child of fork() advances. So a child
 * sees as free any lock that was held when it was made, rather than wait for a thread it lacks. */
#ifndef PFA_TASK_LOCK_H
#define PFA_TASK_LOCK_H

#include <stdint.h>

struct lock {
    uint32_t word;
};

void pfa_lock(struct lock *lock);
void pfa_unlock(struct lock *lock);

#endif
