/* The public operations on handles themselves. */
#include "store/handle.h"
#include "watch/watch.h"

pfa_array pfa_retain(pfa_array array)
{
    if (is_watched(array))
        return pfa_watched_retain(array, THIS_CALL);
    if (has_store(array))
        pfa_handle_retain(array);
    return array;
}

void pfa_release(pfa_array array)
{
    if (is_watched(array))
        pfa_watched_release(array, THIS_CALL);
    else if (has_store(array))
        pfa_handle_release(array);
}

const pfa_type *pfa_type_of(pfa_array array)
{
    if (is_watched(array))
        return pfa_watched_type_of(array, THIS_CALL);
    return has_store(array) ? store_of(array)->type : NULL;
}

bool pfa_is_leaf(pfa_array array)
{
    return has_store(array) ? is_leaf(real_handle(array, THIS_CALL)) : pfa_error(array) == PFA_OK;
}

static pfa_array nested(const void *element)
{
    pfa_array array;
    memcpy(&array, element, sizeof array);
    return array;
}

void pfa_nested_retain(const void *element, void *context)
{
    (void)context;
    pfa_array same_bits = pfa_retain(nested(element));
    (void)same_bits;
}

void pfa_nested_release(const void *element, void *context)
{
    (void)context;
    pfa_release(nested(element));
}
