/* Waiting for the lock, and for other transactions. Both spin first, because a sleep and a wake-up
 * take as long as a hundred steps of the scheduler. */
#include "transaction.h"

#define LOCK_SPINS 8
#define WAIT_SPINS 1024

static void relax(unsigned times)
{
    while (times--) {
#if defined(__x86_64__)
        __builtin_ia32_pause();
#elif defined(__aarch64__)
        __asm__ volatile("isb");
#endif
    }
}

void pfr_lock(pfr_graph *graph)
{
    for (unsigned round = 0; round < LOCK_SPINS; round++) {
        if (pthread_mutex_trylock(&graph->lock) == 0)
            return;
        relax(2U << round);
    }
    pthread_mutex_lock(&graph->lock);
}

static void await_post(sem_t *wakeup)
{
    for (unsigned round = 0; round < WAIT_SPINS; round++) {
        if (sem_trywait(wakeup) == 0)
            return;
        relax(1);
    }
    int cancel_state = 0;
    pthread_setcancelstate(PTHREAD_CANCEL_DISABLE, &cancel_state);
    while (sem_wait(wakeup) != 0)
        continue; /* A signal interrupted it. */
    pthread_setcancelstate(cancel_state, NULL);
}

void pfr_wait(struct transaction *transaction, const void *reason)
{
    sem_init(&transaction->wakeup, 0, 0);
    transaction->awaited = reason;
    step_out(transaction);
    await_post(&transaction->wakeup);
    step_in(transaction);
    sem_destroy(&transaction->wakeup); /* The poster held the lock, so it has finished. */
}

void pfr_wake(struct transaction *transaction, const void *reason)
{
    if (transaction->awaited != reason)
        return;
    transaction->awaited = NULL;
    sem_post(&transaction->wakeup);
}
