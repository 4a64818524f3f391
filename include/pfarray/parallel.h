/* Operations on whole arrays, run on the pool. Include <pfarray.h> rather than this file.
 *
 * Blocks. Callbacks get `count` adjacent elements at a time, from index `first` on, so that their
 * loops can be vectorised. A block is never empty, and no two of a call's pointers overlap. Calls
 * for different blocks may run at once, and may fork. Where blocks begin, and how results are
 * grouped, depends only on the length and the element sizes: so results, floating-point ones too,
 * are the same on every run and any number of workers.
 *
 * Ownership. The input is borrowed, and may be any version, which other threads may set meanwhile.
 * `items` are on loan for the one call. What a callback writes to `out` passes to the new array,
 * which does not retain it again. Each new array is a leaf that shares no storage.
 *
 * Failure. A callback that fails must leave nothing owned in `out`. The operation then skips what
 * later blocks it can, releases what was made, and fails with the status of the first block to
 * fail in index order. All can also fail with PFA_ENOMEM, with a failed input's status, as pfa_new
 * does for a bad type or length, and with PFA_EINVAL for a NULL where a pointer is needed.
 *
 * Cost: n gets and O(n) other work, in up to 1,024 tasks, unless stated. */
#ifndef PFARRAY_PARALLEL_H
#define PFARRAY_PARALLEL_H

#include "array.h"

#ifdef __cplusplus
extern "C" {
#endif

/* Makes an array whose elements `fn` writes. */
typedef pfa_status pfa_tabulate_fn(void *out, size_t first, size_t count, void *context);
PFA_API PFA_NODISCARD pfa_array pfa_parallel_tabulate(const pfa_type *type, size_t length,
                                                      pfa_tabulate_fn *fn, void *context);

/* Makes an array of `type`, for which `fn` writes one element for each of the input's. */
typedef pfa_status pfa_map_fn(void *out, const void *items, size_t first, size_t count,
                              void *context);
PFA_API PFA_NODISCARD pfa_array pfa_parallel_map(pfa_array array, const pfa_type *type,
                                                 pfa_map_fn *fn, void *context);

/* Shows `fn` every element. To stop early, return PFA_ECANCELED. */
PFA_API PFA_NODISCARD pfa_status pfa_parallel_for_each(pfa_array array, pfa_each_fn *fn,
                                                       void *context);

/* Makes an array of the elements for which `fn` sets `keep[k]`, in order. It sees each one once,
 * and must set all `count` flags. */
typedef pfa_status pfa_filter_fn(bool *keep, const void *items, size_t first, size_t count,
                                 void *context);
PFA_API PFA_NODISCARD pfa_array pfa_parallel_filter(pfa_array array, pfa_filter_fn *fn,
                                                    void *context);

/* How to sum elements into *totals*, which may be of another type. The operation must be
 * associative, but need not be commutative.
 *
 * If totals have hooks, each function owns `*total`, and leaves an owned value there even when it
 * fails. The value may have other owners: treat it as an array's element, not as scratch space. */
typedef struct pfa_reducer {
    const pfa_type *type; /* of a total */
    const void *identity; /* the total of no elements; may be NULL as the fill of pfa_new may */
    /* Adds the items to the end of what `*total` stands for. */
    pfa_status (*fold)(void *total, const void *items, size_t first, size_t count, void *context);
    /* The same for the elements that `*later` stands for, which is on loan. */
    pfa_status (*combine)(void *total, const void *later, void *context);
    void *reserved[4]; /* leave zero */
} pfa_reducer;

/* Writes the total of all the elements to `out`, for the caller to own. */
PFA_API PFA_NODISCARD pfa_status pfa_parallel_reduce(pfa_array array, const pfa_reducer *reducer,
                                                     void *context, void *out);

/* On entry `*total` is that of all the elements before `first`. Folds the items into it one by one,
 * and writes an element of `out` for each: the total before it, say, or the total after. */
typedef pfa_status pfa_scan_fn(void *out, void *total, const void *items, size_t first,
                               size_t count, void *context);

/* Makes an array of running totals, of the reducer's type. Unless `total` is NULL, success also
 * writes the last total there, for the caller to own. Reads the input twice. */
PFA_API PFA_NODISCARD pfa_array pfa_parallel_scan(pfa_array array, const pfa_reducer *reducer,
                                                  pfa_scan_fn *fn, void *context, void *total);

/* Negative, zero or positive, as `*a` belongs before, level with or after `*b`. */
typedef int pfa_compare_fn(const void *a, const void *b, void *context);

/* Makes a sorted array, in which level elements keep their order. If `compare` is not a consistent
 * order, as with NaNs, the result still has exactly the input's elements.
 * Cost: O(n log n) work, O(log^3 n) span, and space for n more elements meanwhile. */
PFA_API PFA_NODISCARD pfa_array pfa_parallel_sort(pfa_array array, pfa_compare_fn *compare,
                                                  void *context);

/* Does what pfa_copy does. */
PFA_API PFA_NODISCARD pfa_array pfa_parallel_copy(pfa_array array);

#ifdef __cplusplus
}
#endif

#endif
