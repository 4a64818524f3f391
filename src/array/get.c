/* The public reads. */
#include "array/check.h"
#include "base/memory.h"
#include "base/panic.h"
#include "store/read.h"

pfa_status pfa_get(pfa_array array, size_t index, void *out)
{
    if (is_watched(array))
        return pfa_watched_get(array, index, out, THIS_CALL);
    if (unlikely(index >= pfa_length(array) || !out))
        return check_items(array, index, 1, out);
#define HIT(size) pfa_hit_get(array, index, out, size)
    if (!WITH_CONSTANT_SIZE(store_of(array)->type->size, HIT))
        pfa_store_get(array, index, out);
#undef HIT
    return PFA_OK;
}

static COLD _Noreturn void no_such_element(pfa_array array, size_t index)
{
    if (pfa_error(array) != PFA_OK)
        pfa_panic("get at index %zu from a failed handle of length 0: %s", index,
                  pfa_strerror(pfa_error(array)));
    pfa_panic("index %zu is out of range for length %zu", index, pfa_length(array));
}

void pfa_miss_get(pfa_array array, size_t index, void *out)
{
    if (unlikely(index >= pfa_length(array)))
        no_such_element(array, index);
    if (is_watched(array))
        pfa_watched_get(array, index, out, THIS_CALL);
    else
        pfa_store_get(array, index, out);
}

pfa_status pfa_read(pfa_array array, size_t first, size_t count, void *out)
{
    if (is_watched(array))
        return pfa_watched_read(array, first, count, out, THIS_CALL);
    pfa_status status = check_items(array, first, count, out);
    if (status == PFA_OK && count > 0)
        pfa_store_read(array, first, count, out);
    return status;
}

static pfa_status lend_copies(pfa_array array, size_t first, size_t end, pfa_each_fn *fn,
                              void *context)
{
    const pfa_type *type = pfa_type_of(array);
    size_t block = min_size(max_size(READ_BLOCK / type->size, 1), end - first);
    struct scratch items;
    if (!scratch_open(&items, type, block * type->size))
        return PFA_ENOMEM;
    pfa_status status = PFA_OK;
    for (; first < end && status == PFA_OK; first += block) {
        size_t count = min_size(block, end - first);
        status = pfa_read(array, first, count, items.bytes);
        if (status == PFA_OK)
            status = fn(items.bytes, first, count, context);
    }
    scratch_close(&items);
    return status;
}

pfa_status pfa_read_with(pfa_array *array, size_t first, size_t count, pfa_each_fn *fn,
                         void *context)
{
    if (array && is_watched(*array))
        return pfa_watched_read_with(array, first, count, fn, context, THIS_CALL);
    pfa_status status = array ? check_range(*array, first, count) : PFA_EINVAL;
    if (status != PFA_OK || !fn)
        return status != PFA_OK ? status : PFA_EINVAL;
    if (count == 0)
        return PFA_OK;
    if (is_only_handle(*array) && is_leaf(*array))
        return fn(slot_of(store_of(*array), first), first, count, context);
    return lend_copies(*array, first, first + count, fn, context);
}
