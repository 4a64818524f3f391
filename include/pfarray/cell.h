/* Cells: shared places that hold the current version. Include <pfarray.h> rather than this file.
 *
 * Any number of threads may use a cell at once, and each call takes effect at one instant. Readers
 * never wait for a writer. Writers take turns, and do not wait for a reader's callback.
 *
 * Writers release replaced versions in batches, after one of liburcu's grace periods. That takes
 * microseconds, or 10 ms if a reader was preempted at the wrong moment. A thread's first use of any
 * cell registers it with liburcu, which takes a lock, and aborts if it is out of memory.
 *
 * A NULL cell or function gives PFA_EINVAL. Callbacks must return. */
#ifndef PFARRAY_CELL_H
#define PFARRAY_CELL_H

#include "array.h"

#ifdef __cplusplus
extern "C" {
#endif

typedef struct pfa_cell pfa_cell;

/* Retains `initial`. Returns NULL when out of memory, or if `initial` is a failed handle. */
PFA_API PFA_NODISCARD pfa_cell *pfa_cell_new(pfa_array initial);

/* Releases all that the cell holds, at once. No other call may be using it. NULL does nothing. */
PFA_API void pfa_cell_free(pfa_cell *cell);

/* ---- Reading ----
 * Cost: O(1). */

/* Returns a handle to the current version. */
PFA_API PFA_NODISCARD pfa_array pfa_cell_load(pfa_cell *cell);

/* Borrows `current`, which stays the same throughout. It may block, fork, and write any cell. */
typedef pfa_status pfa_view_fn(pfa_array current, void *context);

/* Calls `fn` once on the current version, and returns what it does. Unlike a load, this changes no
 * reference count, so readers do not slow each other. */
PFA_API PFA_NODISCARD pfa_status pfa_cell_view(pfa_cell *cell, pfa_view_fn *fn, void *context);

/* ---- Writing ----
 * Cost:  amortised O(1), plus the wait for a turn, plus `fn`.
 * Fails: PFA_ENOMEM; PFA_EDEADLK inside a pfa_cell_modify of the same cell, or in its subtasks. */

/* Retains `array`, and makes it the current version. */
PFA_API PFA_NODISCARD pfa_status pfa_cell_store(pfa_cell *cell, pfa_array array);

/* Owns `*current`, and may update it or put another owned handle there. The cell takes over
 * whatever is left there, on failure too. Writing a second cell here is like taking a second lock:
 * all threads must do so in the same order. */
typedef pfa_status pfa_modify_fn(pfa_array *current, void *context);

/* Calls `fn` exactly once, unless it fails first for a reason above, and publishes the result.
 * If `fn` fails, or leaves a failed handle, the cell keeps its value and that status is returned.
 */
PFA_API PFA_NODISCARD pfa_status pfa_cell_modify(pfa_cell *cell, pfa_modify_fn *fn, void *context);

/* Releases now the replaced versions that await a batch, but for those still being viewed.
 * Fails: PFA_EDEADLK as above, or inside a read section of the caller's own liburcu-bp. */
PFA_API PFA_NODISCARD pfa_status pfa_cell_flush(pfa_cell *cell);

/* Once a cell exists, the library calls liburcu-bp's three hooks around each fork(). Calling them
 * twice deadlocks, so a program that calls them itself must call this before it forks. */
PFA_API void pfa_cell_skip_fork_hooks(void);

#ifdef __cplusplus
}
#endif

#endif
