/* Persistent hash sets. Include <pfarray.h> rather than this file.
 *
 * A set is a map with no values. Each function behaves, costs and fails as its namesake in
 * pfarray/hashmap.h does. */
#ifndef PFARRAY_HASHSET_H
#define PFARRAY_HASHSET_H

#include "hash.h"

#ifdef __cplusplus
extern "C" {
#endif

typedef struct pfa_hashset {
    pfa_array raw;
} pfa_hashset;

/* `type->value` must be all zero. */
PFA_API PFA_NODISCARD pfa_hashset pfa_hashset_new(pfa_hash_type *type);
PFA_API PFA_NODISCARD pfa_hashset pfa_hashset_copy(pfa_hashset set);
PFA_API PFA_NODISCARD pfa_hashset pfa_hashset_retain(pfa_hashset set);
PFA_API void pfa_hashset_release(pfa_hashset set);
PFA_API PFA_NODISCARD pfa_status pfa_hashset_error(pfa_hashset set);

PFA_API size_t pfa_hashset_count(pfa_hashset set);

/* Copies the set's own equal of `*key` to `key_out`, which is how to intern strings. */
PFA_API PFA_NODISCARD pfa_status pfa_hashset_find(pfa_hashset set, const void *key, void *key_out);
PFA_API PFA_NODISCARD pfa_status pfa_hashset_next(pfa_hashset set, size_t *cursor, void *key_out);

/* `key` is only in `a` if `in_a`, and else only in `b`. */
typedef bool pfa_hashset_diff_fn(const void *key, bool in_a, void *context);
PFA_API PFA_NODISCARD pfa_status pfa_hashset_diff(pfa_hashset a, pfa_hashset b,
                                                  pfa_hashset_diff_fn *fn, void *context);
PFA_API PFA_NODISCARD pfa_status pfa_hashset_equal(pfa_hashset a, pfa_hashset b, bool *equal);

/* If the set has an equal key, these succeed and write nothing. */
PFA_API PFA_NODISCARD pfa_status pfa_hashset_insert(pfa_hashset *set, const void *key);
PFA_API PFA_NODISCARD pfa_hashset pfa_hashset_inserted(pfa_hashset set, const void *key);

PFA_API PFA_NODISCARD pfa_status pfa_hashset_remove(pfa_hashset *set, const void *key);
PFA_API PFA_NODISCARD pfa_hashset pfa_hashset_removed(pfa_hashset set, const void *key);

/* Each returns a leaf that shares no storage, and leaves its sources as they were. It has the type
 * of `a`, if that has one, and of two equal keys it has the one in `a`.
 * Cost:  a walk of `a`, and of `b` for a union, with a find for each key.
 * Fails: as an insert does, and with PFA_EINVAL as a diff does, or if only one has hooks. */
PFA_API PFA_NODISCARD pfa_hashset pfa_hashset_union(pfa_hashset a, pfa_hashset b);
PFA_API PFA_NODISCARD pfa_hashset pfa_hashset_intersection(pfa_hashset a, pfa_hashset b);
PFA_API PFA_NODISCARD pfa_hashset pfa_hashset_difference(pfa_hashset a, pfa_hashset b);

PFA_API PFA_NODISCARD pfa_status pfa_hashset_reserve(pfa_hashset *set, size_t count);
PFA_API PFA_NODISCARD pfa_status pfa_hashset_compact(pfa_hashset *set);
PFA_API PFA_NODISCARD pfa_status pfa_hashset_trace(pfa_hashset set, uint64_t epoch,
                                                   pfa_visit_fn *visit_key, void *context);

#ifdef __cplusplus
}
#endif

#endif
