/* The public writes of one element. Each tries the quickest way first, and ends in pfa_edit. */
#include "array/check.h"
#include "array/make.h"
#include "base/memory.h"
#include "store/edit.h"
#include "store/quick.h"
#include "store/read.h"

static NOINLINE pfa_array write_one(pfa_array array, size_t index, const void *value,
                                    enum ownership ownership)
{
    pfa_status status = check_items(array, index, 1, value);
    if (status != PFA_OK)
        return pfa_failure(status);
    struct edit edit = {.length = pfa_length(array), .count = 1, .first = index, .items = value};
    return pfa_edit(array, ownership, &edit);
}

static NOINLINE pfa_array append_wide(pfa_array array, size_t index, const void *value,
                                      struct history *history)
{
    return quick_append(array, history, index, value, history->size);
}

/* Four-byte elements are appended in line, so that their path saves no registers. */
static NOINLINE pfa_array append_any(pfa_array array, size_t index, const void *value,
                                     struct history *history)
{
    size_t size = history->size;
    return size == 8   ? quick_append(array, history, index, value, 8)
           : size == 1 ? quick_append(array, history, index, value, 1)
           : size == 2 ? quick_append(array, history, index, value, 2)
                       : append_wide(array, index, value, history);
}

static ALWAYS_INLINE pfa_array append(pfa_array array, size_t index, const void *value,
                                      struct history *history)
{
    if (history->size != 4)
        return append_any(array, index, value, history);
    return quick_append(array, history, index, value, 4);
}

static NOINLINE pfa_array set_interior(pfa_array array, size_t index, const void *value,
                                       struct history *history)
{
    __builtin_prefetch(PFA_SLOT(array, index, history->size), 1); /* to overlap with the rewind */
    if (!pfa_rewind_try(store_of(array), version_of(array)))
        return write_one(array, index, value, BORROWED);
    credit_spend(store_of(array));
    return append(array, index, value, history);
}

pfa_array pfa_set(pfa_array array, size_t index, const void *value)
{
    struct history *history = quick_history(array, index);
    if (unlikely(!history || !value))
        return is_watched(array) ? pfa_watched_set(array, index, value, THIS_CALL)
                                 : write_one(array, index, value, BORROWED);
    if (unlikely(!head_claim_leaf(store_of(array), version_of(array))))
        return set_interior(array, index, value, history);
    credit_spend(store_of(array));
    return append(array, index, value, history);
}

/* The first update after a snapshot is a set and a release. */
static NOINLINE pfa_array update_slowly(pfa_array array, size_t index, const void *value)
{
    if (!quick_history(array, index) || is_only_handle(array))
        return write_one(array, index, value, CONSUMED);
    pfa_array next = pfa_set(array, index, value);
    if (has_store(next))
        pfa_handle_release(array);
    return next;
}

pfa_array pfa_miss_update(pfa_array array, size_t index, const void *value)
{
    struct history *history = quick_history(array, index);
    if (unlikely(!history || !quick_consume_leaf(array, history)))
        return is_watched(array) ? pfa_watched_update(array, index, value, THIS_CALL)
                                 : update_slowly(array, index, value);
    /* Older versions are held, so this entry will be filed. */
    __builtin_prefetch(&history->logs[index], 1);
    return append(array, index, value, history);
}

pfa_status pfa_update(pfa_array *array, size_t index, const void *value)
{
    if (unlikely(!array))
        return PFA_EINVAL;
    if (unlikely(index >= pfa_length(*array) || !value))
        return check_items(*array, index, 1, value);
#define HIT(size) pfa_hit_update(*array, index, value, size)
    if (pfa_hit_room(*array) && WITH_CONSTANT_SIZE(store_of(*array)->type->size, HIT))
        return PFA_OK;
#undef HIT
    if (is_watched(*array))
        return pfa_miss_finish(array, pfa_watched_update(*array, index, value, THIS_CALL));
    return pfa_miss_finish(array, pfa_miss_update(*array, index, value));
}

