/* A run walks along its node's old edges as it reads. While it reads the same nodes in the same
 * order as last time, no edge changes. Edges that it has not reached by the end are dropped. */
#include "run.h"

#include "settle.h"

struct run {
    struct node *node;
    uint64_t number;
    struct edge **unread; /* the link to the first edge that this run has not used */
    pfr_status error;     /* the first that it has read */
    pfr_status fatal;     /* one that the node cannot catch */
};

/* ---- Edges ---- */

static bool add_edge(struct transaction *transaction, struct run *run, struct node *source)
{
    if (!pfr_retrofit(transaction, source, run->node))
        return false;
    struct edge *edge = allocate(transaction->graph, sizeof *edge);
    if (!edge)
        return false;
    *edge = (struct edge){
        .source = source,
        .sink = run->node,
        .next_in = *run->unread,
        .next_out = source->out,
        .link_out = &source->out,
    };
    if (source->out)
        source->out->link_out = &edge->next_out;
    *run->unread = source->out = edge;
    return true;
}

static void drop_edges(pfr_graph *graph, struct edge **link)
{
    for (struct edge *edge; (edge = *link);) {
        *link = edge->next_in;
        *edge->link_out = edge->next_out;
        if (edge->next_out)
            edge->next_out->link_out = edge->link_out;
        deallocate(graph, edge, sizeof *edge);
    }
}

/* If another run reads `source` in between, this one gets a second edge, which does no harm. */
static bool use_edge(struct transaction *transaction, struct node *source, bool is_static)
{
    struct run *run = transaction->run;
    if (source->last_run == run->number)
        return true;
    if (!(*run->unread && (*run->unread)->source == source) && !add_edge(transaction, run, source))
        return false;
    source->last_run = run->number;
    (*run->unread)->is_static = is_static;
    run->unread = &(*run->unread)->next_in;
    return true;
}

/* ---- Reads ---- */

enum tie { UNTIED, DYNAMIC, STATIC };

static pfr_value fail_run(struct transaction *transaction, pfr_status status)
{
    if (transaction->run && transaction->run->fatal != PFR_ENOMEM)
        transaction->run->fatal = status;
    return error_value(status);
}

static pfr_value read_before(struct transaction *transaction, pfr_node handle)
{
    const struct node *node = find_node(transaction->graph, handle, transaction->ticket);
    if (!node)
        return error_value(why_absent(handle));
    await_earlier(transaction, node);
    return value_before(node, transaction->ticket);
}

static pfr_value read_after(struct transaction *transaction, pfr_node handle, enum tie tie)
{
    struct node *node = find_node(transaction->graph, handle, transaction->ticket);
    if (!node || node->died == transaction->ticket)
        return error_value(why_absent(handle));
    await_earlier(transaction, node);
    struct version *own = own_version(transaction, node);
    if (own && is_pending(own) && !pfr_settle_for_read(transaction, own))
        return fail_run(transaction, PFR_ENOMEM);
    /* The edge that closes a cycle is kept, so that the node runs again when the cycle opens. */
    if (tie != UNTIED && !use_edge(transaction, node, tie == STATIC))
        return fail_run(transaction, PFR_ENOMEM);
    if (own && own->stage == ACTIVE) {
        transaction->met_cycle = true;
        return error_value(PFR_ECYCLE);
    }
    if (own && own->changed)
        return own->value;
    return is_event(node->id) ? NO_VALUE : value_before(node, transaction->ticket);
}

/* Were a cycle's error caught, the values would depend on which of its nodes ran first. */
static pfr_value read_for_run(struct transaction *transaction, pfr_node handle, enum tie tie)
{
    pfr_value value = read_after(transaction, handle, tie);
    if (!transaction->run->error)
        transaction->run->error = value.error;
    return value.error == PFR_ECYCLE ? fail_run(transaction, PFR_ECYCLE) : value;
}

static pfr_status check_reader(const pfr_graph *graph)
{
    if (!graph)
        return PFR_EINVAL;
    return current_in(graph) && pfr_current->run ? PFR_OK : PFR_ECONTEXT;
}

static pfr_value read_in_computation(pfr_graph *graph, pfr_node node, enum tie tie)
{
    pfr_status status = check_reader(graph);
    if (status != PFR_OK)
        return error_value(status);
    struct transaction *transaction = pfr_current;
    step_in(transaction);
    pfr_value value = read_for_run(transaction, node, tie);
    step_out(transaction);
    return value;
}

pfr_value pfr_depend(pfr_graph *graph, pfr_node node)
{
    return read_in_computation(graph, node, DYNAMIC);
}

pfr_value pfr_after(pfr_graph *graph, pfr_node node)
{
    return read_in_computation(graph, node, UNTIED);
}

pfr_value pfr_before(pfr_graph *graph, pfr_node signal)
{
    pfr_status status = is_event(signal.id) ? PFR_EINVAL : check_reader(graph);
    if (status != PFR_OK)
        return error_value(status);
    struct transaction *transaction = pfr_current;
    step_in(transaction);
    pfr_value value = read_before(transaction, signal);
    step_out(transaction);
    return value;
}

pfr_value pfr_read_now(struct transaction *transaction, pfr_node signal)
{
    if (transaction->run)
        return pfr_after(transaction->graph, signal);
    step_in(transaction);
    pfr_value value = transaction->updated ? read_after(transaction, signal, UNTIED)
                                           : read_before(transaction, signal);
    step_out(transaction);
    return value;
}

/* ---- Runs ---- */

static pfr_value call(pfr_graph *graph, const struct run *run)
{
    const struct node *node = run->node;
    pfr_value value = NO_VALUE;
    if (node->catches || !run->error)
        value = node->compute(graph, node->arguments, node->context);
    pfr_status error = run->fatal || node->catches ? run->fatal : run->error;
    if (!error)
        return value;
    release(value);
    return error_value(error);
}

static bool is_change(const struct version *version, pfr_value old, pfr_value value)
{
    if (is_event(version->node->id))
        return value.kind != PFR_NONE;
    return version->node->born == version->ticket || !pfr_equal(old, value);
}

static void set_starved(pfr_graph *graph, struct node *node, bool starved)
{
    graph->starved = graph->starved - node->starved + starved;
    node->starved = starved;
}

static void compute(struct transaction *transaction, struct version *version, pfr_value old)
{
    struct node *node = version->node;
    struct run run = {.node = node, .number = ++transaction->graph->runs, .unread = &node->in};
    struct run *outer = transaction->run;
    transaction->run = &run;
    for (size_t i = 0; i < node->count; i++)
        node->arguments[i] = read_for_run(transaction, node->sources[i], STATIC);
    step_out(transaction);
    pfr_value value = call(transaction->graph, &run);
    bool changed = is_change(version, old, value);
    step_in(transaction);
    transaction->run = outer;
    drop_edges(transaction->graph, run.unread);
    set_starved(transaction->graph, node, run.fatal == PFR_ENOMEM);
    version->value = value;
    version->changed = changed;
}

void pfr_run(struct transaction *transaction, struct version *version)
{
    struct node *node = version->node;
    pfr_value old = value_before(node, version->ticket);
    if (version->disposes) {
        drop_edges(transaction->graph, &node->in);
        set_starved(transaction->graph, node, false);
        version->changed = true; /* so that each dependent runs, and drops its edge */
    } else if (is_input(node->id)) {
        version->changed = is_change(version, old, version->value);
    } else {
        compute(transaction, version, old);
    }
}
