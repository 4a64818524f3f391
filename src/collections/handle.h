/* Failed handles, for the collections to return, and how they name their calls. */
#ifndef PFA_COLLECTIONS_HANDLE_H
#define PFA_COLLECTIONS_HANDLE_H

#include <pfarray.h>

static inline pfa_array handle_or_failure(pfa_array array, pfa_status status)
{
    return status == PFA_OK ? array : pfa_failure(status);
}

/* The same, for a handle that nobody else would release. */
static inline pfa_array release_on_failure(pfa_array array, pfa_status status)
{
    if (status != PFA_OK)
        pfa_release(array);
    return handle_or_failure(array, status);
}

/* Cost mode and check mode set the top bit of the version in every handle that has storage. */
static inline bool may_be_watched(const void *handle)
{
    const pfa_array *array = handle;
    return __builtin_expect(!array || !array->private_values || array->private_word & 1U << 31, 0);
}

static inline void end_call(const bool *began)
{
    if (__builtin_expect(*began, 0))
        pfa_call_end();
}

/* To begin a public function with, so that the modes name it and its caller's line rather than what
 * it does inside. `handle` points to one of its handles, or is NULL. */
#define AS_ONE_CALL(handle) AS_CALL_OF(__func__, handle)
#define AS_CALL_OF(function, handle)                              \
    __attribute__((cleanup(end_call), unused)) const bool began = \
        may_be_watched(handle) && pfa_call_begin(function, __builtin_return_address(0))

#endif
