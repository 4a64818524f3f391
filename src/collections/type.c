/* Derives the type of a table's slots from those of its keys and values.
 *
 * The first thread to move `private_state` from NULL to BUSY writes the private fields, and then
 * sets the state to the type's own address. So a copy of a type is not mistaken for a ready one. */
#include "collections/table.h"

#include <sched.h>

#define BUSY ((void *)1)

static void run_hook(const pfa_type *part, bool retaining, const unsigned char *element)
{
    if (part->retain)
        (retaining ? part->retain : part->release)(element, part->context);
}

static void run_hooks(const pfa_hash_type *type, bool retaining, const unsigned char *slot)
{
    if (!slot_has_entry(slot))
        return;
    run_hook(&type->key, retaining, slot + type->private_offsets[KEY_AT]);
    run_hook(&type->value, retaining, slot + type->private_offsets[VALUE_AT]);
}

static void retain_slot(const void *slot, void *type)
{
    run_hooks(type, true, slot);
}

static void release_slot(const void *slot, void *type)
{
    run_hooks(type, false, slot);
}

/* With the default that pfa_type states. */
static size_t align_of(const pfa_type *part)
{
    if (part->align != 0 || part->size == 0)
        return part->align != 0 ? part->align : 1;
    size_t allowed = part->size & -part->size;
    return allowed < 16 ? allowed : 16;
}

static bool is_well_formed(const pfa_type *part)
{
    size_t align = align_of(part);
    return align <= PFA_HASH_MAX_ALIGN && (align & (align - 1)) == 0 && part->size % align == 0 &&
           !part->retain == !part->release && (part->size > 0 || !part->retain);
}

static pfa_status check(const pfa_hash_type *type)
{
    if (!type || type->key.size == 0 || !is_well_formed(&type->key) ||
        !is_well_formed(&type->value) || (type->key.equal && !type->hash))
        return PFA_EINVAL;
    bool fits = type->key.size <= PFA_HASH_MAX_SIZE &&
                type->value.size <= PFA_HASH_MAX_SIZE - type->key.size;
    return fits ? PFA_OK : PFA_ETOOBIG;
}

static void derive(pfa_hash_type *type)
{
    size_t key_align = align_of(&type->key);
    size_t value_align = type->value.size > 0 ? align_of(&type->value) : 1;
    size_t align = key_align > value_align ? key_align : value_align;
    pfa_table_shape shape =
        pfa_table_lay_out(type->key.size, key_align, type->value.size, value_align);
    bool hooked = type->key.retain || type->value.retain;
    type->private_offsets[KEY_AT] = shape.key_at;
    type->private_offsets[VALUE_AT] = shape.value_at;
    type->private_slot = (pfa_type){
        .size = shape.slot_size,
        .align = align > sizeof(uint32_t) ? align : 0,
        .retain = hooked ? retain_slot : NULL,
        .release = hooked ? release_slot : NULL,
        .context = type,
        .allocator = type->key.allocator,
    };
}

pfa_status pfa_table_prepare(pfa_hash_type *type)
{
    pfa_status status = check(type);
    if (status != PFA_OK)
        return status;
    /* [PREPARED] The load pairs with the store below, which publishes the private fields. */
    for (void *state; (state = __atomic_load_n(&type->private_state, __ATOMIC_ACQUIRE)) != type;) {
        if (state == BUSY) {
            sched_yield();
        } else if (__atomic_compare_exchange_n(&type->private_state, &state, BUSY, false,
                                               __ATOMIC_RELAXED, __ATOMIC_RELAXED)) {
            derive(type);
            __atomic_store_n(&type->private_state, (void *)type, __ATOMIC_RELEASE); /* [PREPARED] */
        }
    }
    return PFA_OK;
}
