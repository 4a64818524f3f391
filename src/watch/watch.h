/* Watched handles: how cost mode and check mode see every call, at no cost while they are off.
 *
 * While either is on, each array that the library hands out has a *watched* handle in place of its
 * real one. The length is true. The version has its top bit set, and the rest of it names a record
 * (record.h). The values pointer leads into zeros (zeros.h), where the inline code finds no head
 * and no room, and quick_history no history. So every operation reaches a slow path, which tests
 * is_watched and passes the call to its namesake below. That one checks the handle, makes the same
 * public call on the real handle, charges for it, and puts a watched handle on any result. */
#ifndef PFA_WATCH_WATCH_H
#define PFA_WATCH_WATCH_H

#include <pfarray.h>

#include "cost/call.h"
#include "cost/mode.h"

#define WATCHED_BIT (1U << 31)

static inline bool is_watched(pfa_array array)
{
    return unlikely(array.private_word & WATCHED_BIT) && array.private_values;
}

/* ---- Ways in ----
 * Each takes over `real`, which is new and has no other handle. If it fails, it releases that. */

pfa_array pfa_watch_made(pfa_array real, struct call call);
pfa_array pfa_watch_first_push(pfa_array real, struct call call);

/* What to hand out for an array that was made from no handle, or failed to be. */
static inline pfa_array watch_if_asked(pfa_array real, struct call call)
{
    return real.private_values && seal_modes() ? pfa_watch_made(real, call) : real;
}

/* ---- For the layers that hold handles ----
 * All but the first take any handle. */

/* Panics unless `array` may be read. Returns the real handle, on loan. */
pfa_array pfa_watch_unwrap(pfa_array array, struct call call);

static inline pfa_array real_handle(pfa_array array, struct call call)
{
    return is_watched(array) ? pfa_watch_unwrap(array, call) : array;
}

/* A handle passes from the program to a cell, which lends it out, and back again. */
void pfa_watch_deposit(pfa_array array, struct call call);
void pfa_watch_withdraw(pfa_array array);

/* ---- The namesakes ----
 * Some handle among the arguments is watched. `call` comes last, so the rest stay where they are.
 */

pfa_array pfa_watched_retain(pfa_array array, struct call call);
void pfa_watched_release(pfa_array array, struct call call);
const pfa_type *pfa_watched_type_of(pfa_array array, struct call call);

pfa_status pfa_watched_get(pfa_array array, size_t index, void *out, struct call call);
pfa_status pfa_watched_read(pfa_array array, size_t first, size_t count, void *out,
                            struct call call);
pfa_status pfa_watched_read_with(pfa_array *array, size_t first, size_t count, pfa_each_fn *fn,
                                 void *context, struct call call);
pfa_status pfa_watched_diff(pfa_array a, pfa_array b, pfa_diff_fn *fn, void *context,
                            struct call call);
pfa_status pfa_watched_equal(pfa_array a, pfa_array b, bool *equal, struct call call);

pfa_array pfa_watched_slice(pfa_array array, size_t first, size_t count, struct call call);
pfa_array pfa_watched_concat(pfa_array a, pfa_array b, struct call call);
pfa_status pfa_watched_compact(pfa_array *array, struct call call);

/* These four return the successor, as the pfa_miss_ functions do. */
pfa_array pfa_watched_set(pfa_array array, size_t index, const void *value, struct call call);
pfa_array pfa_watched_update(pfa_array array, size_t index, const void *value, struct call call);
pfa_array pfa_watched_push(pfa_array array, const void *value, struct call call);
pfa_array pfa_watched_pop(pfa_array array, void *out, struct call call);

pfa_status pfa_watched_update_with(pfa_array *array, size_t index, pfa_element_fn *fn,
                                   void *context, struct call call);
pfa_status pfa_watched_write(pfa_array *array, size_t first, size_t count, const void *items,
                             struct call call);
pfa_status pfa_watched_scatter(pfa_array *array, size_t count, const size_t *indices,
                               const void *items, struct call call);
pfa_status pfa_watched_resize(pfa_array *array, size_t length, const void *fill, struct call call);
pfa_status pfa_watched_splice(pfa_array *array, size_t first, size_t removed, size_t count,
                              const void *items, struct call call);

/* pfa_retain, on behalf of `call`. */
static inline pfa_array retain_for(pfa_array array, struct call call)
{
    return is_watched(array) ? pfa_watched_retain(array, call) : pfa_retain(array);
}

#endif
