/* The code that the typed maps and sets compile into their users' programs. Do not call it.
 *
 * A table is an array of slots, searched by linear probing. A slot starts with a 32-bit *tag*,
 * which is odd and comes from the key's hash if the slot holds an entry, and is even if not. The
 * first three slots hold no entries, but two words each:
 *
 *     0   the format, and the salt      constant
 *     1   the seed                      constant
 *     2   zero, and the count of keys
 *
 * As in inline.h, each pfa_table_hit_ function does a whole operation or nothing. They decline any
 * other format, so a later library may search its tables another way, and old programs stay right.
 */
#ifndef PFARRAY_HASH_INLINE_H
#define PFARRAY_HASH_INLINE_H

#include "hashmap.h"
#include "hashset.h"
#include "typed.h"

#ifdef __cplusplus
extern "C" {
#endif

#define PFA_TABLE_FORMAT 2U
enum { PFA_TABLE_SALT_SLOT, PFA_TABLE_SEED_SLOT, PFA_TABLE_COUNT_SLOT, PFA_TABLE_FIRST_SLOT };

/* Each returns the successor of `table`, or a failed handle. Success consumes `table` in the last
 * two. `type` is for the all-zero handle to take. */
PFA_API PFA_NODISCARD pfa_array pfa_table_miss_inserted(pfa_array table, pfa_hash_type *type,
                                                        const void *key, const void *value);
PFA_API PFA_NODISCARD pfa_array pfa_table_miss_reserve(pfa_array table, pfa_hash_type *type,
                                                       size_t count);
PFA_API PFA_NODISCARD pfa_array pfa_table_miss_insert(pfa_array table, pfa_hash_type *type,
                                                      const void *key, const void *value);

/* Whether a typed read that gave `status` found anything. Panics if it could not tell. */
PFA_API bool pfa_table_found(pfa_status status);

/* In a typed table all of this is constant, and the compiler folds it away. */
typedef struct pfa_table_shape {
    size_t key_at, key_size, value_at, value_size, slot_size;
    pfa_hash_fn *hash;
    bool (*equal)(const void *a, const void *b, void *context);
    void *context;
} pfa_table_shape;

PFA_TYPED size_t pfa_table_round(size_t size, size_t align)
{
    return (size + align - 1) & ~(align - 1);
}

/* The less aligned of key and value comes first, where it may fill the gap after the tag. */
PFA_TYPED pfa_table_shape pfa_table_lay_out(size_t key_size, size_t key_align, size_t value_size,
                                            size_t value_align)
{
    pfa_table_shape shape = {0, key_size, 0, value_size, 0, NULL, NULL, NULL};
    if (value_align < key_align) {
        shape.value_at = pfa_table_round(4, value_align);
        shape.key_at = pfa_table_round(shape.value_at + value_size, key_align);
        shape.slot_size = pfa_table_round(shape.key_at + key_size, 4);
    } else {
        shape.key_at = pfa_table_round(4, key_align);
        shape.value_at = pfa_table_round(shape.key_at + key_size, value_align);
        shape.slot_size = pfa_table_round(shape.value_at + value_size, 4);
    }
    return shape;
}

/* The most keys that `slots` slots take without a thought of growing. */
PFA_TYPED size_t pfa_table_limit(size_t slots)
{
    return slots * 5 / 8;
}

PFA_TYPED uint32_t pfa_table_word(const void *slot, size_t which)
{
    uint32_t word;
    __builtin_memcpy(&word, (const unsigned char *)slot + 4 * which, 4);
    return word;
}

PFA_TYPED uint64_t pfa_table_hash_bytes(const void *key, size_t size, uint64_t seed)
{
    uint64_t words[2] = {0, 0};
    if (size > sizeof words)
        return pfa_hash_bytes(key, size, seed);
    __builtin_memcpy(words, key, size);
    return pfa_hash_word(words[0], size > 8 ? pfa_hash_word(words[1], seed) : seed);
}

PFA_TYPED uint32_t pfa_table_tag(pfa_table_shape shape, const void *key, uint64_t seed)
{
    uint64_t hash = shape.hash ? pfa_hash_word(shape.hash(key, seed, shape.context), seed)
                               : pfa_table_hash_bytes(key, shape.key_size, seed);
    return (uint32_t)hash | 1;
}

PFA_TYPED uint32_t pfa_table_salt(pfa_array table, size_t slot_size)
{
    return pfa_table_word(PFA_SLOT(table, PFA_TABLE_SALT_SLOT, slot_size), 1);
}

/* Where the search for `tag` begins. Each table has its own odd salt. Otherwise the keys of one,
 * inserted into another in the order of a walk, would all pile up at one end. */
PFA_TYPED size_t pfa_table_home(pfa_array table, uint32_t salt, uint32_t tag)
{
    uint64_t slots = pfa_length(table) - PFA_TABLE_FIRST_SLOT;
    return PFA_TABLE_FIRST_SLOT + (size_t)((uint32_t)(tag * salt) * slots >> 32);
}

/* The empty asm keeps this a branch. A conditional move would delay every probe's load. */
PFA_TYPED size_t pfa_table_after(pfa_array table, size_t index)
{
    if (__builtin_expect(index + 1 < pfa_length(table), 1))
        return index + 1;
    __asm__ volatile("");
    return PFA_TABLE_FIRST_SLOT;
}

/* Whether the entry at `index` would be out of reach from `home` if `hole` were left empty. The
 * differences wrap round, as the probes do. */
PFA_TYPED bool pfa_table_must_move(size_t home, size_t hole, size_t index)
{
    return index - home >= index - hole;
}

/* gcc would keep even a short key in memory for memcmp's sake. */
PFA_TYPED bool pfa_table_same_bytes(const void *a, const void *b, size_t size)
{
    uint64_t in_a = 0, in_b = 0;
    if (!__builtin_constant_p(size) || size > sizeof in_a)
        return __builtin_memcmp(a, b, size) == 0;
    __builtin_memcpy(&in_a, a, size);
    __builtin_memcpy(&in_b, b, size);
    return in_a == in_b;
}

PFA_TYPED bool pfa_table_same_key(pfa_table_shape shape, const void *a, const void *b)
{
    return pfa_table_same_bytes(a, b, shape.key_size) ||
           (shape.equal && shape.equal(a, b, shape.context));
}

/* A copy of a slot. */
typedef struct __attribute__((aligned(16))) pfa_table_slot {
    unsigned char bytes[PFA_HIT_MAX_SIZE];
} pfa_table_slot;

/* Where a search ended: at the key, or at the empty slot where it belongs. */
typedef struct pfa_table_place {
    size_t index;
    uint32_t tag;
    bool found;
} pfa_table_place;

/* If it finds the key, leaves a copy of its slot in `slot`. A key is compared only once it is known
 * to belong to this version, since a newer one may point at anything. */
PFA_TYPED bool pfa_table_hit_search(pfa_array table, pfa_table_shape shape, const void *key,
                                    pfa_table_place *place, pfa_table_slot *slot)
{
    size_t size = shape.slot_size, word = size % 8 == 0 ? 8 : 4;
    if (size > sizeof *slot || shape.key_at > __alignof__(pfa_table_slot) || !table.private_values)
        return false;
    uint64_t seed;
    __builtin_memcpy(&seed, PFA_SLOT(table, PFA_TABLE_SEED_SLOT, size), sizeof seed);
    if (pfa_table_word(PFA_SLOT(table, PFA_TABLE_SALT_SLOT, size), 0) != PFA_TABLE_FORMAT)
        return false;
    place->tag = pfa_table_tag(shape, key, seed);
    place->index = pfa_table_home(table, pfa_table_salt(table, size), place->tag);
    for (;; place->index = pfa_table_after(table, place->index)) {
        /* The other words may lie in another cache line, so they wait until they are needed. */
        const unsigned char *from = PFA_SLOT(table, place->index, size);
        pfa_load_element(slot->bytes, from, word);
        uint32_t tag = pfa_table_word(slot->bytes, 0);
        if (__builtin_expect(tag == place->tag, 1)) {
#pragma GCC unroll 16
            for (size_t at = word; at < size; at += word)
                pfa_load_element(slot->bytes + at, from + at, word);
            if (__builtin_expect(!pfa_hit_leaf(table), 0))
                return false;
            place->found = pfa_table_same_key(shape, slot->bytes + shape.key_at, key);
            if (__builtin_expect(place->found, 1))
                return true;
        } else if (__builtin_expect(!pfa_hit_leaf(table), 0)) {
            return false;
        } else if (tag == 0) {
            place->found = false;
            return true;
        }
    }
}

PFA_TYPED bool pfa_table_hit_find(pfa_array table, pfa_table_shape shape, const void *key,
                                  void *value_out, bool *found)
{
    pfa_table_place place;
    pfa_table_slot slot;
    if (!pfa_table_hit_search(table, shape, key, &place, &slot))
        return false;
    if (place.found && value_out)
        __builtin_memcpy(value_out, slot.bytes + shape.value_at, shape.value_size);
    *found = place.found;
    return true;
}

/* These two work only through the storage's one handle. Empty slots and padding stay all zero. */
PFA_TYPED bool pfa_table_hit_insert(pfa_array table, pfa_table_shape shape, const void *key,
                                    const void *value)
{
    pfa_table_place place;
    pfa_table_slot slot;
    if (!table.private_values || pfa_hit_room(table) == 0 ||
        !pfa_table_hit_search(table, shape, key, &place, &slot))
        return false;
    unsigned char *target = PFA_SLOT(table, place.index, shape.slot_size);
    if (!place.found) {
        unsigned char *counter = PFA_SLOT(table, PFA_TABLE_COUNT_SLOT, shape.slot_size);
        uint32_t count = pfa_table_word(counter, 1) + 1;
        if (count > pfa_table_limit(pfa_length(table) - PFA_TABLE_FIRST_SLOT))
            return false;
        __builtin_memcpy(counter + 4, &count, 4);
        __builtin_memcpy(target, &place.tag, 4);
        __builtin_memcpy(target + shape.key_at, key, shape.key_size);
    }
    if (value)
        __builtin_memcpy(target + shape.value_at, value, shape.value_size);
    return true;
}

PFA_TYPED bool pfa_table_hit_remove(pfa_array table, pfa_table_shape shape, const void *key)
{
    pfa_table_place place;
    pfa_table_slot slot;
    if (!table.private_values || pfa_hit_room(table) == 0 ||
        !pfa_table_hit_search(table, shape, key, &place, &slot))
        return false;
    if (!place.found)
        return true;
    size_t size = shape.slot_size, hole = place.index, index = pfa_table_after(table, hole);
    uint32_t salt = pfa_table_salt(table, size);
    for (uint32_t tag; (tag = pfa_table_word(PFA_SLOT(table, index, size), 0)) != 0;
         index = pfa_table_after(table, index)) {
        if (pfa_table_must_move(pfa_table_home(table, salt, tag), hole, index)) {
            __builtin_memcpy(PFA_SLOT(table, hole, size), PFA_SLOT(table, index, size), size);
            hole = index;
        }
    }
    __builtin_memset(PFA_SLOT(table, hole, size), 0, size);
    unsigned char *counter = PFA_SLOT(table, PFA_TABLE_COUNT_SLOT, size);
    uint32_t count = pfa_table_word(counter, 1) - 1;
    __builtin_memcpy(counter + 4, &count, 4);
    return true;
}

#ifdef __cplusplus
}
#endif

#endif
