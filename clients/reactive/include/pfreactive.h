/* pfreactive: a dataflow graph that many threads update at once, after the MV-RP scheduler of
 * Drechsler, Mogk, Salvaneschi and Mezini.
 *
 * Transactions. Each call that changes a graph is one transaction, unless it is made inside one.
 * Transactions are glitch-free and strictly serializable. None is aborted or run twice, and no
 * computation runs twice in one, so computations may have side effects.
 *
 * Threads. Any calls may overlap, except that nothing may overlap pfr_graph_free. Runs of one node
 * never overlap, and come in the order of their transactions. Callbacks must return, and must not
 * wait for another thread's call that starts a transaction on their graph. Do not cancel a thread
 * that is inside a call.
 *
 * Ownership. Only values of kinds PFR_BYTES and PFR_OBJECT own anything. A value that is passed,
 * to the library or to a callback, is borrowed. One that is returned, by the library or by a
 * callback, is owned by the receiver, unless the call says that it lends it.
 *
 * Failure. A call that fails changes nothing. One that returns a value, node or snapshot reports
 * failure in it, and any call given a failed node or snapshot fails with the same status. A NULL
 * where a pointer is needed, or a node of the wrong kind, gives PFR_EINVAL. */
#ifndef PFREACTIVE_H
#define PFREACTIVE_H

#include <pfarray.h>

