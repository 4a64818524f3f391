/* Persistent hash maps. Include <pfarray.h> rather than this file.
 *
 * A map is one array, so the rules of pfarray/array.h hold: for versions, ownership, threads, hooks
 * and failure. `raw` may go in a cell, in another array or map, and to pfa_inspect and pfa_is_leaf.
 * Its elements are private. The all-zero handle is an empty map of no type.
 *
 * Costs are expected costs, and n is the most keys that the map has held or had reserved. A *find*
 * is O(1) on a leaf, and O(log n) on an interior version. A *change* is a find and one write of the
 * array. Growth adds amortised O(1) to it, however often a search backtracks across that size. */
#ifndef PFARRAY_HASHMAP_H
#define PFARRAY_HASHMAP_H

#include "hash.h"

#ifdef __cplusplus
extern "C" {
#endif

typedef struct pfa_hashmap {
    pfa_array raw;
} pfa_hashmap;

/* Returns an empty map.
 * Fails: PFA_ENOMEM; PFA_EINVAL for a malformed type; PFA_ETOOBIG past PFA_HASH_MAX_SIZE. */
PFA_API PFA_NODISCARD pfa_hashmap pfa_hashmap_new(pfa_hash_type *type);

/* These do what pfa_copy, pfa_retain, pfa_release and pfa_error do. */
PFA_API PFA_NODISCARD pfa_hashmap pfa_hashmap_copy(pfa_hashmap map);
PFA_API PFA_NODISCARD pfa_hashmap pfa_hashmap_retain(pfa_hashmap map);
PFA_API void pfa_hashmap_release(pfa_hashmap map);
PFA_API PFA_NODISCARD pfa_status pfa_hashmap_error(pfa_hashmap map);

/* ---- Reading ----
 * Keys and values come out on loan, until the handle is released or replaced. Either `_out` may be
 * NULL. Only a diff allocates. */

/* The number of keys; 0 for a failed handle. Cost: one get. */
PFA_API size_t pfa_hashmap_count(pfa_hashmap map);

/* Copies the value of `*key` to `value_out`.
 * Fails: PFA_ENOTFOUND. */
PFA_API PFA_NODISCARD pfa_status pfa_hashmap_find(pfa_hashmap map, const void *key,
                                                  void *value_out);

/* Gives the next entry. Start `*cursor` at 0, and keep it to one version: to change a map while
 * walking it, walk a retained handle. The order differs between maps and between runs.
 * Cost:  O(n) gets for the whole walk.
 * Fails: PFA_ENOTFOUND after the last entry. */
PFA_API PFA_NODISCARD pfa_status pfa_hashmap_next(pfa_hashmap map, size_t *cursor, void *key_out,
                                                  void *value_out);

/* A side that lacks the key gives NULL. The pointers last for the one call. */
typedef bool pfa_hashmap_diff_fn(const void *key, const void *in_a, const void *in_b,
                                 void *context);

/* Calls `fn` once for each key that only one has, or that has unequal values, in no set order,
 * until it returns false. The two must agree on which keys are equal. `fn` may use any map.
 * Cost:  O(k log n) for versions k changes apart in shared storage; else, as after growth, n finds.
 * Fails: PFA_EINVAL if keys or values differ in size or alignment; PFA_ENOMEM, before any call. */
PFA_API PFA_NODISCARD pfa_status pfa_hashmap_diff(pfa_hashmap a, pfa_hashmap b,
                                                  pfa_hashmap_diff_fn *fn, void *context);

/* Sets `*equal` to whether pfa_hashmap_diff would find nothing. Costs and fails as that does. */
PFA_API PFA_NODISCARD pfa_status pfa_hashmap_equal(pfa_hashmap a, pfa_hashmap b, bool *equal);

/* ---- Changing ----
 * Each call is one all-or-nothing step. Keys and values may be on loan from the map itself.
 * Fails: PFA_ENOMEM; PFA_ETOOBIG past PFA_HASH_MAX_COUNT; PFA_EINVAL for adding to no type. */

/* Gives `*key` the value `*value`. If the map has an equal key, it keeps that one. */
PFA_API PFA_NODISCARD pfa_status pfa_hashmap_insert(pfa_hashmap *map, const void *key,
                                                    const void *value);

/* Takes `*key` out. If it is not there, succeeds and writes nothing. */
PFA_API PFA_NODISCARD pfa_status pfa_hashmap_remove(pfa_hashmap *map, const void *key);

/* The same two, returning a new version and keeping the old, as pfa_set does. */
PFA_API PFA_NODISCARD pfa_hashmap pfa_hashmap_inserted(pfa_hashmap map, const void *key,
                                                       const void *value);
PFA_API PFA_NODISCARD pfa_hashmap pfa_hashmap_removed(pfa_hashmap map, const void *key);

/* Lets `fn` change the value of `*key`, as pfa_update_with does: the way to update a nested array.
 * Also fails with PFA_ENOTFOUND, and with whatever `fn` returns. */
PFA_API PFA_NODISCARD pfa_status pfa_hashmap_update_with(pfa_hashmap *map, const void *key,
                                                         pfa_element_fn *fn, void *context);

/* ---- Storage ----
 * Cost: O(n). */

/* Makes space, so that the map does not grow until it has more than `count` keys. */
PFA_API PFA_NODISCARD pfa_status pfa_hashmap_reserve(pfa_hashmap *map, size_t count);

/* Moves the version to the smallest table that holds it, with no history. Nothing else shrinks. */
PFA_API PFA_NODISCARD pfa_status pfa_hashmap_compact(pfa_hashmap *map);

/* Does what pfa_trace does. Either visitor may be NULL. A key must keep its hash if it moves. */
PFA_API PFA_NODISCARD pfa_status pfa_hashmap_trace(pfa_hashmap map, uint64_t epoch,
                                                   pfa_visit_fn *visit_key,
                                                   pfa_visit_fn *visit_value, void *context);

#ifdef __cplusplus
}
#endif

#endif
