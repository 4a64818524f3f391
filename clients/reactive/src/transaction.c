/* The life of a transaction. It frames its inputs and takes its ticket in one step, under the lock.
 * It completes only when it is the oldest, because until then an earlier one may add an edge, and
 * so retrofit it with more work. That also puts publications in order. */
#include "settle.h"

_Thread_local struct transaction *pfr_current __attribute__((tls_model("initial-exec")));

void pfr_open(struct transaction *transaction, pfr_graph *graph, struct queue *deferred)
{
    *transaction = (struct transaction){
        .graph = graph,
        .end = &transaction->versions,
        .unsettled = &transaction->versions,
        .overlaps = graph->options.scheduler == PFR_MVRP,
        .deferred = deferred,
    };
    pfr_lock(graph);
    if (graph->in_flight >= graph->processors)
        pfr_hang_back(transaction);
    transaction->ticket = graph->tickets + 1;
}

/* Framing may no longer reach these nodes, so every transaction runs them until they recover. */
static void frame_starved(struct transaction *transaction)
{
    for (size_t slot = 1; slot < transaction->graph->used; slot++) {
        struct node *node = node_in(transaction->graph, slot);
        if (node && node->starved && !pfr_extend(transaction, node))
            return;
    }
}

void pfr_admit(struct transaction *transaction)
{
    pfr_graph *graph = transaction->graph;
    while (*transaction->end)
        transaction->end = &(*transaction->end)->next;
    graph->tickets++;
    graph->in_flight++;
    if (graph->oldest)
        graph->newest->later = transaction;
    else
        graph->oldest = transaction;
    pfr_current = graph->newest = transaction;
    if (graph->starved)
        frame_starved(transaction);
}

void pfr_complete(struct transaction *transaction)
{
    pfr_graph *graph = transaction->graph;
    pfr_settle_all(transaction);
    while (graph->oldest != transaction) {
        pfr_wait(transaction, graph);
        pfr_settle_all(transaction);
    }
    step_out(transaction);
    bool published = pfr_ledger_publish(graph, transaction->ticket, transaction->versions);
    step_in(transaction);
    pfr_collect(transaction);
    if (!published)
        pfr_ledger_rebuild(graph, transaction->ticket);
    graph->in_flight--;
    graph->oldest = transaction->later;
    if (graph->oldest)
        pfr_wake(graph->oldest, graph);
    pfr_current = NULL;
    pthread_mutex_unlock(&graph->lock);
}

/* A node may be missing because of a disposal that is still in flight. The caller must not hear of
 * that before readers can, so the refusal then takes its turn as an empty transaction. */
void pfr_abandon(struct transaction *transaction, pfr_status why)
{
    pfr_unframe(transaction->graph, transaction->versions);
    transaction->versions = NULL;
    if (why == PFR_ENONODE && transaction->graph->oldest) {
        pfr_admit(transaction);
        pfr_complete(transaction);
    } else {
        pthread_mutex_unlock(&transaction->graph->lock);
    }
}

uint64_t pfr_moment(pfr_graph *graph)
{
    return current_in(graph) ? pfr_current->ticket : 0;
}
