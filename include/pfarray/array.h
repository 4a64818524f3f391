/* Persistent arrays of any element type. Include <pfarray.h> rather than this file.
 *
 * Versions. A handle names one version, whose elements never change. The newest version of its
 * storage is a *leaf* and the others are *interior*. Which one it is affects cost, never values.
 *
 * Ownership. Release each handle that a call returns exactly once. Assignment moves a handle, and
 * only pfa_retain duplicates it. A `pfa_array` parameter is borrowed. A `pfa_array *` parameter
 * must be owned and not in use elsewhere: success replaces it with its successor, and invalidates
 * its bitwise copies.
 *
 * Threads. Any number of threads may use one borrowed handle at once, with no set-up. Every call is
 * wait-free apart from the allocator and the caller's own hooks, and starts no thread.
 *
 * Failure. A call that fails changes nothing. One that returns a handle returns a *failed handle*:
 * its length is 0, releasing it is optional, and any call given it fails with the same status.
 * Besides the statuses listed below, a NULL where a pointer is needed gives PFA_EINVAL.
 *
 * Costs are upper bounds, and n is the length. A *write* costs amortised O(1) for each element on
 * a leaf. On an interior version it costs O(n), or only amortised O(changes undone) once every
 * newer version has been released. */
#ifndef PFARRAY_ARRAY_H
#define PFARRAY_ARRAY_H

#include "base.h"

