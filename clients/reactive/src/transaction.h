/* A transaction in flight. It lives on its caller's stack.
 *
 * Its ticket is its place in the serial order. It waits only for transactions with smaller tickets,
 * so there is no deadlock. */
#ifndef PFR_TRANSACTION_H
#define PFR_TRANSACTION_H

#include "graph.h"

#include <semaphore.h>

struct transaction {
    pfr_graph *graph;
    uint64_t ticket;
    struct transaction *later;
    struct transaction *behind; /* in the line for tickets: see wait.c */

    /* All of its versions, in an order that is topological but for edges that have changed. */
    struct version *versions, **end;
    struct version **unsettled; /* those before this link need no more work */

    /* A version, the graph for its turn to complete, the one ahead of it in line, or NULL. */
    const void *awaited;
    sem_t wakeup;

    /* The rest is its own, and needs no lock. */
    bool overlaps; /* the scheduler is MV-RP */
    bool updated;  /* its body has made the update */
    bool met_cycle;
    struct version *held;
    struct run *run; /* the innermost computation in progress */
    size_t depth;    /* how many reads are waiting for computations */
    uint64_t passes; /* how many traversals have begun checking */
    struct queue *deferred;
};

/* The transaction that this thread is in, or NULL. */
extern _Thread_local struct transaction *pfr_current __attribute__((tls_model("initial-exec")));

static inline struct transaction *current_in(const pfr_graph *graph)
{
    return pfr_current && pfr_current->graph == graph ? pfr_current : NULL;
}

/* ---- wait.c ---- */

void pfr_lock(pfr_graph *graph);

/* With the lock held, and no ticket yet: drops the lock for a while, to let a crowd disperse. */
void pfr_hang_back(struct transaction *transaction);

/* These two surround whatever other transactions need not wait for. */
static inline void step_out(const struct transaction *transaction)
{
    if (transaction->overlaps)
        pthread_mutex_unlock(&transaction->graph->lock);
}

static inline void step_in(const struct transaction *transaction)
{
    if (transaction->overlaps)
        pfr_lock(transaction->graph);
}

/* Steps out until another transaction calls pfr_wake with the same `reason`. */
void pfr_wait(struct transaction *transaction, const void *reason);
void pfr_wake(struct transaction *transaction, const void *reason);

/* ---- transaction.c ---- */

/* Takes the lock, and prepares a transaction that others cannot yet see. */
void pfr_open(struct transaction *transaction, pfr_graph *graph, struct queue *deferred);

/* Puts it in the serial order, with the versions that it has framed. */
void pfr_admit(struct transaction *transaction);

/* Finishes, publishes and collects an admitted transaction, and drops the lock. */
void pfr_complete(struct transaction *transaction);

/* Undoes the framing of one that was not admitted, and drops the lock. */
void pfr_abandon(struct transaction *transaction, pfr_status why);

#endif