pfa_array pfa_miss_push(pfa_array array, const pfa_type *type, const void *value)
{
    if (is_watched(array))
        return pfa_watched_push(array, value, THIS_CALL);
    if (!has_store(array))
        return pfa_error(array) == PFA_OK ? pfa_first_push(type, value, THIS_CALL) : array;
    size_t length = pfa_length(array);
    pfa_status status = value ? pfa_store_check(store_of(array)->type, length + 1) : PFA_EINVAL;
    if (status != PFA_OK)
        return pfa_failure(status);
    struct edit edit = {.length = length + 1, .count = 1, .first = length, .items = value};
    return pfa_edit(array, CONSUMED, &edit);
}

pfa_status pfa_push(pfa_array *array, const void *value)
{
    if (unlikely(!array))
        return PFA_EINVAL;
#define HIT(size) pfa_hit_push(array, value, size)
    if (has_store(*array) && value && pfa_hit_room(*array) &&
        WITH_CONSTANT_SIZE(store_of(*array)->type->size, HIT))
        return PFA_OK;
#undef HIT
    if (is_watched(*array))
        return pfa_miss_finish(array, pfa_watched_push(*array, value, THIS_CALL));
    return pfa_miss_finish(array, pfa_miss_push(*array, NULL, value));
}

static pfa_array drop_last(pfa_array array)
{
    return pfa_edit(array, CONSUMED, &(struct edit){.length = pfa_length(array) - 1});
}

pfa_array pfa_miss_pop(pfa_array array, void *out)
{
    if (is_watched(array))
        return pfa_watched_pop(array, out, THIS_CALL);
    pfa_status status = check_range(array, 0, 1);
    if (status != PFA_OK)
        return pfa_failure(status);
    if (!out)
        return drop_last(array);

    const pfa_type *type = store_of(array)->type;
    struct scratch last;
    if (!scratch_open(&last, type, type->size))
        return pfa_failure(PFA_ENOMEM);
    pfa_store_get(array, pfa_length(array) - 1, last.bytes);
    elements_retain(type, last.bytes, 1);
    pfa_array next = drop_last(array);
    if (has_store(next))
        memcpy(out, last.bytes, type->size);
    else
        elements_release(type, last.bytes, 1);
    scratch_close(&last);
    return next;
}

pfa_status pfa_pop(pfa_array *array, void *out)
{
    if (unlikely(!array))
        return PFA_EINVAL;
#define HIT(size) pfa_hit_pop(array, out, size)
    if (has_store(*array) && pfa_hit_room(*array) &&
        WITH_CONSTANT_SIZE(store_of(*array)->type->size, HIT))
        return PFA_OK;
#undef HIT
    if (is_watched(*array))
        return pfa_miss_finish(array, pfa_watched_pop(*array, out, THIS_CALL));
    return pfa_miss_finish(array, pfa_miss_pop(*array, out));
}

/* The element stays in its slot, where pfa_trace finds it. The history is stale once `fn` has
 * changed it, but no one else can read that. */
static pfa_status update_with_in_place(pfa_array *array, size_t index, pfa_element_fn *fn,
                                       void *context)
{
    pfa_status status = fn(slot_of(store_of(*array), index), context);
    if (status == PFA_OK)
        *array = pfa_edit_reclaim(*array);
    return status;
}

pfa_status pfa_update_with(pfa_array *array, size_t index, pfa_element_fn *fn, void *context)
{
    if (array && is_watched(*array))
        return pfa_watched_update_with(array, index, fn, context, THIS_CALL);
    pfa_status status = array ? check_range(*array, index, 1) : PFA_EINVAL;
    if (status != PFA_OK || !fn)
        return status != PFA_OK ? status : PFA_EINVAL;
    if (is_sole(*array) && is_leaf(*array))
        return update_with_in_place(array, index, fn, context);

    /* Dead versions may hold newer versions of the element, which would make `fn` copy it. */
    struct store *store = store_of(*array);
    if (has_hooks(store->type) && pfa_rewind_try(store, version_of(*array)))
        head_abandon(store, version_of(*array));

    const pfa_type *type = store->type;
    struct scratch element;
    if (!scratch_open(&element, type, type->size))
        return PFA_ENOMEM;
    pfa_store_get(*array, index, element.bytes);
    elements_retain(type, element.bytes, 1);
    status = fn(element.bytes, context);
    if (status == PFA_OK)
        status = pfa_miss_finish(array, pfa_miss_update(*array, index, element.bytes));
    elements_release(type, element.bytes, 1);
    scratch_close(&element);
    return status;
}
