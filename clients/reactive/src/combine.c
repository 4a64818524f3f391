/* The ready-made derivations. Each is a node with one source and a closure. Runs of a node never
 * overlap, so a closure may keep state. */
#include "graph.h"

struct closure {
    union {
        pfr_map_fn *map;
        pfr_filter_fn *filter;
        pfr_fold_fn *fold;
        pfr_observe_fn *observe;
    };
    void *context;
    pfr_value total; /* a fold's last that was not an error, or else its initial value */
    bool has_run, from_event;
    pfr_graph *graph;
};

static void free_closure(void *context)
{
    struct closure *closure = context;
    release(closure->total);
    deallocate(closure->graph, closure, sizeof *closure);
}

static pfr_node combine(pfr_graph *graph, pfr_node source, pfr_spec spec, struct closure contents)
{
    if (!graph)
        return failed_node(PFR_EINVAL);
    struct closure *closure = allocate(graph, sizeof *closure);
    if (!closure)
        return failed_node(PFR_ENOMEM);
    *closure = contents;
    closure->total = retain(spec.initial);
    closure->from_event = is_event(source.id);
    closure->graph = graph;
    spec.count = 1;
    spec.sources = &source;
    spec.context = closure;
    spec.free_context = free_closure;
    pfr_node node = pfr_derive(graph, &spec);
    if (pfr_node_error(node) != PFR_OK)
        free_closure(closure);
    return node;
}

/* A node's first run may find that its event has not fired. */
static bool is_silent(const struct closure *closure, pfr_value value)
{
    return closure->from_event && value.kind == PFR_NONE;
}

static pfr_status check_event(pfr_node handle)
{
    pfr_status status = check_handle(handle);
    return status != PFR_OK || is_event(handle.id) ? status : PFR_EINVAL;
}

static pfr_value run_changed(pfr_graph *graph, const pfr_value *source, void *context)
{
    (void)graph;
    struct closure *closure = context;
    bool fires = closure->has_run;
    closure->has_run = true;
    return fires ? retain(*source) : NO_VALUE;
}

pfr_node pfr_changed(pfr_graph *graph, pfr_node signal)
{
    if (is_event(signal.id))
        return failed_node(PFR_EINVAL);
    pfr_spec spec = {.is_event = true, .catches = true, .compute = run_changed};
    return combine(graph, signal, spec, (struct closure){.has_run = false});
}

static pfr_value run_map(pfr_graph *graph, const pfr_value *source, void *context)
{
    (void)graph;
    const struct closure *closure = context;
    return is_silent(closure, *source) ? NO_VALUE : closure->map(*source, closure->context);
}

pfr_node pfr_map(pfr_graph *graph, pfr_node source, pfr_map_fn *fn, void *context)
{
    if (!fn)
        return failed_node(PFR_EINVAL);
    pfr_spec spec = {.is_event = is_event(source.id), .compute = run_map};
    return combine(graph, source, spec, (struct closure){.map = fn, .context = context});
}

static pfr_value run_filter(pfr_graph *graph, const pfr_value *source, void *context)
{
    (void)graph;
    const struct closure *closure = context;
    bool passes = !is_silent(closure, *source) && closure->filter(*source, closure->context);
    return passes ? retain(*source) : NO_VALUE;
}

pfr_node pfr_filter(pfr_graph *graph, pfr_node event, pfr_filter_fn *fn, void *context)
{
    pfr_status status = fn ? check_event(event) : PFR_EINVAL;
    if (status != PFR_OK)
        return failed_node(status);
    pfr_spec spec = {.is_event = true, .compute = run_filter};
    return combine(graph, event, spec, (struct closure){.filter = fn, .context = context});
}

static pfr_value run_fold(pfr_graph *graph, const pfr_value *source, void *context)
{
    (void)graph;
    struct closure *closure = context;
    if (is_silent(closure, *source) || closure->total.kind == PFR_ERROR)
        return retain(closure->total);
    pfr_value total = closure->fold(closure->total, *source, closure->context);
    if (total.kind != PFR_ERROR) {
        release(closure->total);
        closure->total = retain(total);
    }
    return total;
}

pfr_node pfr_fold(pfr_graph *graph, pfr_node event, pfr_value initial, pfr_fold_fn *fn,
                  void *context)
{
    pfr_status status = fn ? check_event(event) : PFR_EINVAL;
    if (status != PFR_OK)
        return failed_node(status);
    pfr_spec spec = {.compute = run_fold, .initial = initial};
    return combine(graph, event, spec, (struct closure){.fold = fn, .context = context});
}

static pfr_value run_observer(pfr_graph *graph, const pfr_value *source, void *context)
{
    const struct closure *closure = context;
    if (!is_silent(closure, *source))
        closure->observe(graph, *source, closure->context);
    return NO_VALUE;
}

pfr_node pfr_observe(pfr_graph *graph, pfr_node source, pfr_observe_fn *fn, void *context)
{
    if (!fn)
        return failed_node(PFR_EINVAL);
    pfr_spec spec = {.is_event = true, .catches = true, .compute = run_observer};
    return combine(graph, source, spec, (struct closure){.observe = fn, .context = context});
}
