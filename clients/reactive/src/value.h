/* The library's own quick forms of the calls on values. */
#ifndef PFR_VALUE_H
#define PFR_VALUE_H

#include <pfreactive.h>

#define NO_VALUE ((pfr_value){.kind = PFR_NONE})

static inline pfr_value error_value(pfr_status code)
{
    return (pfr_value){.kind = PFR_ERROR, .error = code};
}

static inline bool is_boxed(pfr_value value)
{
    return value.kind == PFR_BYTES || value.kind == PFR_OBJECT;
}

static inline pfr_value retain(pfr_value value)
{
    return is_boxed(value) ? pfr_retain(value) : value;
}

static inline void release(pfr_value value)
{
    if (is_boxed(value))
        pfr_release(value);
}

#endif
