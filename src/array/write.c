/* The public writes of many elements. Each describes one edit. */
#include "array/check.h"
#include "base/memory.h"
#include "store/edit.h"
#include "store/read.h"

/* An edit that changes nothing makes no version, and so works on an array of no type too. */
static pfa_status commit(pfa_array *array, const struct edit *edit)
{
    if (edit->count == 0 && edit->length == pfa_length(*array))
        return PFA_OK;
    return pfa_miss_finish(array, pfa_edit(*array, CONSUMED, edit));
}

/* Whether `kept` of the array's elements can have `added` more after them. */
static pfa_status check_growth(pfa_array array, size_t kept, size_t added)
{
    if (added == 0)
        return PFA_OK;
    if (added > PFA_MAX_LENGTH)
        return PFA_ETOOBIG;
    return has_store(array) ? pfa_store_check(store_of(array)->type, kept + added) : PFA_EINVAL;
}

pfa_status pfa_write(pfa_array *array, size_t first, size_t count, const void *items)
{
    if (array && is_watched(*array))
        return pfa_watched_write(array, first, count, items, THIS_CALL);
    pfa_status status = array ? check_items(*array, first, count, items) : PFA_EINVAL;
    if (status != PFA_OK)
        return status;
    struct edit edit = {
        .length = pfa_length(*array), .count = count, .first = first, .items = items};
    return commit(array, &edit);
}

static pfa_status check_scatter(pfa_array array, size_t count, const size_t *indices,
                                const void *items)
{
    if (pfa_error(array) != PFA_OK || count == 0)
        return pfa_error(array);
    if (!indices || !items)
        return PFA_EINVAL;
    pfa_status status = has_store(array) ? check_growth(array, 0, count) : PFA_ERANGE;
    for (size_t k = 0; k < count && status == PFA_OK; k++)
        status = indices[k] < pfa_length(array) ? PFA_OK : PFA_ERANGE;
    return status;
}

pfa_status pfa_scatter(pfa_array *array, size_t count, const size_t *indices, const void *items)
{
    if (array && is_watched(*array))
        return pfa_watched_scatter(array, count, indices, items, THIS_CALL);
    pfa_status status = array ? check_scatter(*array, count, indices, items) : PFA_EINVAL;
    if (status != PFA_OK)
        return status;
    struct edit edit = {
        .length = pfa_length(*array), .count = count, .indices = indices, .items = items};
    return commit(array, &edit);
}

static pfa_status extend(pfa_array *array, size_t added, const void *fill)
{
    size_t length = pfa_length(*array);
    pfa_status status = check_growth(*array, length, added);
    if (status != PFA_OK)
        return status;
    const pfa_type *type = store_of(*array)->type;
    if (!is_usable_fill(type, fill))
        return PFA_EINVAL;
    struct scratch item;
    if (!scratch_open(&item, type, type->size))
        return PFA_ENOMEM;
    elements_fill(item.bytes, fill, 1, type->size);
    struct edit edit = {.length = length + added,
                        .count = added,
                        .first = length,
                        .items = item.bytes,
                        .repeats = true};
    status = commit(array, &edit);
    scratch_close(&item);
    return status;
}

pfa_status pfa_resize(pfa_array *array, size_t length, const void *fill)
{
    if (array && is_watched(*array))
        return pfa_watched_resize(array, length, fill, THIS_CALL);
    pfa_status status = array ? pfa_error(*array) : PFA_EINVAL;
    if (status != PFA_OK)
        return status;
    if (length > pfa_length(*array))
        return extend(array, length - pfa_length(*array), fill);
    return commit(array, &(struct edit){.length = length});
}

/* Makes `edit` also write the array's last `shifted` elements, after its own items. */
static pfa_status commit_shifting(pfa_array *array, struct edit edit, size_t shifted)
{
    const pfa_type *type = store_of(*array)->type;
    struct scratch items;
    if (!scratch_open(&items, type, (edit.count + shifted) * type->size))
        return PFA_ENOMEM;
    if (edit.count > 0)
        memcpy(items.bytes, edit.items, edit.count * type->size);
    pfa_store_read(*array, pfa_length(*array) - shifted, shifted,
                   items.bytes + edit.count * type->size);
    edit.items = items.bytes;
    edit.count += shifted;
    pfa_status status = commit(array, &edit);
    scratch_close(&items);
    return status;
}

pfa_status pfa_splice(pfa_array *array, size_t first, size_t removed, size_t count,
                      const void *items)
{
    if (array && is_watched(*array))
        return pfa_watched_splice(array, first, removed, count, items, THIS_CALL);
    pfa_status status = array ? check_range(*array, first, removed) : PFA_EINVAL;
    if (status != PFA_OK)
        return status;
    size_t kept = pfa_length(*array) - removed;
    status = count > 0 && !items ? PFA_EINVAL : check_growth(*array, kept, count);
    if (status != PFA_OK)
        return status;
    struct edit edit = {.length = kept + count, .count = count, .first = first, .items = items};
    size_t shifted = count == removed ? 0 : kept - first;
    return shifted ? commit_shifting(array, edit, shifted) : commit(array, &edit);
}
