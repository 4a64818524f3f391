/* The hash table behind maps and sets. pfarray/hash_inline.h describes its slots.
 *
 * In every version: no empty slot lies between a key's home and the key, at least an eighth of the
 * slots are empty, and an empty slot is all zero. There are no tombstones. Each change is one write
 * of the array, or else a new array, so the array's rules for threads and failure are the table's.
 */
#ifndef PFA_COLLECTIONS_TABLE_H
#define PFA_COLLECTIONS_TABLE_H

#include <string.h>

#include "collections/handle.h"

#define TABLE_INLINE static inline __attribute__((always_inline))

/* Space for any slot: the tag, a key, a value and their padding. */
#define MAX_SLOT_SIZE (PFA_HASH_MAX_SIZE + 2 * PFA_HASH_MAX_ALIGN)
struct slot {
    _Alignas(PFA_HASH_MAX_ALIGN) unsigned char bytes[MAX_SLOT_SIZE];
};

/* A borrowed handle, and what is constant about it. The all-zero handle has no type. */
struct table {
    pfa_array array;
    pfa_hash_type *type;
    pfa_table_shape shape;
    uint64_t seed;
    uint32_t salt;
};

/* The members of pfa_hash_type's private_offsets. */
enum { KEY_AT, VALUE_AT };

static inline uint32_t slot_tag(const void *slot)
{
    return pfa_table_word(slot, 0);
}

static inline bool slot_has_entry(const void *slot)
{
    return slot_tag(slot) % 2 == 1;
}

/* Copies `size` bytes, with no call for the commonest sizes. */
TABLE_INLINE void copy_bytes(void *to, const void *from, size_t size)
{
    if (size == 8)
        memcpy(to, from, 8);
    else if (size == 4)
        memcpy(to, from, 4);
    else if (size > 0)
        memcpy(to, from, size);
}

/* Evaluates `call`, which uses `size`, in a copy for each of the commonest sizes of slot. */
#define WITH_SLOT_SIZE(size, call) \
    ((size) == 24   ? call(24)     \
     : (size) == 16 ? call(16)     \
     : (size) == 12 ? call(12)     \
     : (size) == 8  ? call(8)      \
                    : call(size))

/* `index` is in range, and `size` is that of a slot. */
TABLE_INLINE void slot_load(pfa_array array, size_t index, void *out, size_t size)
{
    if (!pfa_hit_get(array, index, out, size))
        pfa_miss_get(array, index, out);
}

static inline size_t table_slots(const struct table *table)
{
    return pfa_length(table->array) - PFA_TABLE_FIRST_SLOT;
}

static inline size_t table_home(const struct table *table, uint32_t tag)
{
    return pfa_table_home(table->array, table->salt, tag);
}

/* The pfa_hash_type that `slot` is the private_slot of, or NULL if there is none. */
static inline pfa_hash_type *hash_type_of(const pfa_type *slot)
{
    uintptr_t expected = (uintptr_t)slot - offsetof(pfa_hash_type, private_slot);
    return (uintptr_t)slot->context == expected ? slot->context : NULL;
}

static inline pfa_table_shape shape_of(const pfa_hash_type *type)
{
    return (pfa_table_shape){
        .key_at = type->private_offsets[KEY_AT],
        .key_size = type->key.size,
        .value_at = type->private_offsets[VALUE_AT],
        .value_size = type->value.size,
        .slot_size = type->private_slot.size,
        .hash = type->hash,
        .equal = type->key.equal,
        .context = type->key.context,
    };
}

/* ---- type.c ---- */

/* Checks `type`, and fills in its private fields if no one has. */
pfa_status pfa_table_prepare(pfa_hash_type *type);

/* ---- table.c ---- */

/* Fails with the status of a failed handle, and with PFA_EINVAL for an array that is no table. */
pfa_status pfa_table_open(struct table *table, pfa_array array);

/* The functions from here to pfa_table_next take a table of no type for an empty one. */
size_t pfa_table_count(const struct table *table);

/* If it finds the key, leaves a copy of its slot in `slot`. */
pfa_table_place pfa_table_search(const struct table *table, const void *key, struct slot *slot);

/* Copies the next slot that holds an entry, if there is one. */
bool pfa_table_next(const struct table *table, size_t *cursor, struct slot *slot);

/* ---- grow.c ---- */

/* An empty table with space for `count` keys, or a failed handle. */
pfa_array pfa_table_new(pfa_hash_type *type, size_t count);

/* Whether to move to a larger table rather than add the key with `tag` to the `count` here. */
bool pfa_table_should_grow(const struct table *table, size_t count, uint32_t tag);

/* A table that shares no storage, with space for `space` keys, or a failed handle. It holds the
 * entries of `table`, and the one in the slot `extra` unless that is NULL. */
pfa_array pfa_table_rebuild(const struct table *table, size_t space, const void *extra);

/* The same, and consumes the table's handle unless it fails. */
pfa_array pfa_table_move(const struct table *table, size_t space, const void *extra);

/* ---- change.c ---- */

/* `type`, which may be NULL, is for the all-zero handle to take. A set's `value` is NULL. */
pfa_status pfa_table_insert(pfa_array *array, pfa_hash_type *type, const void *key,
                            const void *value);
pfa_status pfa_table_remove(pfa_array *array, const void *key);

/* ---- hashmap.c ---- */

pfa_status pfa_table_find(pfa_array array, const void *key, void *key_out, void *value_out);
pfa_status pfa_table_compact(pfa_array *array);

/* ---- compare.c ---- */

/* Opens both, and fails with PFA_EINVAL if both have types, and their slots are laid out apart. */
pfa_status pfa_table_open_pair(struct table *a, pfa_array in_a, struct table *b, pfa_array in_b);

#endif
