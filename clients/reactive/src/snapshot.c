/* Reading what has been published. A snapshot is one version of the ledger's array. */
#include "run.h"

static pfr_snapshot failed_snapshot(pfr_status status)
{
    return (pfr_snapshot){.error = status};
}

static pfr_status do_nothing(pfr_graph *graph, void *context)
{
    (void)graph;
    (void)context;
    return PFR_OK;
}

/* Any transaction rebuilds a ledger that is behind, if there is now the memory. */
static pfr_status catch_up(pfr_graph *graph)
{
    if (!atomic_load(&graph->ledger.behind))
        return PFR_OK;
    pfr_status status = pfr_transact(graph, 0, NULL, do_nothing, NULL);
    return status != PFR_OK || atomic_load(&graph->ledger.behind) ? PFR_ENOMEM : PFR_OK;
}

static pfr_value value_in(pfa_array array, pfr_node signal)
{
    struct entry entry = entry_at(array, slot_of(signal.id));
    return entry.id == signal.id ? entry.value : error_value(PFR_ENONODE);
}

struct lookup {
    pfr_node signal;
    pfr_value value;
};

static pfa_status look_up(pfa_array current, void *context)
{
    struct lookup *lookup = context;
    lookup->value = retain(value_in(current, lookup->signal));
    return PFA_OK;
}

pfr_value pfr_now(pfr_graph *graph, pfr_node signal)
{
    pfr_status status = graph ? check_signal(signal) : PFR_EINVAL;
    if (status == PFR_OK && current_in(graph))
        return retain(pfr_read_now(pfr_current, signal));
    if (status == PFR_OK)
        status = catch_up(graph);
    if (status != PFR_OK)
        return error_value(status);
    struct lookup lookup = {.signal = signal};
    return pfa_cell_view(graph->ledger.cell, look_up, &lookup) == PFA_OK ? lookup.value
                                                                         : error_value(PFR_EINVAL);
}

pfr_snapshot pfr_snapshot_take(pfr_graph *graph)
{
    pfr_status status = graph ? catch_up(graph) : PFR_EINVAL;
    if (status != PFR_OK)
        return failed_snapshot(status);
    return (pfr_snapshot){pfa_cell_load(graph->ledger.cell), PFR_OK};
}

pfr_snapshot pfr_snapshot_at(pfr_graph *graph, uint64_t moment)
{
    pfr_snapshot newest = pfr_snapshot_take(graph);
    if (pfr_snapshot_moment(newest) <= moment)
        return newest;
    pfr_snapshot_release(newest);
    pfa_array array = pfr_ledger_recall(graph, moment);
    return (pfr_snapshot){array, pfa_length(array) ? PFR_OK : PFR_EFORGOTTEN};
}

pfr_snapshot pfr_snapshot_retain(pfr_snapshot snapshot)
{
    return (pfr_snapshot){pfa_retain(snapshot.private_array), snapshot.error};
}

void pfr_snapshot_release(pfr_snapshot snapshot)
{
    pfa_release(snapshot.private_array);
}

uint64_t pfr_snapshot_moment(pfr_snapshot snapshot)
{
    return moment_of(snapshot.private_array);
}

pfr_value pfr_snapshot_get(pfr_snapshot snapshot, pfr_node signal)
{
    pfr_status status = snapshot.error != PFR_OK ? snapshot.error : check_signal(signal);
    return status != PFR_OK ? error_value(status) : value_in(snapshot.private_array, signal);
}

struct comparison {
    pfr_diff_fn *fn;
    void *context;
};

/* A slot that was used again in between holds two signals. */
static bool report(size_t slot, const void *in_a, const void *in_b, void *context)
{
    static const struct entry vacant;
    const struct comparison *comparison = context;
    const struct entry *a = in_a ? in_a : &vacant, *b = in_b ? in_b : &vacant;
    pfr_value absent = error_value(PFR_ENONODE);
    (void)slot;
    if (a->id && !comparison->fn((pfr_node){a->id}, a->value, a->id == b->id ? b->value : absent,
                                 comparison->context))
        return false;
    return !b->id || a->id == b->id ||
           comparison->fn((pfr_node){b->id}, absent, b->value, comparison->context);
}

pfr_status pfr_snapshot_diff(pfr_snapshot a, pfr_snapshot b, pfr_diff_fn *fn, void *context)
{
    if (a.error != PFR_OK || b.error != PFR_OK)
        return a.error != PFR_OK ? a.error : b.error;
    if (!fn)
        return PFR_EINVAL;
    struct comparison comparison = {fn, context};
    pfa_status status = pfa_diff(a.private_array, b.private_array, report, &comparison);
    return status == PFA_OK ? PFR_OK : status == PFA_ENOMEM ? PFR_ENOMEM : PFR_EINVAL;
}
