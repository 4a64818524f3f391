/* The public operations on maps, but for those in compare.c. */
#include "collections/table.h"

pfa_hashmap pfa_hashmap_new(pfa_hash_type *type)
{
    AS_ONE_CALL(NULL);
    return (pfa_hashmap){pfa_table_new(type, 0)};
}

pfa_hashmap pfa_hashmap_copy(pfa_hashmap map)
{
    AS_ONE_CALL(&map);
    return (pfa_hashmap){pfa_copy(map.raw)};
}

pfa_hashmap pfa_hashmap_retain(pfa_hashmap map)
{
    AS_ONE_CALL(&map);
    return (pfa_hashmap){pfa_retain(map.raw)};
}

void pfa_hashmap_release(pfa_hashmap map)
{
    AS_ONE_CALL(&map);
    pfa_release(map.raw);
}

pfa_status pfa_hashmap_error(pfa_hashmap map)
{
    return pfa_error(map.raw);
}

/* ---- Reading ---- */

size_t pfa_hashmap_count(pfa_hashmap map)
{
    AS_ONE_CALL(&map);
    struct table table;
    return pfa_table_open(&table, map.raw) == PFA_OK ? pfa_table_count(&table) : 0;
}

static void lend_entry(const struct table *table, const struct slot *slot, void *key_out,
                       void *value_out)
{
    if (key_out)
        copy_bytes(key_out, slot->bytes + table->shape.key_at, table->shape.key_size);
    if (value_out)
        copy_bytes(value_out, slot->bytes + table->shape.value_at, table->shape.value_size);
}

pfa_status pfa_table_find(pfa_array array, const void *key, void *key_out, void *value_out)
{
    struct table table;
    pfa_status status = pfa_table_open(&table, array);
    if (status != PFA_OK || !key)
        return status != PFA_OK ? status : PFA_EINVAL;
    struct slot slot;
    if (!pfa_table_search(&table, key, &slot).found)
        return PFA_ENOTFOUND;
    lend_entry(&table, &slot, key_out, value_out);
    return PFA_OK;
}

pfa_status pfa_hashmap_find(pfa_hashmap map, const void *key, void *value_out)
{
    AS_ONE_CALL(&map);
    return pfa_table_find(map.raw, key, NULL, value_out);
}

pfa_status pfa_hashmap_next(pfa_hashmap map, size_t *cursor, void *key_out, void *value_out)
{
    AS_ONE_CALL(&map);
    struct table table;
    pfa_status status = pfa_table_open(&table, map.raw);
    if (status != PFA_OK || !cursor)
        return status != PFA_OK ? status : PFA_EINVAL;
    struct slot slot;
    if (!pfa_table_next(&table, cursor, &slot))
        return PFA_ENOTFOUND;
    lend_entry(&table, &slot, key_out, value_out);
    return PFA_OK;
}

/* ---- Changing ---- */

pfa_status pfa_hashmap_insert(pfa_hashmap *map, const void *key, const void *value)
{
    AS_ONE_CALL(map);
    return map ? pfa_table_insert(&map->raw, NULL, key, value) : PFA_EINVAL;
}

pfa_status pfa_hashmap_remove(pfa_hashmap *map, const void *key)
{
    AS_ONE_CALL(map);
    return map ? pfa_table_remove(&map->raw, key) : PFA_EINVAL;
}

pfa_array pfa_table_miss_insert(pfa_array table, pfa_hash_type *type, const void *key,
                                const void *value)
{
    AS_CALL_OF(value ? "pfa_hashmap_insert" : "pfa_hashset_insert", &table);
    pfa_status status = pfa_table_insert(&table, type, key, value);
    return handle_or_failure(table, status);
}

pfa_array pfa_table_miss_inserted(pfa_array table, pfa_hash_type *type, const void *key,
                                  const void *value)
{
    AS_CALL_OF(value ? "pfa_hashmap_inserted" : "pfa_hashset_inserted", &table);
    pfa_array next = pfa_retain(table);
    pfa_status status = pfa_table_insert(&next, type, key, value);
    return release_on_failure(next, status);
}

