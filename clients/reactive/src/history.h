/* Node histories: framing, retrofitting, reading in the past, and collection.
 *
 * [FRAMED] A transaction that has a placeholder on a node has one on every node downstream of it,
 * but for those that were disposed of earlier.
 *
 * Framing makes that true, and retrofitting keeps it true as edges are added. A placeholder for
 * ticket u is only ever inserted downstream of a node that some t < u is running, where t has
 * placeholders too. So once a node has no placeholder before u, it will get none up to u, and
 * what u then reads there is final. */
#ifndef PFR_HISTORY_H
#define PFR_HISTORY_H

#include "transaction.h"

/* The transaction's own version of the node, or NULL. */
static inline struct version *own_version(const struct transaction *transaction,
                                          const struct node *node)
{
    struct version *version = node->history;
    while (version && version->ticket < transaction->ticket)
        version = version->later;
    return version && version->ticket == transaction->ticket ? version : NULL;
}

/* The last placeholder of an earlier transaction, or NULL. */
static inline struct version *obstacle(const struct transaction *transaction,
                                       const struct node *node)
{
    struct version *last = NULL;
    for (struct version *version = node->history; version && version->ticket < transaction->ticket;
         version = version->later)
        if (version->stage != SETTLED)
            last = version;
    return last;
}

/* Waits until earlier transactions have finished with the node. */
static inline void await_earlier(struct transaction *transaction, const struct node *node)
{
    for (struct version *version; (version = obstacle(transaction, node));) {
        version->awaited = true;
        pfr_wait(transaction, version);
    }
}

/* Lends a signal's value as the transactions before `ticket` leave it. They must have settled. */
static inline pfr_value value_before(const struct node *node, uint64_t ticket)
{
    const pfr_value *value = &node->value;
    for (const struct version *version = node->history; version && version->ticket < ticket;
         version = version->later)
        if (version->changed)
            value = &version->value;
    return *value;
}

/* Gives the transaction placeholders on `node` and all downstream, and puts the new ones at the
 * front of `*list` in topological order. Out of memory it returns false, and the caller must
 * then pass the list to pfr_unframe. */
bool pfr_frame(struct transaction *transaction, struct node *node, struct version **list);
void pfr_unframe(pfr_graph *graph, struct version *list);

/* Frames `node` for a transaction that has been admitted. Out of memory it changes nothing. */
bool pfr_extend(struct transaction *transaction, struct node *node);

/* To be called before `transaction` adds an edge: frames the sink for the later transactions that
 * would have followed that edge. Returns false when out of memory, and the edge must not be added.
 */
bool pfr_retrofit(const struct transaction *transaction, const struct node *source,
                  struct node *sink);

/* Folds the versions of the oldest transaction into their nodes, and frees what it disposed of. */
void pfr_collect(struct transaction *transaction);

#endif
