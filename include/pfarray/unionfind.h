/* Persistent union-find: disjoint sets of the numbers below a length. Include <pfarray.h> rather
 * than this file.
 *
 * It is one array, so the rules of pfarray/array.h hold, and `raw` may go wherever an array may.
 * Its elements are private. The all-zero handle has length 0, and may grow.
 *
 * Sets are trees, joined by size, so a *search* takes at most 1 + log2 n gets in any version.
 * pfa_unionfind_unite and _compress also shorten the paths that they follow, so through a leaf's
 * only handle they take amortised near-constant time. A member past the length is PFA_ERANGE. */
#ifndef PFARRAY_UNIONFIND_H
#define PFARRAY_UNIONFIND_H

#include "array.h"

#ifdef __cplusplus
extern "C" {
#endif

#define PFA_UNIONFIND_MAX_LENGTH (PFA_MAX_LENGTH - 1)

typedef struct pfa_unionfind {
    pfa_array raw;
} pfa_unionfind;

/* Returns `length` sets of one member each.
 * Fails: PFA_ENOMEM, PFA_ETOOBIG. */
PFA_API PFA_NODISCARD pfa_unionfind pfa_unionfind_new(size_t length);

/* The same, for an allocator of one's own: `type` must describe int32_t, with no hooks.
 * Also fails with PFA_EINVAL. */
PFA_API PFA_NODISCARD pfa_unionfind pfa_unionfind_new_in(const pfa_type *type, size_t length);

/* These do what pfa_copy, pfa_retain, pfa_release and pfa_error do. */
PFA_API PFA_NODISCARD pfa_unionfind pfa_unionfind_copy(pfa_unionfind sets);
PFA_API PFA_NODISCARD pfa_unionfind pfa_unionfind_retain(pfa_unionfind sets);
PFA_API void pfa_unionfind_release(pfa_unionfind sets);
PFA_API PFA_NODISCARD pfa_status pfa_unionfind_error(pfa_unionfind sets);

/* ---- Reading ----
 * None of these writes, copies or allocates. */

/* The number of members, and the number of sets. Both are 0 for a failed handle. */
PFA_API size_t pfa_unionfind_length(pfa_unionfind sets);
PFA_API size_t pfa_unionfind_count(pfa_unionfind sets);

/* Gives the member that stands for the set of `member`. Only a union with that set changes it. */
PFA_API PFA_NODISCARD pfa_status pfa_unionfind_find(pfa_unionfind sets, size_t member,
                                                    size_t *root);

/* Gives the number of members in the set of `member`. */
PFA_API PFA_NODISCARD pfa_status pfa_unionfind_size(pfa_unionfind sets, size_t member,
                                                    size_t *size);

/* Tells whether `a` and `b` are in one set. */
PFA_API PFA_NODISCARD pfa_status pfa_unionfind_same(pfa_unionfind sets, size_t a, size_t b,
                                                    bool *same);

/* ---- Changing ----
 * Each call is one all-or-nothing step. */

/* Joins the sets of `a` and `b`. Unless `joined` is NULL, tells whether they were apart.
 * Cost:  two searches, and one write if they were apart.
 * Fails: PFA_ENOMEM. */
PFA_API PFA_NODISCARD pfa_status pfa_unionfind_unite(pfa_unionfind *sets, size_t a, size_t b,
                                                     bool *joined);

/* The same, returning a new version and keeping the old, as pfa_set does. */
PFA_API PFA_NODISCARD pfa_unionfind pfa_unionfind_united(pfa_unionfind sets, size_t a, size_t b);

/* A find that also shortens its path, if `*sets` is a leaf with no other handle. Otherwise it only
 * finds: so it never copies an old version, nor takes the leaf from another holder. */
PFA_API PFA_NODISCARD pfa_status pfa_unionfind_compress(pfa_unionfind *sets, size_t member,
                                                        size_t *root);

/* Adds sets of one member until there are at least `length` members.
 * Cost:  a write of the new members.
 * Fails: PFA_ENOMEM, PFA_ETOOBIG. */
PFA_API PFA_NODISCARD pfa_status pfa_unionfind_grow(pfa_unionfind *sets, size_t length);

#ifdef __cplusplus
}
#endif

#endif
