/* Comparing tables. An entry in a slot that is the same in both is in both, so only the slots that
 * pfa_diff reports can matter. Their entries may merely have moved, so each is looked up in the
 * other table. That holds whatever the two tables' sizes and seeds are. */
#include "collections/table.h"

struct comparison {
    struct table a, b;
    pfa_hashmap_diff_fn *fn;
    void *context;
};

pfa_status pfa_table_open_pair(struct table *a, pfa_array in_a, struct table *b, pfa_array in_b)
{
    pfa_status status = pfa_table_open(a, in_a);
    if (status == PFA_OK)
        status = pfa_table_open(b, in_b);
    if (status != PFA_OK || !a->type || !b->type)
        return status;
    bool alike = a->shape.key_at == b->shape.key_at && a->shape.key_size == b->shape.key_size &&
                 a->shape.value_at == b->shape.value_at &&
                 a->shape.value_size == b->shape.value_size;
    return alike ? PFA_OK : PFA_EINVAL;
}

static bool values_equal(const pfa_type *type, const void *a, const void *b)
{
    return memcmp(a, b, type->size) == 0 || (type->equal && type->equal(a, b, type->context));
}

/* Reports a key that `a` has, if `b` lacks it or gives it another value. */
static bool compare_entry_of_a(const struct comparison *comparison, const unsigned char *slot)
{
    const struct table *a = &comparison->a;
    const void *key = slot + a->shape.key_at;
    const void *in_a = slot + a->shape.value_at;
    struct slot other;
    if (!pfa_table_search(&comparison->b, key, &other).found)
        return comparison->fn(key, in_a, NULL, comparison->context);
    const void *in_b = other.bytes + a->shape.value_at;
    return values_equal(&a->type->value, in_a, in_b) ||
           comparison->fn(key, in_a, in_b, comparison->context);
}

/* Reports a key that `b` has, if `a` lacks it. */
static bool compare_entry_of_b(const struct comparison *comparison, const unsigned char *slot)
{
    const pfa_table_shape *shape = &comparison->b.shape;
    struct slot other;
    return pfa_table_search(&comparison->a, slot + shape->key_at, &other).found ||
           comparison->fn(slot + shape->key_at, NULL, slot + shape->value_at, comparison->context);
}

static bool compare_slots(size_t index, const void *in_a, const void *in_b, void *comparison)
{
    (void)index;
    if (in_a && slot_has_entry(in_a) && !compare_entry_of_a(comparison, in_a))
        return false;
    return !in_b || !slot_has_entry(in_b) || compare_entry_of_b(comparison, in_b);
}

pfa_status pfa_hashmap_diff(pfa_hashmap a, pfa_hashmap b, pfa_hashmap_diff_fn *fn, void *context)
{
    AS_ONE_CALL(&a);
    /* With handles of its own, the walk survives a callback that changes the caller's. */
    pfa_array held_a = pfa_retain(a.raw);
    pfa_array held_b = pfa_retain(b.raw);
    struct comparison comparison = {.fn = fn, .context = context};
    pfa_status status = pfa_table_open_pair(&comparison.a, held_a, &comparison.b, held_b);
    if (status == PFA_OK)
        status = fn ? pfa_diff(held_a, held_b, compare_slots, &comparison) : PFA_EINVAL;
    pfa_release(held_a);
    pfa_release(held_b);
    return status;
}

static bool note_difference(const void *key, const void *in_a, const void *in_b, void *same)
{
    (void)key;
    (void)in_a;
    (void)in_b;
    *(bool *)same = false;
    return false;
}

pfa_status pfa_hashmap_equal(pfa_hashmap a, pfa_hashmap b, bool *equal)
{
    AS_ONE_CALL(&a);
    struct table first, second;
    pfa_status status = pfa_table_open_pair(&first, a.raw, &second, b.raw);
    if (status != PFA_OK || !equal)
        return status != PFA_OK ? status : PFA_EINVAL;
    bool same = pfa_table_count(&first) == pfa_table_count(&second);
    if (same)
        status = pfa_hashmap_diff(a, b, note_difference, &same);
    if (status == PFA_OK)
        *equal = same;
    return status;
}
