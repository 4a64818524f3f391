/* Making arrays that share no storage. */
#include "array/make.h"

#include "array/check.h"
#include "store/read.h"

/* The caller must fill in the elements, and then finish. */
static pfa_array begin(const pfa_type *type, size_t length)
{
    pfa_status status = pfa_store_check(type, length);
    if (status != PFA_OK)
        return pfa_failure(status);
    struct store *store = pfa_store_create(type, length);
    return store ? handle_make(store, 0, length) : pfa_failure(PFA_ENOMEM);
}

static pfa_array finish(pfa_array array)
{
    elements_retain(store_of(array)->type, array.private_values, pfa_length(array));
    return array;
}

/* For a call whose other arguments are known to be bad: a fault in these comes first. */
static pfa_array refuse(const pfa_type *type, size_t length)
{
    pfa_status status = pfa_store_check(type, length);
    return pfa_failure(status != PFA_OK ? status : PFA_EINVAL);
}

pfa_array pfa_new(const pfa_type *type, size_t length, const void *fill)
{
    if (!type || (length > 0 && !is_usable_fill(type, fill)))
        return refuse(type, length);
    pfa_array array = begin(type, length);
    if (!has_store(array))
        return array;
    elements_fill(array.private_values, fill, length, type->size);
    return watch_if_asked(finish(array), THIS_CALL);
}

static pfa_array from_items(const pfa_type *type, size_t length, const void *items)
{
    if (!type || (length > 0 && !items))
        return refuse(type, length);
    pfa_array array = begin(type, length);
    if (!has_store(array) || length == 0)
        return array;
    memcpy(array.private_values, items, length * type->size);
    return finish(array);
}

pfa_array pfa_from(const pfa_type *type, size_t length, const void *items)
{
    return watch_if_asked(from_items(type, length, items), THIS_CALL);
}

pfa_array pfa_first_push(const pfa_type *type, const void *value, struct call call)
{
    pfa_array array = from_items(type, 1, value);
    return has_store(array) && seal_modes() ? pfa_watch_first_push(array, call) : array;
}

pfa_array pfa_slice(pfa_array array, size_t first, size_t count)
{
    if (is_watched(array))
        return pfa_watched_slice(array, first, count, THIS_CALL);
    pfa_status status = check_range(array, first, count);
    if (status != PFA_OK || !has_store(array))
        return pfa_failure(status);
    pfa_array slice = begin(store_of(array)->type, count);
    if (!has_store(slice))
        return slice;
    pfa_store_read(array, first, count, slice.private_values);
    return finish(slice);
}

pfa_array pfa_copy(pfa_array array)
{
    if (is_watched(array))
        return pfa_watched_slice(array, 0, pfa_length(array), THIS_CALL);
    return pfa_slice(array, 0, pfa_length(array));
}

pfa_array pfa_concat(pfa_array a, pfa_array b)
{
    if (is_watched(a) || is_watched(b))
        return pfa_watched_concat(a, b, THIS_CALL);
    pfa_status status = check_pair(a, b);
    if (status != PFA_OK)
        return pfa_failure(status);
    if (!has_store(a) || !has_store(b))
        return pfa_copy(has_store(a) ? a : b);
    const pfa_type *type = store_of(a)->type;
    if (has_hooks(type) != has_hooks(store_of(b)->type))
        return pfa_failure(PFA_EINVAL);
    pfa_array both = begin(type, pfa_length(a) + pfa_length(b));
    if (!has_store(both))
        return both;
    pfa_store_read(a, 0, pfa_length(a), both.private_values);
    pfa_store_read(b, 0, pfa_length(b), slot_of(store_of(both), pfa_length(a)));
    return finish(both);
}
