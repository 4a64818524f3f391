#include "history.h"

/* Where the version for `ticket` is, or belongs. */
static struct version **place_of(struct node *node, uint64_t ticket)
{
    struct version **link = &node->history;
    while (*link && (*link)->ticket < ticket)
        link = &(*link)->later;
    return link;
}

static bool lacks_placeholder(const struct transaction *transaction, const struct node *node)
{
    return node->died >= transaction->ticket && !own_version(transaction, node);
}

/* Only transactions that meet on a node allocate. */
static struct version *add_placeholder(struct transaction *transaction, struct node *node,
                                       struct version *below)
{
    struct version *version =
        node->built_in.node ? allocate(transaction->graph, sizeof *version) : &node->built_in;
    if (!version)
        return NULL;
    struct version **link = place_of(node, transaction->ticket);
    *version = (struct version){
        .ticket = transaction->ticket,
        .later = *link,
        .transaction = transaction,
        .node = node,
        .below = below,
        .cursor = node->out,
    };
    return *link = version;
}

static void remove_version(pfr_graph *graph, struct version *version)
{
    *place_of(version->node, version->ticket) = version->later;
    if (version == &version->node->built_in)
        version->node = NULL;
    else
        deallocate(graph, version, sizeof *version);
}

/* A depth-first search, which lists each node as it leaves it. */
bool pfr_frame(struct transaction *transaction, struct node *node, struct version **list)
{
    if (!lacks_placeholder(transaction, node))
        return true;
    struct version *top = add_placeholder(transaction, node, NULL);
    bool enough = top != NULL;
    while (top) {
        const struct edge *edge = top->cursor;
        if (!edge || !enough) {
            top->next = *list;
            *list = top;
            top = top->below;
            continue;
        }
        top->cursor = edge->next_out;
        if (lacks_placeholder(transaction, edge->sink)) {
            struct version *added = add_placeholder(transaction, edge->sink, top);
            enough = added != NULL;
            top = enough ? added : top;
        }
    }
    return enough;
}

void pfr_unframe(pfr_graph *graph, struct version *list)
{
    for (struct version *next; list; list = next) {
        next = list->next;
        remove_version(graph, list);
    }
}

bool pfr_extend(struct transaction *transaction, struct node *node)
{
    struct version *list = NULL;
    if (!pfr_frame(transaction, node, &list)) {
        pfr_unframe(transaction->graph, list);
        return false;
    }
    *transaction->end = list;
    while (*transaction->end)
        transaction->end = &(*transaction->end)->next;
    if (list)
        pfr_wake(transaction, transaction->graph);
    return true;
}

/* Dropping an edge needs no counterpart: a placeholder that is left over settles as unchanged. */
bool pfr_retrofit(const struct transaction *transaction, const struct node *source,
                  struct node *sink)
{
    for (const struct version *version = source->history; version; version = version->later) {
        bool matters = version->stage != SETTLED || version->changed;
        if (version->ticket > transaction->ticket && matters &&
            !pfr_extend(version->transaction, sink))
            return false;
    }
    return true;
}

/* A later transaction that has borrowed a value got it from the last change before its own ticket,
 * so it cannot be the one that is released here. */
void pfr_collect(struct transaction *transaction)
{
    for (struct version *version = transaction->versions, *next; version; version = next) {
        struct node *node = version->node;
        next = version->next;
        if (version->changed && !is_event(node->id)) {
            release(node->value);
            node->value = version->value;
        } else {
            release(version->value);
        }
        remove_version(transaction->graph, version);
        if (node->died == transaction->ticket)
            pfr_node_remove(transaction->graph, node);
    }
}
