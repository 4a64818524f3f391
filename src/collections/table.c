/* Reading a table of any type, in any version. */
#include "collections/table.h"

static __attribute__((cold, noinline)) void get_constants(struct table *table)
{
    struct slot slot;
    pfa_miss_get(table->array, PFA_TABLE_SALT_SLOT, slot.bytes);
    table->salt = pfa_table_word(slot.bytes, 1);
    pfa_miss_get(table->array, PFA_TABLE_SEED_SLOT, slot.bytes);
    memcpy(&table->seed, slot.bytes, sizeof table->seed);
}

/* They were written before the array had a second handle, so every version may read them in place.
 * But a handle that cost mode or check mode is watching shows only zeros there. */
static void load_constants(struct table *table)
{
    size_t size = table->shape.slot_size;
    table->salt = pfa_table_salt(table->array, size);
    memcpy(&table->seed, PFA_SLOT(table->array, PFA_TABLE_SEED_SLOT, size), sizeof table->seed);
    if (table->salt == 0)
        get_constants(table);
}

pfa_status pfa_table_open(struct table *table, pfa_array array)
{
    const pfa_type *slot_type = pfa_type_of(array);
    if (!slot_type) {
        *table = (struct table){.array = array};
        return pfa_error(array);
    }
    table->array = array;
    table->type = hash_type_of(slot_type);
    if (!table->type || pfa_length(array) <= PFA_TABLE_FIRST_SLOT)
        return PFA_EINVAL;
    table->shape = shape_of(table->type);
    load_constants(table);
    return PFA_OK;
}

size_t pfa_table_count(const struct table *table)
{
    if (!table->type)
        return 0;
    struct slot slot;
#define LOAD(size) slot_load(table->array, PFA_TABLE_COUNT_SLOT, slot.bytes, size)
    WITH_SLOT_SIZE(table->shape.slot_size, LOAD);
#undef LOAD
    return pfa_table_word(slot.bytes, 1);
}

TABLE_INLINE pfa_table_place probe(const struct table *table, pfa_table_shape shape,
                                   const void *key, struct slot *slot, size_t size)
{
    pfa_array array = table->array;
    uint32_t tag = pfa_table_tag(shape, key, table->seed);
    for (size_t index = table_home(table, tag);; index = pfa_table_after(array, index)) {
        slot_load(array, index, slot->bytes, size);
        uint32_t held = slot_tag(slot->bytes);
        if (held == tag && pfa_table_same_key(shape, slot->bytes + shape.key_at, key))
            return (pfa_table_place){index, tag, true};
        if (held == 0)
            return (pfa_table_place){index, tag, false};
    }
}

TABLE_INLINE pfa_table_place search_sized(const struct table *table, const void *key,
                                          struct slot *slot, size_t key_size)
{
    pfa_table_shape shape = table->shape;
    shape.key_size = key_size;
#define PROBE(size) probe(table, shape, key, slot, size)
    return WITH_SLOT_SIZE(shape.slot_size, PROBE);
#undef PROBE
}

pfa_table_place pfa_table_search(const struct table *table, const void *key, struct slot *slot)
{
    size_t key_size = table->shape.key_size;
    if (key_size == 8)
        return search_sized(table, key, slot, 8);
    if (key_size == 4)
        return search_sized(table, key, slot, 4);
    return table->type ? search_sized(table, key, slot, key_size) : (pfa_table_place){0};
}

TABLE_INLINE bool next_sized(pfa_array array, size_t *cursor, struct slot *slot, size_t size)
{
    for (size_t index = *cursor; index < pfa_length(array); index++) {
        slot_load(array, index, slot->bytes, size);
        if (slot_has_entry(slot->bytes)) {
            *cursor = index + 1;
            return true;
        }
    }
    *cursor = pfa_length(array);
    return false;
}

bool pfa_table_next(const struct table *table, size_t *cursor, struct slot *slot)
{
#define NEXT(size) next_sized(table->array, cursor, slot, size)
    return WITH_SLOT_SIZE(table->shape.slot_size, NEXT);
#undef NEXT
}

bool pfa_table_found(pfa_status status)
{
    unsigned char unused;
    if (status != PFA_OK && status != PFA_ENOTFOUND)
        pfa_miss_get(pfa_failure(status), 0, &unused);
    return status == PFA_OK;
}