#ifdef __cplusplus
extern "C" {
#endif

#define PFR_MAX_NODES (((size_t)1 << 28) - 1) /* in one graph at one time */
#define PFR_MAX_HISTORY ((size_t)1 << 24)

/* Later releases may add statuses below PFR_EUSER. */
typedef enum pfr_status {
    PFR_OK = 0,
    PFR_EINVAL,      /* an argument is NULL, malformed or of the wrong kind */
    PFR_ENOMEM,      /* memory ran out */
    PFR_ETOOBIG,     /* a count is past the library's limits */
    PFR_ENONODE,     /* the node is disposed, is not yet made, or belongs to another graph */
    PFR_ECYCLE,      /* the value depends on itself, or on a value that does */
    PFR_ECONTEXT,    /* the call is not allowed where it was made */
    PFR_EFORGOTTEN,  /* the moment is older than the history that the graph keeps */
    PFR_EUSER = 256, /* the codes from here on are left to programs */
    PFR_EUSER_LAST = INT32_MAX
} pfr_status;

/* Describes any status, known or not, in a string that lasts for ever. */
PFA_API const char *pfr_strerror(pfr_status code);

/* Names a node. It owns nothing, and is safe to use after the node is disposed. Two handles name
 * the same node if their ids are equal. The all-zero handle names none. */
typedef struct pfr_node {
    uint64_t id;
} pfr_node;

/* Why the call that returned `node` failed, or PFR_OK. */
PFA_API PFA_NODISCARD pfr_status pfr_node_error(pfr_node node);

/* ---- Values ---- */

typedef enum pfr_kind {
    PFR_NONE = 0, /* what an event reads as when it does not fire */
    PFR_INTEGER,
    PFR_REAL,
    PFR_POINTER,
    PFR_NODE,
    PFR_BYTES,
    PFR_OBJECT,
    PFR_ERROR
} pfr_kind;

/* Read the fields freely, but make values with the functions below. */
typedef struct pfr_value {
    pfr_kind kind;
    pfr_status error; /* PFR_OK unless the kind is PFR_ERROR, in which case the union is all zero */
    union {
        int64_t integer;
        double real;
        void *pointer;
        pfr_node node;
        struct pfr_box *private_box;
    };
} pfr_value;

/* Frees something. It may run on any thread, and must not use a graph. */
typedef void pfr_free_fn(void *pointer);

PFA_API pfr_value pfr_none(void);
PFA_API pfr_value pfr_integer(int64_t integer);
PFA_API pfr_value pfr_real(double real);
PFA_API pfr_value pfr_pointer(void *pointer);
PFA_API pfr_value pfr_node_value(pfr_node node);

/* PFR_OK stands for PFR_EINVAL. */
PFA_API pfr_value pfr_error_value(pfr_status code);

/* A copy of `size` bytes, aligned as by malloc, and followed by a zero byte.
 * Fails: PFR_ENOMEM. */
PFA_API PFA_NODISCARD pfr_value pfr_bytes(const void *data, size_t size);

/* Owns `object`, and calls `destroy`, if given, when no value is left that holds it, or on failure.
 * Fails: PFR_ENOMEM. */
PFA_API PFA_NODISCARD pfr_value pfr_object(void *object, pfr_free_fn *destroy);

/* The bytes or the object, which last as long as the value does. NULL for other kinds. */
PFA_API const void *pfr_data(pfr_value value);

/* The number of bytes. 0 for other kinds. */
PFA_API size_t pfr_size(pfr_value value);

PFA_API PFA_NODISCARD pfr_value pfr_retain(pfr_value value);
PFA_API void pfr_release(pfr_value value);

/* Decides whether a signal has changed. Reals are compared by their bits, bytes by their contents,
 * and objects by their addresses. */
PFA_API bool pfr_equal(pfr_value a, pfr_value b);

/* ---- Graphs ---- */

typedef struct pfr_graph pfr_graph;

typedef enum pfr_scheduler {
    PFR_MVRP = 0,   /* transactions overlap, down to single nodes */
    PFR_GLOBAL_LOCK /* transactions take turns */
} pfr_scheduler;

/* Fields left zero take defaults. */
typedef struct pfr_options {
    pfr_scheduler scheduler;
    size_t history; /* how many snapshots before the newest to keep, up to PFR_MAX_HISTORY */
    const pfa_allocator *allocator; /* outlives the graph and its snapshots */
    /* Hears of each deferred call that fails when its turn comes. */
    void (*deferred_failed)(pfr_status status, void *context);
    void *context;
    void *reserved[6]; /* leave zero */
} pfr_options;

/* Sets `*graph` to an empty graph, or on failure to NULL. `options` may be NULL.
 * Fails: PFR_ENOMEM, PFR_ETOOBIG. */
PFA_API PFA_NODISCARD pfr_status pfr_graph_new(const pfr_options *options, pfr_graph **graph);

/* Frees every node, and runs no computation. Snapshots stay valid. NULL does nothing. */
PFA_API void pfr_graph_free(pfr_graph *graph);

/* ---- Making nodes ----
 * A signal always has a value. An event has one only in a transaction in which it fires.
 * A derived node first runs in the transaction that makes it.
 * Fails: PFR_ENOMEM, PFR_ETOOBIG, PFR_ENONODE; PFR_ECONTEXT inside another graph's transaction. */

/* The inputs: a signal that pfr_set changes, and an event that pfr_set fires. */
PFA_API PFA_NODISCARD pfr_node pfr_var(pfr_graph *graph, pfr_value initial);
PFA_API PFA_NODISCARD pfr_node pfr_input_event(pfr_graph *graph);

/* Is given the values of the node's sources, and may add to them with pfr_depend. It runs again
 * when any of these changes or fires. An event's computation returns pfr_none() not to fire.
 *
 * If a source is an error, the computation is skipped and the node takes that error. The first
 * error that pfr_depend or pfr_after returns likewise replaces the result. */
typedef pfr_value pfr_compute_fn(pfr_graph *graph, const pfr_value *sources, void *context);

PFA_API PFA_NODISCARD pfr_node pfr_signal(pfr_graph *graph, size_t count, const pfr_node *sources,
                                          pfr_compute_fn *compute, void *context);
PFA_API PFA_NODISCARD pfr_node pfr_event(pfr_graph *graph, size_t count, const pfr_node *sources,
                                         pfr_compute_fn *compute, void *context);

/* Everything that can be said about a derived node. Fields left zero take defaults. */
typedef struct pfr_spec {
    bool is_event;
    bool catches; /* it runs despite errors, and its result stands, unless one is PFR_ECYCLE */
    size_t count;
    const pfr_node *sources;
    pfr_compute_fn *compute;
    void *context;
    pfr_free_fn *free_context; /* called once the node is gone, but not if making it fails */
    pfr_value initial;         /* what a signal reads as before its first run */
    void *reserved[4];         /* leave zero */
} pfr_spec;

PFA_API PFA_NODISCARD pfr_node pfr_derive(pfr_graph *graph, const pfr_spec *spec);

/* Errors pass through the next four without reaching their functions. */
typedef pfr_value pfr_map_fn(pfr_value value, void *context);
typedef bool pfr_filter_fn(pfr_value value, void *context);
typedef pfr_value pfr_fold_fn(pfr_value total, pfr_value value, void *context);

/* An event that fires each new value of `signal` but pfr_none(), in the transactions after this
 * one. */
PFA_API PFA_NODISCARD pfr_node pfr_changed(pfr_graph *graph, pfr_node signal);

/* A signal from a signal, or an event from an event. */
PFA_API PFA_NODISCARD pfr_node pfr_map(pfr_graph *graph, pfr_node source, pfr_map_fn *fn,
                                       void *context);

/* An event that fires those values of `event` for which `fn` is true. */
PFA_API PFA_NODISCARD pfr_node pfr_filter(pfr_graph *graph, pfr_node event, pfr_filter_fn *fn,
                                          void *context);

/* A signal that accumulates what `event` fires. After an error it resumes from its last total.
 * If `initial` is an error there is none, and it stays an error. */
PFA_API PFA_NODISCARD pfr_node pfr_fold(pfr_graph *graph, pfr_node event, pfr_value initial,
                                        pfr_fold_fn *fn, void *context);

typedef void pfr_observe_fn(pfr_graph *graph, pfr_value value, void *context);

/* Calls `fn` with each value that an event fires, or with a signal's value now and after each
 * change, errors included. Dispose of the node that this returns to stop it. */
PFA_API PFA_NODISCARD pfr_node pfr_observe(pfr_graph *graph, pfr_node source, pfr_observe_fn *fn,
                                           void *context);

/* ---- Changing a graph ----
 * Each returns once its changes have propagated and are published.
 *
 * Inside a computation or an observer, or another graph's transaction, each is *deferred*: it
 * returns at once, and runs as a transaction of its own before the outermost call returns.
 * So is a disposal inside pfr_transact.
 * Cost:  O(nodes and edges downstream), plus the computations.
 * Fails: PFR_ENOMEM, PFR_ENONODE; PFR_EINVAL if a node is named twice. */

typedef struct pfr_change {
    pfr_node input;
    pfr_value value; /* for an event, anything but pfr_none() */
} pfr_change;

/* Sets a var, or fires an input event. */
PFA_API PFA_NODISCARD pfr_status pfr_set(pfr_graph *graph, pfr_node input, pfr_value value);

/* Sets and fires `count` inputs at one instant. */
PFA_API PFA_NODISCARD pfr_status pfr_update(pfr_graph *graph, size_t count,
                                            const pfr_change *changes);

/* Removes nodes. Those that depend on them run once more, and read the error PFR_ENONODE. */
PFA_API PFA_NODISCARD pfr_status pfr_dispose(pfr_graph *graph, pfr_node node);
PFA_API PFA_NODISCARD pfr_status pfr_dispose_many(pfr_graph *graph, size_t count,
                                                  const pfr_node *nodes);

typedef pfr_status pfr_body_fn(pfr_graph *graph, void *context);

/* Runs `body` once, as one transaction, and returns what it does. Nothing is ever rolled back.
 * The body may read, make nodes, and make one update, of any of the `count` inputs and of those
 * that it has made. Any other update fails with PFR_ECONTEXT. Derived nodes that it makes wait for
 * that update, or for the end, to run.
 * Also fails with PFR_ECONTEXT inside a transaction. */
PFA_API PFA_NODISCARD pfr_status pfr_transact(pfr_graph *graph, size_t count,
                                              const pfr_node *inputs, pfr_body_fn *body,
                                              void *context);

/* ---- Reading ----
 * Fails: PFR_ENONODE. */

/* The value of a signal. Outside a transaction this never waits. In a body it is the value before
 * the update until that is made, and then the value after. In a computation it is pfr_after's. */
PFA_API PFA_NODISCARD pfr_value pfr_now(pfr_graph *graph, pfr_node signal);

/* The next three are for computations and observers, and fail with PFR_ECONTEXT elsewhere.
 * They lend their values until the callback returns, and may wait for earlier transactions. */

/* The value that a signal had before this transaction. It cannot close a cycle. */
PFA_API pfr_value pfr_before(pfr_graph *graph, pfr_node signal);

/* The value that this transaction gives a node, which may first run other computations. */
PFA_API pfr_value pfr_after(pfr_graph *graph, pfr_node node);

/* As pfr_after, and makes the node a dependency until the caller's next run. */
PFA_API pfr_value pfr_depend(pfr_graph *graph, pfr_node node);

/* The place in the serial order, from 1 on, of the transaction that the caller is in; or 0. */
PFA_API uint64_t pfr_moment(pfr_graph *graph);

/* ---- Snapshots ----
 * The values of all signals between two transactions. Any threads may read one at once. */

typedef struct pfr_snapshot {
    pfa_array private_array;
    pfr_status error; /* why taking it failed, or PFR_OK */
} pfr_snapshot;

/* Includes every transaction that has returned. Release it once; for a failed one that is optional.
 * Cost:  O(1). It never waits, unless memory ran out while a transaction was being published.
 * Fails: PFR_ENOMEM, only in that case. */
PFA_API PFA_NODISCARD pfr_snapshot pfr_snapshot_take(pfr_graph *graph);

/* The last snapshot whose moment is no later than `moment`. Also fails with PFR_EFORGOTTEN. */
PFA_API PFA_NODISCARD pfr_snapshot pfr_snapshot_at(pfr_graph *graph, uint64_t moment);

PFA_API PFA_NODISCARD pfr_snapshot pfr_snapshot_retain(pfr_snapshot snapshot);
PFA_API void pfr_snapshot_release(pfr_snapshot snapshot);

/* The moment of the transaction that published it. One that changes no signal publishes nothing. */
PFA_API uint64_t pfr_snapshot_moment(pfr_snapshot snapshot);

/* Lends the value of a signal, until the snapshot is released.
 * Cost:  O(1) in the newest snapshot, and O(log nodes) in others.
 * Fails: PFR_ENONODE. */
PFA_API pfr_value pfr_snapshot_get(pfr_snapshot snapshot, pfr_node signal);

/* On a side where the signal does not exist, its value is the error PFR_ENONODE. */
typedef bool pfr_diff_fn(pfr_node signal, pfr_value in_a, pfr_value in_b, void *context);

/* Calls `fn` once for each signal in which two snapshots differ, until it returns false.
 * Cost:  O(k log k) for snapshots k changes apart that share storage, else O(nodes).
 * Fails: PFR_ENOMEM, before any call of `fn`. */
PFA_API PFA_NODISCARD pfr_status pfr_snapshot_diff(pfr_snapshot a, pfr_snapshot b, pfr_diff_fn *fn,
                                                   void *context);

#ifdef __cplusplus
}
#endif

#endif
