/* The checks of arguments that the public operations share. */
#ifndef PFA_ARRAY_CHECK_H
#define PFA_ARRAY_CHECK_H

#include "store/handle.h"
#include "watch/watch.h"

static inline pfa_status check_range(pfa_array array, size_t first, size_t count)
{
    if (pfa_error(array) != PFA_OK)
        return pfa_error(array);
    size_t length = pfa_length(array);
    return first <= length && count <= length - first ? PFA_OK : PFA_ERANGE;
}

/* The same, for a range that is to be copied to or from `items`. */
static inline pfa_status check_items(pfa_array array, size_t first, size_t count, const void *items)
{
    pfa_status status = check_range(array, first, count);
    return status == PFA_OK && count > 0 && !items ? PFA_EINVAL : status;
}

/* Zero bytes may mean nothing to an element's hooks. */
static inline bool is_usable_fill(const pfa_type *type, const void *fill)
{
    return fill || !has_hooks(type);
}

/* The first failure of the two, or PFA_EINVAL if both have types, of different sizes. */
static inline pfa_status check_pair(pfa_array a, pfa_array b)
{
    if (pfa_error(a) != PFA_OK || pfa_error(b) != PFA_OK)
        return pfa_error(a) != PFA_OK ? pfa_error(a) : pfa_error(b);
    bool differ =
        has_store(a) && has_store(b) && store_of(a)->type->size != store_of(b)->type->size;
    return differ ? PFA_EINVAL : PFA_OK;
}

#endif
