/* A graph, its nodes, their histories, and the transactions in flight.
 *
 * The graph's lock guards every field here that is not marked otherwise. MV-RP drops it while a
 * transaction runs the program's code, waits or publishes. The global-lock scheduler keeps it from
 * a transaction's start to its end, and differs in nothing else. Functions that take a
 * `struct transaction` are called with the lock held, and return with it held. */
#ifndef PFR_GRAPH_H
#define PFR_GRAPH_H

#include "ledger.h"
#include "value.h"

#include <pthread.h>

/* An id is a serial number, two flags and a slot. A failed handle is just a status. */
#define ID_SLOT ((uint64_t)PFR_MAX_NODES)
#define ID_EVENT (ID_SLOT + 1)
#define ID_INPUT (ID_EVENT << 1)
#define ID_SERIAL (ID_INPUT << 1)

#define NEVER UINT64_MAX

enum stage {
    PLACED,   /* a placeholder: its transaction may yet change the node */
    CHECKING, /* its dependencies are being settled, to learn whether it must run */
    ACTIVE,   /* being computed */
    HELD,     /* settled, but to other transactions still a placeholder: see settle.c */
    SETTLED,  /* final */
};

/* What one transaction does to one node. */
struct version {
    uint64_t ticket;
    struct version *later; /* in the node's history */
    struct version *next;  /* among its transaction's versions */
    struct transaction *transaction;
    struct node *node; /* NULL while a node's built-in version is not in use */
    pfr_value value;   /* owned: the new value, or the one that an update has given an input */

    /* Traversals keep their stack here, so they neither recurse nor allocate. */
    struct version *below;
    struct edge *cursor;
    uint64_t pass; /* the traversal that is checking it: see settle.c */

    enum stage stage;
    bool due;   /* the node must run */
    bool named; /* the update or disposal has named the node */
    bool disposes;
    bool changed; /* the signal changed, or the event fired */
    bool awaited;
};

/* Only the transaction that is running `sink` adds or drops its edges. */
struct edge {
    struct node *source, *sink;
    struct edge *next_in; /* in the order in which the sink read them */
    struct edge *next_out, **link_out;
    bool is_static;
};

struct node {
    uint64_t id;             /* constant */
    uint64_t born, died;     /* the tickets that made and disposed of it */
    struct version *history; /* of the transactions in flight, by rising ticket */
    pfr_value value;         /* owned: as the completed transactions left it */
    struct edge *in, *out;
    uint64_t last_run; /* the last to depend on this node, which needs no second edge */
    bool starved;      /* its last run lacked the memory for a read, and may have lost an edge */
    struct version built_in;

    /* Constant. An input has no computation. */
    pfr_compute_fn *compute;
    void *context;
    pfr_free_fn *free_context;
    bool catches;
    size_t count;
    pfr_node *sources;

    pfr_value arguments[]; /* the sources' values, for the run in progress; `sources` follows */
};

union slot {
    struct node *node;
    uintptr_t vacancy; /* the next vacant slot, doubled, plus 1 */
};

struct pfr_graph {
    pfr_options options;  /* constant */
    size_t processors;    /* constant */
    struct ledger ledger; /* looks after itself */

    _Alignas(CACHE_LINE) pthread_mutex_t lock;
    struct transaction *oldest, *newest;
    uint64_t tickets, runs, waits, lulls; /* how many there have been */
    size_t in_flight;
    struct transaction *last_in_line;
    size_t starved;    /* how many nodes are */
    union slot *slots; /* slot 0 is never used */
    size_t used, capacity, first_vacant;
};

static inline size_t slot_of(uint64_t id)
{
    return id & ID_SLOT;
}

static inline bool is_event(uint64_t id)
{
    return id & ID_EVENT;
}

static inline bool is_input(uint64_t id)
{
    return id & ID_INPUT;
}

static inline pfr_node failed_node(pfr_status status)
{
    return (pfr_node){status};
}

/* Why a handle can name no node in any graph, or PFR_OK. */
static inline pfr_status check_handle(pfr_node handle)
{
    if (handle.id >= ID_SERIAL)
        return PFR_OK;
    return handle.id && handle.id < PFR_EUSER ? (pfr_status)handle.id : PFR_ENONODE;
}

static inline pfr_status why_absent(pfr_node handle)
{
    return check_handle(handle) != PFR_OK ? check_handle(handle) : PFR_ENONODE;
}

static inline pfr_status check_signal(pfr_node handle)
{
    return is_event(handle.id) ? PFR_EINVAL : check_handle(handle);
}

static inline struct node *node_in(const pfr_graph *graph, size_t slot)
{
    return slot < graph->used && !(graph->slots[slot].vacancy & 1) ? graph->slots[slot].node : NULL;
}

/* The node, if it exists for `ticket`. It still does for the transaction that disposes of it. */
static inline struct node *find_node(const pfr_graph *graph, pfr_node handle, uint64_t ticket)
{
    struct node *node = node_in(graph, slot_of(handle.id));
    return node && node->id == handle.id && node->born <= ticket && ticket <= node->died ? node
                                                                                         : NULL;
}

static inline void *allocate(const pfr_graph *graph, size_t size)
{
    const pfa_allocator *allocator = graph->options.allocator;
    return allocator->allocate(size, _Alignof(void *), allocator->context);
}

static inline void deallocate(const pfr_graph *graph, void *block, size_t size)
{
    const pfa_allocator *allocator = graph->options.allocator;
    allocator->deallocate(block, size, _Alignof(void *), allocator->context);
}

/* Adds a node with no edges and no history. `flags` are those of its id. */
pfr_status pfr_node_add(pfr_graph *graph, const pfr_spec *spec, uint64_t flags, struct node **out);

/* Frees a node that has no edges and no history. */
void pfr_node_remove(pfr_graph *graph, struct node *node);

#endif
