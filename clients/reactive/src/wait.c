/* Waiting for the lock, and for other transactions. Both spin first, because a sleep and a wake-up
 * take as long as a hundred steps of the scheduler. */
#include "transaction.h"

#include <time.h>

#define LOCK_SPINS 8
#define WAIT_SPINS 1024

#define MAX_CROWD 32 /* transactions in flight, beyond one for each processor */
#define MAX_NAPS 16
#define DOUBLINGS 5
#define FIRST_NAP 50000L /* nanoseconds */
#define BRISK 50000L     /* nanoseconds between steps, at most */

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

/* Completions and waits. */
static uint64_t steps_taken(const pfr_graph *graph)
{
    return graph->tickets - graph->in_flight + graph->waits;
}

/* With more transactions than processors, each needs a context switch to complete in its turn, and
 * its thread then joins the back of the queue again. Newcomers break that convoy by napping, but
 * only while it moves briskly: slow transactions are worth overlapping. Past MAX_CROWD they nap
 * regardless, since every step has to search histories that long. */
void pfr_hang_back(pfr_graph *graph)
{
    bool is_patient = true;
    for (unsigned naps = 0; graph->in_flight >= graph->processors + (is_patient ? 0 : MAX_CROWD);) {
        long nap = FIRST_NAP << (naps < DOUBLINGS ? naps : DOUBLINGS);
        uint64_t before = steps_taken(graph);
        pthread_mutex_unlock(&graph->lock);
        nanosleep(&(struct timespec){.tv_nsec = nap}, NULL);
        pfr_lock(graph);
        is_patient = ++naps < MAX_NAPS && steps_taken(graph) - before >= (uint64_t)(nap / BRISK);
    }
}

static void await_post(sem_t *wakeup, unsigned spins)
{
    for (unsigned round = 0; round < spins; round++) {
        if (sem_trywait(wakeup) == 0)
            return;
        relax(1);
    }
    while (sem_wait(wakeup) != 0)
        continue; /* A signal interrupted it. */
}

void pfr_wait(struct transaction *transaction, const void *reason)
{
    /* In a crowd, a spinner may be keeping the processor from the very thread that it awaits. */
    pfr_graph *graph = transaction->graph;
    unsigned spins = graph->in_flight <= graph->processors ? WAIT_SPINS : 0;
    graph->waits++;
    sem_init(&transaction->wakeup, 0, 0);
    transaction->awaited = reason;
    step_out(transaction);
    await_post(&transaction->wakeup, spins);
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