#ifdef __cplusplus
extern "C" {
#endif

#define PFA_MAX_LENGTH ((size_t)1 << 30)
#define PFA_MAX_BYTES ((size_t)1 << 46) /* length times element size */
#define PFA_MAX_ALIGN ((size_t)4096)

/* One version. The fields are private. All zero, it is an empty array of no type. */
typedef struct pfa_array {
    void *private_values;
    uint64_t private_word; /* the length, above 32 bits of version */
} pfa_array;

/* Describes elements, and must outlive its arrays. Fields left zero take defaults.
 *
 * Elements move by memcpy. If they own something, give both hooks: a call that stores an element
 * retains it, and the library releases it when no version can read it, or some time after. Hooks
 * balance, but their number and thread are unspecified. They may retain and release arrays, and
 * must return. An element must not own a version that shares storage with its container, because
 * that is a cycle: store a pfa_copy instead. An array that a release hook releases may still use
 * its type after that hook has returned, until the outermost release does. */
typedef struct pfa_type {
    size_t size;  /* at least 1, and a multiple of `align` */
    size_t align; /* a power of two up to PFA_MAX_ALIGN; default: what `size` allows, up to 16 */
    void (*retain)(const void *element, void *context);
    void (*release)(const void *element, void *context);
    void *context;
    /* Asked only about elements whose bytes differ; default: those are unequal. */
    bool (*equal)(const void *a, const void *b, void *context);
    const pfa_allocator *allocator; /* default: pfa_default_allocator() */
    void *reserved[6];              /* leave zero */
} pfa_type;

/* The hooks for elements that are themselves arrays, typed or not. */
PFA_API void pfa_nested_retain(const void *element, void *context);
PFA_API void pfa_nested_release(const void *element, void *context);

/* ---- Making arrays ----
 * Each returns a leaf that shares no storage, and leaves its sources as they were.
 * Cost:  O(length of the result).
 * Fails: PFA_ENOMEM, PFA_ETOOBIG, and PFA_EINVAL for a malformed type. */

/* `length` copies of `*fill`. For a type without hooks, NULL fills with zero bytes. */
PFA_API PFA_NODISCARD pfa_array pfa_new(const pfa_type *type, size_t length, const void *fill);

/* The `length` elements at `items`. */
PFA_API PFA_NODISCARD pfa_array pfa_from(const pfa_type *type, size_t length, const void *items);

/* The elements of `array`. */
PFA_API PFA_NODISCARD pfa_array pfa_copy(pfa_array array);

/* The `count` elements of `array` from `first` on. Also fails with PFA_ERANGE. */
PFA_API PFA_NODISCARD pfa_array pfa_slice(pfa_array array, size_t first, size_t count);

/* The elements of `a`, then those of `b`, with the type of `a` if it has one.
 * Also fails with PFA_EINVAL if their elements differ in size, or only one has hooks. */
PFA_API PFA_NODISCARD pfa_array pfa_concat(pfa_array a, pfa_array b);

/* ---- Handles ----
 * Cost: O(1), plus whatever a release frees. None of these can fail. */

/* Returns another handle to the same version: a snapshot. It has the same bits as `array`.
 * A version that reaches 2^29 handles at once is never freed. */
PFA_API PFA_NODISCARD pfa_array pfa_retain(pfa_array array);

/* Gives up a handle. However deeply arrays nest, this uses constant stack. */
PFA_API void pfa_release(pfa_array array);

/* The status of a failed handle, and PFA_OK for any other. */
PFA_API PFA_NODISCARD PFA_INLINE pfa_status pfa_error(pfa_array array)
{
    return array.private_values ? PFA_OK : (pfa_status)(uint32_t)array.private_word;
}

/* A failed handle with `status`, for your own functions to return. PFA_OK gives the all-zero one.
 */
PFA_API PFA_NODISCARD PFA_INLINE pfa_array pfa_failure(pfa_status status)
{
    pfa_array failed = {NULL, (uint32_t)status};
    return failed;
}

PFA_API PFA_INLINE size_t pfa_length(pfa_array array)
{
    return array.private_word >> 32;
}

/* The type that the array was made with; NULL for the all-zero handle and for failed ones. */
PFA_API const pfa_type *pfa_type_of(pfa_array array);

/* Advisory: false once a write from this version has succeeded, and for a failed handle. */
PFA_API bool pfa_is_leaf(pfa_array array);

/* ---- Reading ----
 * Elements come out on loan, until the handle is released or replaced. */

/* Copies the element at `index` to `out`.
 * Cost:  O(1) on a leaf, O(log n) on an interior version.
 * Fails: PFA_ERANGE. */
PFA_API PFA_NODISCARD pfa_status pfa_get(pfa_array array, size_t index, void *out);

/* Copies the `count` elements from `first` on to `out`.
 * Cost:  one memcpy on a leaf, and never more than `count` gets.
 * Fails: PFA_ERANGE. */
PFA_API PFA_NODISCARD pfa_status pfa_read(pfa_array array, size_t first, size_t count, void *out);

/* Is lent `count` adjacent elements, never none, from index `first` on, for the one call. */
typedef pfa_status pfa_each_fn(const void *items, size_t first, size_t count, void *context);

/* Shows `fn` the `count` elements from `first` on, in blocks and in order. `fn` must not use the
 * handle, which stays as it is. It is owned so that, if it is the only handle to a leaf, no one can
 * write meanwhile: then `fn` sees the elements where they lie, with no copy.
 * Cost:  no more than pfa_read.
 * Fails: PFA_ERANGE, PFA_ENOMEM, or whatever `fn` returns, which stops it. */
PFA_API PFA_NODISCARD pfa_status pfa_read_with(pfa_array *array, size_t first, size_t count,
                                               pfa_each_fn *fn, void *context);

/* A side that is too short gives NULL. The pointers last for the one call. */
typedef bool pfa_diff_fn(size_t index, const void *in_a, const void *in_b, void *context);

/* Calls `fn` once for each index at which the two differ, in rising order, until it returns false.
 * Elements are compared as the type of `a` says. `fn` may use any array, these two included.
 * Cost:  O(k log k) for versions k changes apart in shared storage, else O(n).
 * Fails: PFA_EINVAL if the elements differ in size; PFA_ENOMEM, before any call of `fn`. */
PFA_API PFA_NODISCARD pfa_status pfa_diff(pfa_array a, pfa_array b, pfa_diff_fn *fn, void *context);

/* Sets `*equal` to whether pfa_diff would find nothing. Costs and fails as that does. */
PFA_API PFA_NODISCARD pfa_status pfa_equal(pfa_array a, pfa_array b, bool *equal);

/* ---- Writing ----
 * Each call is one all-or-nothing step. Values may be on loan from the array being written.
 * To keep the old version, call pfa_set, or retain the handle first.
 * Cost:  a write, as defined above, of the elements named.
 * Fails: PFA_ERANGE, PFA_ENOMEM, PFA_ETOOBIG, and PFA_EINVAL for growing an array of no type. */

/* Returns a version like `array` with `*value` at `index`. */
PFA_API PFA_NODISCARD pfa_array pfa_set(pfa_array array, size_t index, const void *value);

/* Puts `*value` at `index`. Through the only handle to its storage this is a plain store. */
PFA_API PFA_NODISCARD pfa_status pfa_update(pfa_array *array, size_t index, const void *value);

/* Adds `*value` at the end. */
PFA_API PFA_NODISCARD pfa_status pfa_push(pfa_array *array, const void *value);

/* Removes the last element. Unless `out` is NULL, it goes there and the caller owns it. */
PFA_API PFA_NODISCARD pfa_status pfa_pop(pfa_array *array, void *out);

/* Overwrites the `count` elements from `first` on with those at `items`. */
PFA_API PFA_NODISCARD pfa_status pfa_write(pfa_array *array, size_t first, size_t count,
                                           const void *items);

/* Puts the k-th of `count` items at `indices[k]`. Where an index repeats, the last one wins. */
PFA_API PFA_NODISCARD pfa_status pfa_scatter(pfa_array *array, size_t count, const size_t *indices,
                                             const void *items);

/* Cuts the array to `length`, or extends it with `*fill`, which may be NULL as in pfa_new. */
PFA_API PFA_NODISCARD pfa_status pfa_resize(pfa_array *array, size_t length, const void *fill);

/* Replaces the `removed` elements from `first` on with the `count` at `items`. Unless the two
 * numbers are equal, this also writes every element after them. */
PFA_API PFA_NODISCARD pfa_status pfa_splice(pfa_array *array, size_t first, size_t removed,
                                            size_t count, const void *items);

/* Owns `*element`, and leaves there an element that the array then owns. It must not use the array.
 * If it fails, it must leave the element as it found it, as pfarray's own calls do. */
typedef pfa_status pfa_element_fn(void *element, void *context);

/* Lets `fn` change the element at `index`: the way to update an array inside an array. If the outer
 * storage has no other handle then `fn` gets the outer array's own reference, so that an inner
 * update can be a plain store too. Also fails with whatever `fn` returns. */
PFA_API PFA_NODISCARD pfa_status pfa_update_with(pfa_array *array, size_t index, pfa_element_fn *fn,
                                                 void *context);

/* ---- Storage ---- */

/* Moves the version to storage of its own, as pfa_from would make it: with no history, and with
 * no spare capacity but the sixteenth that all storage keeps for backtracking.
 * Cost:  O(n).
 * Fails: PFA_ENOMEM. */
PFA_API PFA_NODISCARD pfa_status pfa_compact(pfa_array *array);

/* A view of the storage behind a version, for tuning. No release promises particular figures. */
typedef struct pfa_info {
    uint64_t bytes;         /* allocated for the storage, which all its versions share */
    uint64_t history_bytes; /* the part of `bytes` that serves old versions */
    uint64_t capacity;      /* the elements that the storage has space for */
    uint64_t age;           /* the changes that lie between this version and the newest */
    uint64_t copies;        /* the O(n) copies that writes made on the way to this version */
    uint64_t rebases;       /* those of `copies` that were for lack of space, not for a branch */
    uint64_t rewinds;       /* the times that this storage has undone released versions */
    uint64_t handles;       /* to this version; if it is 1, only its holder can change that */
    uint64_t reserved[8];
} pfa_info;

/* Cost: O(1). */
PFA_API PFA_NODISCARD pfa_status pfa_inspect(pfa_array array, pfa_info *out);

/* May overwrite `*element`, as a moving collector does, and may trace other arrays. */
typedef void pfa_visit_fn(void *element, void *context);

/* For garbage collectors: visits every element that the storage holds, for any of its versions.
 * Does nothing if the storage was last traced with the same `epoch`, so pass a new one, other than
 * 0, for each collection. No thread may be inside another call on the storage meanwhile, unless
 * it is waiting in a callback of pfa_diff or pfa_update_with.
 * Cost:  O(n), or O(1) when it does nothing.
 * Fails: PFA_EINVAL for epoch 0. */
PFA_API PFA_NODISCARD pfa_status pfa_trace(pfa_array array, uint64_t epoch, pfa_visit_fn *visit,
                                           void *context);

#ifdef __cplusplus
}
#endif

#endif
