/* Inserting and removing. Each reads all that it needs, and then changes the slots and the count in
 * one pfa_scatter, so no version ever shows half of a change. */
#include "collections/table.h"

/* The slots that a change writes. Past `capacity` they are only counted. */
struct batch {
    size_t count, capacity;
    size_t *indices;
    unsigned char *slots;
};

/* Enough for the two that an insert writes, and for nearly every removal. */
struct batch_space {
    struct slot slots[2];
    size_t indices[64];
};

static struct batch batch_in(struct batch_space *space, size_t size)
{
    size_t capacity = sizeof space->indices / sizeof space->indices[0];
    if (capacity * size > sizeof space->slots)
        capacity = sizeof space->slots / size;
    return (struct batch){0, capacity, space->indices, (unsigned char *)space->slots};
}

TABLE_INLINE void batch_copy(struct batch *batch, size_t index, const void *slot, size_t size)
{
    if (batch->count < batch->capacity) {
        batch->indices[batch->count] = index;
        memcpy(batch->slots + batch->count * size, slot, size);
    }
    batch->count++;
}

/* Adds a slot of zeros, but for `word` after the tag. */
TABLE_INLINE void batch_word(struct batch *batch, size_t index, size_t word, size_t size)
{
    if (batch->count < batch->capacity) {
        unsigned char *slot = memset(batch->slots + batch->count * size, 0, size);
        memcpy(slot + sizeof(uint32_t), &(uint32_t){(uint32_t)word}, sizeof(uint32_t));
        batch->indices[batch->count] = index;
    }
    batch->count++;
}

TABLE_INLINE pfa_status batch_commit(const struct batch *batch, pfa_array *array, size_t size)
{
    if (pfa_hit_room(*array) == 0)
        return pfa_scatter(array, batch->count, batch->indices, batch->slots);
    for (size_t k = 0; k < batch->count; k++)
        pfa_hit_update(*array, batch->indices[k], batch->slots + k * size, size);
    return PFA_OK;
}

/* ---- Inserting ---- */

static pfa_status grow_with(const struct table *table, pfa_array *array, size_t count,
                            const void *entry)
{
    size_t space = 2 * count < PFA_HASH_MAX_COUNT ? 2 * count : PFA_HASH_MAX_COUNT;
    return pfa_miss_finish(array, pfa_table_move(table, space, entry));
}

TABLE_INLINE pfa_status add(const struct table *table, pfa_array *array, pfa_table_place place,
                            const void *key, const void *value, size_t size)
{
    size_t count = pfa_table_count(table);
    if (count == PFA_HASH_MAX_COUNT)
        return PFA_ETOOBIG;
    struct batch_space space;
    struct batch batch = batch_in(&space, size);
    batch_word(&batch, place.index, 0, size);
    memcpy(batch.slots, &place.tag, sizeof place.tag);
    copy_bytes(batch.slots + table->shape.key_at, key, table->shape.key_size);
    if (value)
        copy_bytes(batch.slots + table->shape.value_at, value, table->shape.value_size);
    if (pfa_table_should_grow(table, count, place.tag))
        return grow_with(table, array, count, batch.slots);
    batch_word(&batch, PFA_TABLE_COUNT_SLOT, count + 1, size);
    return batch_commit(&batch, array, size);
}

static pfa_status insert(const struct table *table, pfa_array *array, const void *key,
                         const void *value)
{
    if (!key || (!value && table->shape.value_size > 0))
        return PFA_EINVAL;
    struct slot slot;
    pfa_table_place place = pfa_table_search(table, key, &slot);
#define ADD(size) add(table, array, place, key, value, size)
    if (!place.found)
        return WITH_SLOT_SIZE(table->shape.slot_size, ADD);
#undef ADD
    if (table->shape.value_size == 0)
        return PFA_OK;
    copy_bytes(slot.bytes + table->shape.value_at, value, table->shape.value_size);
    return pfa_update(array, place.index, slot.bytes);
}

static pfa_status insert_first(pfa_array *array, pfa_hash_type *type, const void *key,
                               const void *value)
{
    pfa_array first = pfa_table_new(type, 1);
    struct table table;
    pfa_status status = pfa_table_open(&table, first);
    if (status == PFA_OK)
        status = insert(&table, &first, key, value);
    if (status == PFA_OK)
        *array = first;
    else
        pfa_release(first);
    return status;
}

pfa_status pfa_table_insert(pfa_array *array, pfa_hash_type *type, const void *key,
                            const void *value)
{
    struct table table;
    pfa_status status = pfa_table_open(&table, *array);
    if (status != PFA_OK)
        return status;
    return table.type ? insert(&table, array, key, value) : insert_first(array, type, key, value);
}

/* ---- Removing ---- */

/* A later entry of the run whose search would stop at the hole moves there, leaving another. */
TABLE_INLINE void plan_removal(const struct table *table, size_t hole, struct batch *batch,
                               size_t size)
{
    struct slot slot;
    for (size_t index = hole;;) {
        index = pfa_table_after(table->array, index);
        slot_load(table->array, index, slot.bytes, size);
        if (!slot_has_entry(slot.bytes))
            break;
        if (pfa_table_must_move(table_home(table, slot_tag(slot.bytes)), hole, index)) {
            batch_copy(batch, hole, slot.bytes, size);
            hole = index;
        }
    }
    batch_word(batch, hole, 0, size);
    batch_word(batch, PFA_TABLE_COUNT_SLOT, pfa_table_count(table) - 1, size);
}

static __attribute__((cold)) pfa_status
remove_from_long_run(const struct table *table, pfa_array *array, size_t hole, size_t writes)
{
    const pfa_allocator *allocator =
        table->type->key.allocator ? table->type->key.allocator : pfa_default_allocator();
    size_t size = table->shape.slot_size;
    size_t slots_at = pfa_table_round(writes * sizeof(size_t), PFA_HASH_MAX_ALIGN);
    size_t bytes = slots_at + writes * size;
    void *block = allocator->allocate(bytes, PFA_HASH_MAX_ALIGN, allocator->context);
    if (!block)
        return PFA_ENOMEM;
    struct batch batch = {0, writes, block, (unsigned char *)block + slots_at};
    plan_removal(table, hole, &batch, size);
    pfa_status status = batch_commit(&batch, array, size);
    allocator->deallocate(block, bytes, PFA_HASH_MAX_ALIGN, allocator->context);
    return status;
}

TABLE_INLINE pfa_status remove_at(const struct table *table, pfa_array *array, size_t hole,
                                  size_t size)
{
    struct batch_space space;
    struct batch batch = batch_in(&space, size);
    plan_removal(table, hole, &batch, size);
    if (batch.count > batch.capacity)
        return remove_from_long_run(table, array, hole, batch.count);
    return batch_commit(&batch, array, size);
}

pfa_status pfa_table_remove(pfa_array *array, const void *key)
{
    struct table table;
    pfa_status status = pfa_table_open(&table, *array);
    if (status != PFA_OK || !key)
        return status != PFA_OK ? status : PFA_EINVAL;
    struct slot slot;
    pfa_table_place place = pfa_table_search(&table, key, &slot);
#define REMOVE(size) remove_at(&table, array, place.index, size)
    return place.found ? WITH_SLOT_SIZE(table.shape.slot_size, REMOVE) : PFA_OK;
#undef REMOVE
}
