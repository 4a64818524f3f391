/* Making and freeing graphs, and the table that turns handles into nodes. */
#include "graph.h"

#include <stdatomic.h>
#include <string.h>

#define FIRST_CAPACITY 16

pfr_status pfr_node_error(pfr_node node)
{
    return node.id ? check_handle(node) : PFR_OK;
}

/* All graphs draw on one series, so that each refuses the others' handles. */
static uint64_t next_serial(void)
{
    static _Atomic uint64_t last;
    uint64_t serial = 0;
    while (!serial)
        serial = atomic_fetch_add_explicit(&last, ID_SERIAL, memory_order_relaxed);
    return serial;
}

static pfr_status grow_table(pfr_graph *graph)
{
    if (graph->capacity > PFR_MAX_NODES)
        return PFR_ETOOBIG;
    size_t capacity = graph->capacity ? 2 * graph->capacity : FIRST_CAPACITY;
    union slot *slots = allocate(graph, capacity * sizeof *slots);
    if (!slots)
        return PFR_ENOMEM;
    if (graph->slots) {
        memcpy(slots, graph->slots, graph->used * sizeof *slots);
        deallocate(graph, graph->slots, graph->capacity * sizeof *slots);
    } else {
        slots[graph->used++].node = NULL;
    }
    graph->slots = slots;
    graph->capacity = capacity;
    return PFR_OK;
}

static size_t take_slot(pfr_graph *graph)
{
    size_t slot = graph->first_vacant;
    if (!slot)
        return graph->used++;
    graph->first_vacant = graph->slots[slot].vacancy >> 1;
    return slot;
}

static size_t node_size(size_t count)
{
    return sizeof(struct node) + count * (sizeof(pfr_value) + sizeof(pfr_node));
}

pfr_status pfr_node_add(pfr_graph *graph, const pfr_spec *spec, uint64_t flags, struct node **out)
{
    bool is_full = !graph->first_vacant && graph->used == graph->capacity;
    pfr_status status = is_full ? grow_table(graph) : PFR_OK;
    if (status != PFR_OK)
        return status;
    struct node *node = allocate(graph, node_size(spec->count));
    if (!node)
        return PFR_ENOMEM;
    *node = (struct node){
        .id = next_serial() | flags | take_slot(graph),
        .died = NEVER,
        .value = is_event(flags) ? NO_VALUE : retain(spec->initial),
        .compute = spec->compute,
        .context = spec->context,
        .free_context = spec->free_context,
        .catches = spec->catches,
        .count = spec->count,
        .sources = (pfr_node *)(node->arguments + spec->count),
    };
    if (spec->count)
        memcpy(node->sources, spec->sources, spec->count * sizeof *spec->sources);
    *out = graph->slots[slot_of(node->id)].node = node;
    return PFR_OK;
}

void pfr_node_remove(pfr_graph *graph, struct node *node)
{
    graph->slots[slot_of(node->id)].vacancy = graph->first_vacant << 1 | 1;
    graph->first_vacant = slot_of(node->id);
    release(node->value);
    if (node->free_context)
        node->free_context(node->context);
    deallocate(graph, node, node_size(node->count));
}

static pfr_status check_options(const pfr_options *options)
{
    if (options->scheduler != PFR_MVRP && options->scheduler != PFR_GLOBAL_LOCK)
        return PFR_EINVAL;
    if (!options->allocator->allocate || !options->allocator->deallocate)
        return PFR_EINVAL;
    return options->history > PFR_MAX_HISTORY ? PFR_ETOOBIG : PFR_OK;
}

static void deallocate_graph(pfr_graph *graph)
{
    const pfa_allocator *allocator = graph->options.allocator;
    allocator->deallocate(graph, sizeof *graph, _Alignof(pfr_graph), allocator->context);
}

pfr_status pfr_graph_new(const pfr_options *options, pfr_graph **graph)
{
    if (!graph)
        return PFR_EINVAL;
    *graph = NULL;
    pfr_options chosen = options ? *options : (pfr_options){.scheduler = PFR_MVRP};
    if (!chosen.allocator)
        chosen.allocator = pfa_default_allocator();
    pfr_status status = check_options(&chosen);
    if (status != PFR_OK)
        return status;
    pfr_graph *made =
        chosen.allocator->allocate(sizeof *made, _Alignof(pfr_graph), chosen.allocator->context);
    if (!made)
        return PFR_ENOMEM;
    *made = (pfr_graph){
        .options = chosen, .processors = pfa_processors(), .lock = PTHREAD_MUTEX_INITIALIZER};
    if (!pfr_ledger_open(made)) {
        deallocate_graph(made);
        return PFR_ENOMEM;
    }
    *graph = made;
    return PFR_OK;
}

void pfr_graph_free(pfr_graph *graph)
{
    if (!graph)
        return;
    for (size_t slot = 1; slot < graph->used; slot++) {
        struct node *node = node_in(graph, slot);
        if (!node)
            continue;
        for (struct edge *edge = node->in, *next; edge; edge = next) {
            next = edge->next_in;
            deallocate(graph, edge, sizeof *edge);
        }
        pfr_node_remove(graph, node);
    }
    if (graph->slots)
        deallocate(graph, graph->slots, graph->capacity * sizeof *graph->slots);
    pfr_ledger_close(graph);
    pthread_mutex_destroy(&graph->lock);
    deallocate_graph(graph);
}
