/* What hash maps and hash sets share: the description of their entries, and seeded hashes.
 * Include <pfarray.h> rather than this file.
 *
 * Each new table takes a secret seed from the system, so keys that were chosen to collide do not.
 * To repeat a run, set PFA_HASH_SEED to a number. Cost mode always uses the same seed. */
#ifndef PFARRAY_HASH_H
#define PFARRAY_HASH_H

#include "array.h"

#ifdef __cplusplus
extern "C" {
#endif

#define PFA_HASH_MAX_COUNT ((size_t)1 << 29)
#define PFA_HASH_MAX_SIZE ((size_t)4096) /* of a key and a value together, in bytes */
#define PFA_HASH_MAX_ALIGN ((size_t)64)

/* Equal keys must give equal results for one seed. The table mixes the result, so any one-to-one
 * function will do. One that can collide should use the seed, as the functions below do. */
typedef uint64_t pfa_hash_fn(const void *key, uint64_t seed, void *context);

/* Describes entries, and must outlive its tables. Fields left zero take defaults.
 *
 * It is not const, because the first table made with it fills in the private fields. Any number of
 * threads may do that at once, and the losers wait for the winner's few stores: the only wait in
 * any map or set. From then on, do not change it. */
typedef struct pfa_hash_type {
    /* By default keys are hashed and compared as bytes, padding included. If `key.equal` is given,
     * `hash` must be too. Both get `key.context`. The table's memory comes from `key.allocator`. */
    pfa_type key;
    pfa_type value; /* all zero for a set; only a diff uses `value.equal` */
    pfa_hash_fn *hash;
    void *reserved[7]; /* leave zero */

    pfa_type private_slot;
    void *private_state;
    size_t private_offsets[7];
} pfa_hash_type;

/* Hashes one word with two multiplications. It is not cryptographic. To hash several fields, pass
 * each result as the seed for the next. */
PFA_API PFA_INLINE uint64_t pfa_hash_word(uint64_t word, uint64_t seed)
{
    __extension__ typedef unsigned __int128 wide;
    wide first = (wide)(word ^ seed) * 0x9e3779b97f4a7c15U;
    wide second = (wide)(((uint64_t)first ^ (uint64_t)(first >> 64)) + seed) * 0xd6e8feb86659fd93U;
    return (uint64_t)second ^ (uint64_t)(second >> 64);
}

/* Hashes `size` bytes with SipHash-1-3, keyed by `seed`. */
PFA_API uint64_t pfa_hash_bytes(const void *bytes, size_t size, uint64_t seed);

/* The `hash` and `key.equal` for keys of type `const char *`, which must not be NULL. */
PFA_API uint64_t pfa_string_hash(const void *key, uint64_t seed, void *context);
PFA_API bool pfa_string_equal(const void *a, const void *b, void *context);

#ifdef __cplusplus
}
#endif

#endif
