/* Updates, disposals and explicit transactions, made at once or deferred. */
#include "update.h"

#include "settle.h"

#include <string.h>

/* An update if it has changes, and otherwise a disposal or a declaration of inputs. */
struct request {
    pfr_graph *graph;
    size_t count;
    const pfr_change *changes;
    const pfr_node *nodes;
};

struct deferred {
    struct deferred *next;
    struct request request;
    /* The request's changes or nodes follow. */
};

static pfr_node target(const struct request *request, size_t i)
{
    return request->changes ? request->changes[i].input : request->nodes[i];
}

/* Finds the faults that need no look at the graph. */
static pfr_status check_request(const struct request *request, bool wants_inputs)
{
    if (!request->graph || (request->count && !request->changes && !request->nodes))
        return PFR_EINVAL;
    if (request->count > PFR_MAX_NODES)
        return PFR_ETOOBIG;
    for (size_t i = 0; i < request->count; i++) {
        pfr_node node = target(request, i);
        if (check_handle(node) != PFR_OK)
            return check_handle(node);
        if (wants_inputs && !is_input(node.id))
            return PFR_EINVAL;
        if (request->changes && is_event(node.id) && request->changes[i].value.kind == PFR_NONE)
            return PFR_EINVAL;
    }
    return PFR_OK;
}

/* ---- Inside a transaction ---- */

static pfr_status frame_targets(struct transaction *transaction, const struct request *request)
{
    for (size_t i = 0; i < request->count; i++) {
        struct node *node = find_node(request->graph, target(request, i), transaction->ticket);
        if (!node)
            return PFR_ENONODE;
        if (!pfr_frame(transaction, node, &transaction->versions))
            return PFR_ENOMEM;
    }
    return PFR_OK;
}

static struct version *version_of(const struct transaction *transaction, pfr_node handle)
{
    const struct node *node = find_node(transaction->graph, handle, transaction->ticket);
    return node ? own_version(transaction, node) : NULL;
}

/* Checks that each target is framed, and is named only once. */
static pfr_status name_targets(struct transaction *transaction, const struct request *request)
{
    for (size_t i = 0; i < request->count; i++) {
        struct version *version = version_of(transaction, target(request, i));
        if (!version || version->named) {
            while (i--)
                version_of(transaction, target(request, i))->named = false;
            return version ? PFR_EINVAL : PFR_ECONTEXT;
        }
        version->named = true;
    }
    return PFR_OK;
}

static void apply(struct transaction *transaction, const struct request *request)
{
    for (size_t i = 0; i < request->count; i++) {
        struct version *version = version_of(transaction, target(request, i));
        version->due = true;
        if (request->changes) {
            release(version->value);
            version->value = retain(request->changes[i].value);
        } else {
            version->disposes = true;
            version->node->died = transaction->ticket;
        }
    }
    transaction->updated = true;
}

static pfr_status update_in_body(struct transaction *transaction, const struct request *request)
{
    if (transaction->updated)
        return PFR_ECONTEXT;
    step_in(transaction);
    pfr_status status = name_targets(transaction, request);
    if (status == PFR_OK) {
        apply(transaction, request);
        pfr_settle_all(transaction);
    }
    step_out(transaction);
    return status;
}

/* ---- As a transaction ---- */

static pfr_status perform(const struct request *request, struct queue *queue)
{
    struct transaction transaction;
    pfr_open(&transaction, request->graph, queue);
    pfr_status status = frame_targets(&transaction, request);
    if (status == PFR_OK)
        status = name_targets(&transaction, request);
    if (status != PFR_OK) {
        pfr_abandon(&transaction, status);
        return status;
    }
    pfr_admit(&transaction);
    apply(&transaction, request);
    pfr_complete(&transaction);
    return PFR_OK;
}

/* ---- Afterwards ---- */

static size_t items_size(const struct request *request)
{
    return request->count * (request->changes ? sizeof(pfr_change) : sizeof(pfr_node));
}

static pfr_status defer(struct queue *queue, const struct request *request)
{
    struct deferred *call = allocate(request->graph, sizeof *call + items_size(request));
    if (!call)
        return PFR_ENOMEM;
    *call = (struct deferred){.request = {request->graph, request->count, NULL, NULL}};
    if (request->changes) {
        pfr_change *changes = (pfr_change *)(call + 1);
        for (size_t i = 0; i < request->count; i++)
            changes[i] = (pfr_change){target(request, i), retain(request->changes[i].value)};
        call->request.changes = changes;
    } else if (request->nodes) {
        call->request.nodes = memcpy(call + 1, request->nodes, items_size(request));
    }
    *(queue->first ? &queue->last->next : &queue->first) = call;
    queue->last = call;
    return PFR_OK;
}

void pfr_run_deferred(struct queue *queue)
{
    for (struct deferred *call; (call = queue->first);) {
        const struct request *request = &call->request;
        const pfr_options *options = &request->graph->options;
        queue->first = call->next;
        pfr_status status = perform(request, queue);
        if (status != PFR_OK && options->deferred_failed)
            options->deferred_failed(status, options->context);
        for (size_t i = 0; request->changes && i < request->count; i++)
            release(request->changes[i].value);
        deallocate(request->graph, call, sizeof *call + items_size(request));
    }
}

/* ---- The calls ---- */

static pfr_status submit(const struct request *request, bool is_update)
{
    pfr_status status = check_request(request, is_update);
    if (status != PFR_OK)
        return status;
    if (is_update && current_in(request->graph) && !pfr_current->run)
        return update_in_body(pfr_current, request);
    if (pfr_current)
        return defer(pfr_current->deferred, request);
    struct queue queue = {0};
    status = perform(request, &queue);
    pfr_run_deferred(&queue);
    return status;
}

pfr_status pfr_update(pfr_graph *graph, size_t count, const pfr_change *changes)
{
    return submit(&(struct request){graph, count, changes, NULL}, true);
}

pfr_status pfr_set(pfr_graph *graph, pfr_node input, pfr_value value)
{
    return pfr_update(graph, 1, &(pfr_change){input, value});
}

pfr_status pfr_dispose_many(pfr_graph *graph, size_t count, const pfr_node *nodes)
{
    return submit(&(struct request){graph, count, NULL, nodes}, false);
}

pfr_status pfr_dispose(pfr_graph *graph, pfr_node node)
{
    return pfr_dispose_many(graph, 1, &node);
}

pfr_status pfr_transact(pfr_graph *graph, size_t count, const pfr_node *inputs, pfr_body_fn *body,
                        void *context)
{
    struct request request = {graph, count, NULL, inputs};
    pfr_status status = body ? check_request(&request, true) : PFR_EINVAL;
    if (status != PFR_OK || pfr_current)
        return status != PFR_OK ? status : PFR_ECONTEXT;
    struct queue queue = {0};
    struct transaction transaction;
    pfr_open(&transaction, graph, &queue);
    status = frame_targets(&transaction, &request);
    if (status != PFR_OK) {
        pfr_abandon(&transaction, status);
    } else {
        pfr_admit(&transaction);
        step_out(&transaction);
        status = body(graph, context);
        step_in(&transaction);
        pfr_complete(&transaction);
    }
    pfr_run_deferred(&queue);
    return status;
}
