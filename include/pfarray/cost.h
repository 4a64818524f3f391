/* Cost mode, which meters work and span, and check mode, which catches mistakes of ownership.
 * Include <pfarray.h> rather than this file.
 *
 * Neither needs a program to be recompiled, and neither changes any value that it computes. While
 * one is on, array operations are slower, and may take locks and memory from the system. */
#ifndef PFARRAY_COST_H
#define PFARRAY_COST_H

#include "task.h"

#ifdef __cplusplus
extern "C" {
#endif

/* ---- Cost mode ----
 * The cost dynamics of Kumar, Blelloch and Harper. With n for the length, the default prices are:
 *
 *     call                                work                             span
 *     leaf get, leaf set                  1                                1
 *     interior get                        max(1, ceil(log2 n))             1
 *     interior set; new, from, copy       max(1, n)                        1
 *     update, push, pop                   as a set                         1
 *     read                                `count` gets                     1
 *     pfa_par                             1 + left + right + EXTRAWORK     1 + max(left, right)
 *     retain, release, a failed call      0                                0
 *
 * A version is a leaf until something is set from it. Both sides of a fork are priced from the
 * state at the fork. EXTRAWORK then charges, as interior, the gets of a leaf that the other side
 * set, and one set of each leaf that both sides set. So the work bounds every interleaving. */

/* The same on every run, with any number of workers. Sums stop at UINT64_MAX. */
typedef struct pfa_cost {
    uint64_t work, span;
    uint64_t leaf_gets, interior_gets, leaf_sets, interior_sets, forks; /* after EXTRAWORK */
    /* Nonzero if something outside the model interfered: a cell was written under a fork, another
     * thread set a version that was being measured, or the meter ran out of memory. */
    uint64_t inexact;
    uint64_t reserved[16];
} pfa_cost;

/* Turns cost mode on for the rest of the process. pfa-cost does so from outside.
 * Fails: PFA_EINVAL once an array has been made. */
PFA_API PFA_NODISCARD pfa_status pfa_cost_enable(void);

PFA_API bool pfa_cost_is_enabled(void);

/* Calls `fn` and meters it, forks included. Those run on the calling thread, left side first.
 * A measurement inside another also counts in the outer one. `fn` must return.
 * Fails: PFA_EINVAL, without calling `fn`, if cost mode is off or `fn` or `out` is NULL. */
PFA_API PFA_NODISCARD pfa_status pfa_cost_measure(pfa_task_fn *fn, void *argument, pfa_cost *out);

/* Adds the caller's own sequential work to work and span. Outside a measurement, does nothing. */
PFA_API void pfa_cost_charge(uint64_t units);

/* Calls `fn`, in any mode. pfa-cost reports the sum of the calls that share a name. */
PFA_API void pfa_cost_region(const char *name, pfa_task_fn *fn, void *argument);

/* What lies behind a pfa_cost. All but the first tell what this release of the library really did,
 * with the sides of each fork run in turn. */
typedef struct pfa_cost_detail {
    uint64_t extra_work;  /* the part of the work that is EXTRAWORK */
    uint64_t copies;      /* the O(n) copies that writes made */
    uint64_t rebases;     /* those of `copies` that were for lack of space, not for a branch */
    uint64_t rewinds;     /* the writes that undid released versions instead of copying */
    uint64_t serial_span; /* the span, if making or copying an array takes one step an element */
    uint64_t reserved[11];
} pfa_cost_detail;

/* pfa_cost_measure, which also fills in `*detail` unless that is NULL. */
PFA_API PFA_NODISCARD pfa_status pfa_cost_measure_detail(pfa_task_fn *fn, void *argument,
                                                         pfa_cost *out, pfa_cost_detail *detail);

/* The work of one operation on an array of `length` elements. It must depend on its arguments
 * alone, and must not use the library. */
typedef uint64_t pfa_price_fn(size_t length, void *context);

/* The paper's gl, gi, sl, si and n. Fields left zero take the defaults above. An interior price
 * that is below the leaf price counts as the leaf price. */
typedef struct pfa_prices {
    pfa_price_fn *leaf_get, *interior_get, *leaf_set, *interior_set, *make;
    void *context;
    void *reserved[6]; /* leave zero */
} pfa_prices;

/* Copies `*prices` for the calling thread's measurements from now on. NULL gives the defaults.
 * Fails: PFA_EINVAL inside pfa_cost_measure, pfa_cost_region or a metered fork. */
PFA_API PFA_NODISCARD pfa_status pfa_cost_set_prices(const pfa_prices *prices);

/* ---- Check mode ----
 * A call that uses a handle after it was updated or released, releases it twice, or updates or
 * releases one that is on loan goes to the panic handler. Handles that are still held at exit are
 * listed on standard error. */

/* Turns check mode on for the rest of the process, as PFA_CHECK=1 in the environment does.
 * Fails: PFA_EINVAL once an array has been made. */
PFA_API PFA_NODISCARD pfa_status pfa_check_enable(void);

PFA_API bool pfa_check_is_enabled(void);

/* ---- For libraries built on arrays ---- */

/* Until pfa_call_end, pfa-cost and check mode name this thread's calls as one call of `function`,
 * made from where `return_address` leads: usually __func__ and __builtin_return_address(0). Calls
 * from the callback of pfa_diff or pfa_update_with keep their own names. No price changes.
 * `function` must last until the process ends.
 * Returns false, and must not be ended, if both modes are off, `function` is NULL, or another has
 * begun. */
PFA_API PFA_NODISCARD bool pfa_call_begin(const char *function, const void *return_address);
PFA_API void pfa_call_end(void);

#ifdef __cplusplus
}
#endif

#endif