pfa_hashmap pfa_hashmap_inserted(pfa_hashmap map, const void *key, const void *value)
{
    AS_ONE_CALL(&map);
    return (pfa_hashmap){pfa_table_miss_inserted(map.raw, NULL, key, value)};
}

pfa_hashmap pfa_hashmap_removed(pfa_hashmap map, const void *key)
{
    AS_ONE_CALL(&map);
    pfa_array next = pfa_retain(map.raw);
    pfa_status status = pfa_table_remove(&next, key);
    return (pfa_hashmap){release_on_failure(next, status)};
}

struct value_update {
    size_t value_at;
    pfa_element_fn *fn;
    void *context;
};

static pfa_status update_value(void *slot, void *context)
{
    const struct value_update *update = context;
    return update->fn((unsigned char *)slot + update->value_at, update->context);
}

pfa_status pfa_hashmap_update_with(pfa_hashmap *map, const void *key, pfa_element_fn *fn,
                                   void *context)
{
    AS_ONE_CALL(map);
    struct table table;
    pfa_status status = map ? pfa_table_open(&table, map->raw) : PFA_EINVAL;
    if (status != PFA_OK || !key || !fn)
        return status != PFA_OK ? status : PFA_EINVAL;
    struct slot slot;
    pfa_table_place place = pfa_table_search(&table, key, &slot);
    if (!place.found)
        return PFA_ENOTFOUND;
    struct value_update update = {table.shape.value_at, fn, context};
    return pfa_update_with(&map->raw, place.index, update_value, &update);
}

/* ---- Storage ---- */

pfa_array pfa_table_miss_reserve(pfa_array table, pfa_hash_type *type, size_t count)
{
    AS_CALL_OF(type && type->value.size ? "pfa_hashmap_reserve" : "pfa_hashset_reserve", &table);
    struct table opened;
    pfa_status status = pfa_table_open(&opened, table);
    if (status != PFA_OK)
        return pfa_failure(status);
    if (!opened.type)
        return pfa_table_new(type, count);
    if (count <= pfa_table_limit(table_slots(&opened)))
        return table;
    size_t held = pfa_table_count(&opened);
    return pfa_table_move(&opened, count > held ? count : held, NULL);
}

pfa_status pfa_hashmap_reserve(pfa_hashmap *map, size_t count)
{
    AS_ONE_CALL(map);
    if (!map)
        return PFA_EINVAL;
    return pfa_miss_finish(&map->raw, pfa_table_miss_reserve(map->raw, NULL, count));
}

pfa_status pfa_table_compact(pfa_array *array)
{
    struct table table;
    pfa_status status = pfa_table_open(&table, *array);
    if (status != PFA_OK || !table.type)
        return status;
    return pfa_miss_finish(array, pfa_table_move(&table, pfa_table_count(&table), NULL));
}

pfa_status pfa_hashmap_compact(pfa_hashmap *map)
{
    AS_ONE_CALL(map);
    return map ? pfa_table_compact(&map->raw) : PFA_EINVAL;
}

struct tracer {
    const pfa_table_shape *shape;
    pfa_visit_fn *visit_key, *visit_value;
    void *context;
};

static void trace_slot(void *slot, void *context)
{
    const struct tracer *tracer = context;
    if (!slot_has_entry(slot))
        return;
    if (tracer->visit_key)
        tracer->visit_key((unsigned char *)slot + tracer->shape->key_at, tracer->context);
    if (tracer->visit_value)
        tracer->visit_value((unsigned char *)slot + tracer->shape->value_at, tracer->context);
}

pfa_status pfa_hashmap_trace(pfa_hashmap map, uint64_t epoch, pfa_visit_fn *visit_key,
                             pfa_visit_fn *visit_value, void *context)
{
    AS_ONE_CALL(&map);
    struct table table;
    pfa_status status = pfa_table_open(&table, map.raw);
    struct tracer tracer = {&table.shape, visit_key, visit_value, context};
    return status == PFA_OK ? pfa_trace(map.raw, epoch, trace_slot, &tracer) : status;
}
