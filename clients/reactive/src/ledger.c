#include "graph.h"

#include <stdlib.h>

#define BATCH 64

/* ---- The element type ---- */

static void retain_entry(const void *element, void *context)
{
    (void)context;
    (void)retain(((const struct entry *)element)->value);
}

static void release_entry(const void *element, void *context)
{
    (void)context;
    release(((const struct entry *)element)->value);
}

static bool equal_entries(const void *a, const void *b, void *context)
{
    (void)context;
    const struct entry *left = a, *right = b;
    return left->id == right->id && pfr_equal(left->value, right->value);
}

/* A type must outlive its arrays, and snapshots outlive their graph. So there is one type for each
 * address at which an allocator has been seen, and it is never freed. */
static const pfa_type *type_for(const pfa_allocator *allocator)
{
    static pthread_mutex_t lock = PTHREAD_MUTEX_INITIALIZER;
    static struct known {
        pfa_type type;
        struct known *next;
    } * all;
    pthread_mutex_lock(&lock);
    struct known *known = all;
    while (known && known->type.allocator != allocator)
        known = known->next;
    if (!known && (known = malloc(sizeof *known))) {
        known->type = (pfa_type){.size = sizeof(struct entry),
                                 .retain = retain_entry,
                                 .release = release_entry,
                                 .equal = equal_entries,
                                 .allocator = allocator};
        known->next = all;
        all = known;
    }
    pthread_mutex_unlock(&lock);
    return known ? &known->type : NULL;
}

static struct entry moment_entry(uint64_t moment)
{
    return (struct entry){0, pfr_integer((int64_t)moment)};
}

/* ---- The ring ---- */

static pfa_array *ring_at(const pfr_graph *graph, uint64_t position)
{
    return &graph->ledger.ring[position % graph->options.history];
}

/* The current version joins the ring before it is replaced, so a reader never finds a gap. */
static void remember(pfr_graph *graph, pfa_array current)
{
    struct ledger *ledger = &graph->ledger;
    pfa_array oldest = {0};
    pthread_mutex_lock(&ledger->ring_lock);
    if (ledger->end - ledger->first == graph->options.history)
        oldest = *ring_at(graph, ledger->first++);
    *ring_at(graph, ledger->end++) = pfa_retain(current);
    pthread_mutex_unlock(&ledger->ring_lock);
    pfa_release(oldest);
}

static void forget_all(pfr_graph *graph)
{
    struct ledger *ledger = &graph->ledger;
    pthread_mutex_lock(&ledger->ring_lock);
    while (ledger->first != ledger->end)
        pfa_release(*ring_at(graph, ledger->first++));
    pthread_mutex_unlock(&ledger->ring_lock);
}

pfa_array pfr_ledger_recall(pfr_graph *graph, uint64_t moment)
{
    struct ledger *ledger = &graph->ledger;
    pthread_mutex_lock(&ledger->ring_lock);
    uint64_t low = ledger->first, high = ledger->end;
    while (low < high) {
        uint64_t middle = low + (high - low) / 2;
        if (moment_of(*ring_at(graph, middle)) <= moment)
            low = middle + 1;
        else
            high = middle;
    }
    pfa_array found = low > ledger->first ? pfa_retain(*ring_at(graph, low - 1)) : (pfa_array){0};
    pthread_mutex_unlock(&ledger->ring_lock);
    return found;
}

/* ---- Publishing ---- */

struct publication {
    pfr_graph *graph;
    uint64_t moment;
    const struct version *versions;
};

struct batch {
    size_t count, length; /* the length that the array needs */
    size_t slots[BATCH];
    struct entry entries[BATCH];
};

static const struct version *first_to_publish(const struct version *version)
{
    while (version && (!version->changed || is_event(version->node->id)))
        version = version->next;
    return version;
}

static void add_to_batch(struct batch *batch, size_t slot, struct entry entry)
{
    batch->slots[batch->count] = slot;
    batch->entries[batch->count++] = entry;
    if (slot >= batch->length)
        batch->length = slot + 1;
}

static pfa_status write_batch(pfa_array *array, struct batch *batch)
{
    size_t count = batch->count;
    batch->count = 0;
    pfa_status status = PFA_OK;
    if (batch->length > pfa_length(*array))
        status = pfa_resize(array, batch->length, &(struct entry){0});
    return status == PFA_OK ? pfa_scatter(array, count, batch->slots, batch->entries) : status;
}

static pfa_status write_changes(pfa_array *array, void *context)
{
    const struct publication *publication = context;
    if (publication->graph->options.history)
        remember(publication->graph, *array);
    struct batch batch;
    batch.count = batch.length = 0;
    add_to_batch(&batch, 0, moment_entry(publication->moment));
    for (const struct version *version = publication->versions; version;
         version = first_to_publish(version->next)) {
        pfa_status status = batch.count == BATCH ? write_batch(array, &batch) : PFA_OK;
        if (status != PFA_OK)
            return status;
        uint64_t id = version->node->id;
        add_to_batch(&batch, slot_of(id),
                     version->disposes ? (struct entry){0} : (struct entry){id, version->value});
    }
    return write_batch(array, &batch);
}

bool pfr_ledger_publish(pfr_graph *graph, uint64_t moment, const struct version *versions)
{
    if (atomic_load(&graph->ledger.behind))
        return false;
    struct publication publication = {graph, moment, first_to_publish(versions)};
    return !publication.versions ||
           pfa_cell_modify(graph->ledger.cell, write_changes, &publication) == PFA_OK;
}

/* The ring is emptied, since the moments that were never published would be a gap in it. */
void pfr_ledger_rebuild(pfr_graph *graph, uint64_t moment)
{
    struct entry entry = moment_entry(moment);
    atomic_store(&graph->ledger.behind, true);
    forget_all(graph);
    pfa_array array = pfa_new(graph->ledger.type, graph->used + 1, &(struct entry){0});
    pfa_status status = pfa_update(&array, 0, &entry);
    for (size_t slot = 1; slot < graph->used && status == PFA_OK; slot++) {
        const struct node *node = node_in(graph, slot);
        if (node && node->born <= moment && !is_event(node->id))
            status = pfa_update(&array, slot, &(struct entry){node->id, node->value});
    }
    if (status == PFA_OK && pfa_cell_store(graph->ledger.cell, array) == PFA_OK)
        atomic_store(&graph->ledger.behind, false);
    pfa_release(array);
}

/* ---- Opening and closing ---- */

bool pfr_ledger_open(pfr_graph *graph)
{
    struct ledger *ledger = &graph->ledger;
    size_t history = graph->options.history;
    *ledger = (struct ledger){.type = type_for(graph->options.allocator),
                              .ring_lock = PTHREAD_MUTEX_INITIALIZER};
    if (!ledger->type)
        return false;
    struct entry start = moment_entry(0);
    pfa_array empty = pfa_new(ledger->type, 1, &start);
    ledger->cell = pfa_cell_new(empty);
    pfa_release(empty);
    ledger->ring = history ? allocate(graph, history * sizeof *ledger->ring) : NULL;
    if (ledger->cell && (ledger->ring || !history))
        return true;
    pfr_ledger_close(graph);
    return false;
}

void pfr_ledger_close(pfr_graph *graph)
{
    struct ledger *ledger = &graph->ledger;
    forget_all(graph);
    if (ledger->ring)
        deallocate(graph, ledger->ring, graph->options.history * sizeof *ledger->ring);
    pfa_cell_free(ledger->cell);
    pthread_mutex_destroy(&ledger->ring_lock);
}
