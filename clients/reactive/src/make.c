/* Making nodes. A new node has one placeholder and no edges. Its first run adds them as any other
 * run would, which retrofits the updates that are already in flight. */
#include "history.h"
#include "update.h"

static pfr_status check_sources(const struct transaction *transaction, const pfr_spec *spec)
{
    for (size_t i = 0; i < spec->count; i++) {
        pfr_node source = spec->sources[i];
        const struct node *node = find_node(transaction->graph, source, transaction->ticket);
        if (!node || node->died == transaction->ticket)
            return why_absent(source);
    }
    return PFR_OK;
}

static pfr_node add(struct transaction *transaction, const pfr_spec *spec, uint64_t flags)
{
    struct node *node = NULL;
    pfr_status status = check_sources(transaction, spec);
    if (status == PFR_OK)
        status = pfr_node_add(transaction->graph, spec, flags, &node);
    if (status != PFR_OK)
        return failed_node(status);
    node->born = transaction->ticket;
    (void)pfr_extend(transaction, node); /* It takes the built-in version, so it cannot fail. */
    node->built_in.due = true;
    if (is_input(flags))
        node->built_in.value = retain(node->value);
    return (pfr_node){node->id};
}

static pfr_node make(pfr_graph *graph, const pfr_spec *spec, uint64_t flags)
{
    if (!graph)
        return failed_node(PFR_EINVAL);
    if (current_in(graph)) {
        step_in(pfr_current);
        pfr_node node = add(pfr_current, spec, flags);
        step_out(pfr_current);
        return node;
    }
    if (pfr_current)
        return failed_node(PFR_ECONTEXT);
    struct queue queue = {0};
    struct transaction transaction;
    pfr_open(&transaction, graph, &queue);
    pfr_admit(&transaction);
    pfr_node node = add(&transaction, spec, flags);
    pfr_complete(&transaction);
    pfr_run_deferred(&queue);
    return node;
}

pfr_node pfr_var(pfr_graph *graph, pfr_value initial)
{
    return make(graph, &(pfr_spec){.initial = initial}, ID_INPUT);
}

pfr_node pfr_input_event(pfr_graph *graph)
{
    return make(graph, &(pfr_spec){.is_event = true}, ID_INPUT | ID_EVENT);
}

pfr_node pfr_derive(pfr_graph *graph, const pfr_spec *spec)
{
    if (!spec || !spec->compute || (spec->count && !spec->sources))
        return failed_node(PFR_EINVAL);
    if (spec->count > PFR_MAX_NODES)
        return failed_node(PFR_ETOOBIG);
    return make(graph, spec, spec->is_event ? ID_EVENT : 0);
}

pfr_node pfr_signal(pfr_graph *graph, size_t count, const pfr_node *sources,
                    pfr_compute_fn *compute, void *context)
{
    pfr_spec spec = {.count = count, .sources = sources, .compute = compute, .context = context};
    return pfr_derive(graph, &spec);
}

pfr_node pfr_event(pfr_graph *graph, size_t count, const pfr_node *sources, pfr_compute_fn *compute,
                   void *context)
{
    return pfr_derive(graph, &(pfr_spec){.is_event = true,
                                         .count = count,
                                         .sources = sources,
                                         .compute = compute,
                                         .context = context});
}
