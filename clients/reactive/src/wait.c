/* Waiting for the lock, and for other transactions. Both spin first, because a sleep and a wake-up
 * take as long as a hundred steps of the scheduler. */
#include "transaction.h"

#include <time.h>

#define LOCK_SPINS 8
#define WAIT_SPINS 1024

#define MAX_CROWD 32 /* transactions in flight, beyond one for each processor */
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

static void await_wake(struct transaction *transaction, const void *reason, unsigned spins)
{
    sem_init(&transaction->wakeup, 0, 0);
    transaction->awaited = reason;
    step_out(transaction);
    await_post(&transaction->wakeup, spins);
    step_in(transaction);
    sem_destroy(&transaction->wakeup); /* The poster held the lock, so it has finished. */
}

void pfr_wait(struct transaction *transaction, const void *reason)
{
    /* In a crowd, a spinner may be keeping the processor from the very thread that it awaits. */
    pfr_graph *graph = transaction->graph;
    graph->waits++;
    await_wake(transaction, reason, graph->in_flight <= graph->processors ? WAIT_SPINS : 0);
}

void pfr_wake(struct transaction *transaction, const void *reason)
{
    if (transaction->awaited != reason)
        return;
    transaction->awaited = NULL;
    sem_post(&transaction->wakeup);
}

/* ---- Admission ----
 * With more transactions than processors, each needs a context switch to complete in its turn, and
 * its thread then joins the back of that convoy again. So a newcomer that finds no processor free
 * stands in a line, and naps once at the head of it. Meanwhile the threads that are running keep
 * their processors, and the rest of the line costs nothing.
 *
 * Slow transactions are worth overlapping, though. A nap in which the graph hardly moves is a
 * *lull*, and excuses all who were in line from theirs. Past MAX_CROWD the head naps regardless,
 * since every step has to search histories that long. */

/* Completions and waits. */
static uint64_t steps_taken(const pfr_graph *graph)
{
    return graph->tickets - graph->in_flight + graph->waits;
}

static void nap(pfr_graph *graph, long nanoseconds)
{
    uint64_t before = steps_taken(graph);
    pthread_mutex_unlock(&graph->lock);
    nanosleep(&(struct timespec){.tv_nsec = nanoseconds}, NULL);
    pfr_lock(graph);
    if (steps_taken(graph) - before < (uint64_t)(nanoseconds / BRISK))
        graph->lulls++;
}

static void reach_head_of_line(struct transaction *transaction)
{
    struct transaction *ahead = transaction->graph->last_in_line;
    transaction->graph->last_in_line = transaction;
    if (ahead) {
        ahead->behind = transaction;
        await_wake(transaction, ahead, 0);
    }
}

static void leave_line(struct transaction *transaction)
{
    if (transaction->behind)
        pfr_wake(transaction->behind, transaction);
    else
        transaction->graph->last_in_line = NULL;
}

void pfr_hang_back(struct transaction *transaction)
{
    pfr_graph *graph = transaction->graph;
    uint64_t lulls = graph->lulls;
    reach_head_of_line(transaction);
    if (graph->lulls == lulls)
        nap(graph, FIRST_NAP);
    for (unsigned naps = 0; graph->in_flight >= graph->processors + MAX_CROWD; naps++)
        nap(graph, FIRST_NAP << (naps < DOUBLINGS ? naps : DOUBLINGS));
    leave_line(transaction);
}
