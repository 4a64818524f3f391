/* The published state: a cell whose array has an entry for each slot of the graph, and a ring of
 * its earlier versions. Only the oldest transaction writes, so publications never contend. */
#ifndef PFR_LEDGER_H
#define PFR_LEDGER_H

#include <pfreactive.h>
#include <pthread.h>
#include <stdatomic.h>

#define CACHE_LINE 64

struct version;

/* All zero if the slot holds no signal. Entry 0 has the moment as its value. */
struct entry {
    uint64_t id;
    pfr_value value;
};

struct ledger {
    pfa_cell *cell;
    const pfa_type *type;
    atomic_bool behind; /* memory ran out, and the cell lacks a completed transaction */

    _Alignas(CACHE_LINE) pthread_mutex_t ring_lock;
    pfa_array *ring;
    uint64_t first, end; /* the ring holds these positions, modulo its size */
};

/* Returns false when out of memory. */
bool pfr_ledger_open(pfr_graph *graph);
void pfr_ledger_close(pfr_graph *graph);

/* Publishes the signals that changed. If this returns false, the ledger must be rebuilt. */
bool pfr_ledger_publish(pfr_graph *graph, uint64_t moment, const struct version *versions);

/* Publishes every node's value, with the graph's lock held, or else marks the ledger as behind. */
void pfr_ledger_rebuild(pfr_graph *graph, uint64_t moment);

/* The last array in the ring that is no later than `moment`, retained; or the all-zero handle. */
pfa_array pfr_ledger_recall(pfr_graph *graph, uint64_t moment);

static inline struct entry entry_at(pfa_array array, size_t slot)
{
    struct entry entry;
    return pfa_get(array, slot, &entry) == PFA_OK ? entry : (struct entry){0};
}

static inline uint64_t moment_of(pfa_array array)
{
    return (uint64_t)entry_at(array, 0).value.integer;
}

#endif
