/* The public operations on sets: those of a map whose values have no bytes, and set algebra. */
#include "collections/table.h"

static pfa_hashmap as_map(pfa_hashset set)
{
    return (pfa_hashmap){set.raw};
}

pfa_hashset pfa_hashset_new(pfa_hash_type *type)
{
    AS_ONE_CALL(NULL);
    bool has_values = type && type->value.size > 0;
    return (pfa_hashset){has_values ? pfa_failure(PFA_EINVAL) : pfa_table_new(type, 0)};
}

pfa_hashset pfa_hashset_copy(pfa_hashset set)
{
    AS_ONE_CALL(&set);
    return (pfa_hashset){pfa_copy(set.raw)};
}

pfa_hashset pfa_hashset_retain(pfa_hashset set)
{
    AS_ONE_CALL(&set);
    return (pfa_hashset){pfa_retain(set.raw)};
}

void pfa_hashset_release(pfa_hashset set)
{
    AS_ONE_CALL(&set);
    pfa_release(set.raw);
}

pfa_status pfa_hashset_error(pfa_hashset set)
{
    return pfa_error(set.raw);
}

size_t pfa_hashset_count(pfa_hashset set)
{
    AS_ONE_CALL(&set);
    return pfa_hashmap_count(as_map(set));
}

pfa_status pfa_hashset_find(pfa_hashset set, const void *key, void *key_out)
{
    AS_ONE_CALL(&set);
    return pfa_table_find(set.raw, key, key_out, NULL);
}

pfa_status pfa_hashset_next(pfa_hashset set, size_t *cursor, void *key_out)
{
    AS_ONE_CALL(&set);
    return pfa_hashmap_next(as_map(set), cursor, key_out, NULL);
}

struct listener {
    pfa_hashset_diff_fn *fn;
    void *context;
};

static bool tell_listener(const void *key, const void *in_a, const void *in_b, void *context)
{
    (void)in_b;
    const struct listener *listener = context;
    return listener->fn(key, in_a != NULL, listener->context);
}

pfa_status pfa_hashset_diff(pfa_hashset a, pfa_hashset b, pfa_hashset_diff_fn *fn, void *context)
{
    AS_ONE_CALL(&a);
    struct listener listener = {fn, context};
    return pfa_hashmap_diff(as_map(a), as_map(b), fn ? tell_listener : NULL, &listener);
}

pfa_status pfa_hashset_equal(pfa_hashset a, pfa_hashset b, bool *equal)
{
    AS_ONE_CALL(&a);
    return pfa_hashmap_equal(as_map(a), as_map(b), equal);
}

pfa_status pfa_hashset_insert(pfa_hashset *set, const void *key)
{
    AS_ONE_CALL(set);
    return set ? pfa_table_insert(&set->raw, NULL, key, NULL) : PFA_EINVAL;
}

pfa_hashset pfa_hashset_inserted(pfa_hashset set, const void *key)
{
    AS_ONE_CALL(&set);
    return (pfa_hashset){pfa_table_miss_inserted(set.raw, NULL, key, NULL)};
}

pfa_status pfa_hashset_remove(pfa_hashset *set, const void *key)
{
    AS_ONE_CALL(set);
    return set ? pfa_table_remove(&set->raw, key) : PFA_EINVAL;
}

pfa_hashset pfa_hashset_removed(pfa_hashset set, const void *key)
{
    AS_ONE_CALL(&set);
    return (pfa_hashset){pfa_hashmap_removed(as_map(set), key).raw};
}

pfa_status pfa_hashset_reserve(pfa_hashset *set, size_t count)
{
    AS_ONE_CALL(set);
    if (!set)
        return PFA_EINVAL;
    return pfa_miss_finish(&set->raw, pfa_table_miss_reserve(set->raw, NULL, count));
}

pfa_status pfa_hashset_compact(pfa_hashset *set)
{
    AS_ONE_CALL(set);
    return set ? pfa_table_compact(&set->raw) : PFA_EINVAL;
}

pfa_status pfa_hashset_trace(pfa_hashset set, uint64_t epoch, pfa_visit_fn *visit_key,
                             void *context)
{
    AS_ONE_CALL(&set);
    return pfa_hashmap_trace(as_map(set), epoch, visit_key, NULL, context);
}

/* ---- Algebra ---- */

/* Inserts each key of `from` for which "`other` has it" is `shared`. */
static pfa_status gather(pfa_array *result, const struct table *from, const struct table *other,
                         bool shared)
{
    struct slot entry, unused;
    pfa_status status = PFA_OK;
    for (size_t cursor = 0; status == PFA_OK && pfa_table_next(from, &cursor, &entry);) {
        const void *key = entry.bytes + from->shape.key_at;
        if (pfa_table_search(other, key, &unused).found == shared)
            status = pfa_table_insert(result, NULL, key, NULL);
    }
    return status;
}

static pfa_status open_operands(struct table *a, pfa_hashset in_a, struct table *b,
                                pfa_hashset in_b)
{
    pfa_status status = pfa_table_open_pair(a, in_a.raw, b, in_b.raw);
    if (status == PFA_OK && a->type && b->type && !a->type->key.retain != !b->type->key.retain)
        return PFA_EINVAL;
    return status;
}

pfa_hashset pfa_hashset_union(pfa_hashset a, pfa_hashset b)
{
    AS_ONE_CALL(&a);
    struct table first, second;
    pfa_status status = open_operands(&first, a, &second, b);
    if (status != PFA_OK || !first.type)
        return (pfa_hashset){status == PFA_OK ? pfa_copy(b.raw) : pfa_failure(status)};
    /* Rebuilt rather than copied, for the sake of a salt that `b` does not share. */
    size_t count = pfa_table_count(&first), more = pfa_table_count(&second);
    pfa_array result = pfa_table_rebuild(&first, count > more ? count : more, NULL);
    status =
        pfa_error(result) == PFA_OK ? gather(&result, &second, &first, false) : pfa_error(result);
    return (pfa_hashset){release_on_failure(result, status)};
}

static pfa_hashset select_keys(pfa_hashset a, pfa_hashset b, bool shared)
{
    struct table first, second;
    pfa_status status = open_operands(&first, a, &second, b);
    if (status != PFA_OK || !first.type)
        return (pfa_hashset){handle_or_failure(a.raw, status)};
    pfa_array result = pfa_table_new(first.type, 0);
    status =
        pfa_error(result) == PFA_OK ? gather(&result, &first, &second, shared) : pfa_error(result);
    return (pfa_hashset){release_on_failure(result, status)};
}

pfa_hashset pfa_hashset_intersection(pfa_hashset a, pfa_hashset b)
{
    AS_ONE_CALL(&a);
    return select_keys(a, b, true);
}

pfa_hashset pfa_hashset_difference(pfa_hashset a, pfa_hashset b)
{
    AS_ONE_CALL(&a);
    return select_keys(a, b, false);
}
