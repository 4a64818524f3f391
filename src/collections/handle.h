/* Failed handles, for the collections to return. */
#ifndef PFA_COLLECTIONS_HANDLE_H
#define PFA_COLLECTIONS_HANDLE_H

#include <pfarray.h>

/* What pfa_error reads back as `status`. */
static inline pfa_array failed_handle(pfa_status status)
{
    return (pfa_array){NULL, (uint32_t)status};
}

static inline pfa_array handle_or_failure(pfa_array array, pfa_status status)
{
    return status == PFA_OK ? array : failed_handle(status);
}

/* The same, for a handle that nobody else would release. */
static inline pfa_array release_on_failure(pfa_array array, pfa_status status)
{
    if (status != PFA_OK)
        pfa_release(array);
    return handle_or_failure(array, status);
}

#endif
