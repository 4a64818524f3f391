/* A call that a program made of the library, for reports to name. */
#ifndef PFA_COST_CALL_H
#define PFA_COST_CALL_H

#include <string.h>

#include "base/compiler.h"

struct call {
    const char *function;
    const void *from; /* the return address */
};

/* To be written in the public function itself. */
#define THIS_CALL ((struct call){__func__, __builtin_return_address(0)})

/* From pfa_call_begin to pfa_call_end. All zero at other times. */
extern THREAD_LOCAL struct call pfa_outer_call;

/* The call to name in a report about `call`, which is under way. */
static inline struct call reported(struct call call)
{
    return pfa_outer_call.function ? pfa_outer_call : call;
}

/* Returns the outer call that there was, to be put back in the same way. */
static inline struct call swap_outer_call(struct call call)
{
    struct call before = pfa_outer_call;
    pfa_outer_call = call;
    return before;
}

/* The operation, as "update" is for pfa_update and for the pfa_miss_update of a typed array.
 * Another library's function keeps its whole name. */
static inline const char *operation_of(struct call call)
{
    const char *name = call.function;
    return name + (strncmp(name, "pfa_miss_", 9) == 0 ? 9 : strncmp(name, "pfa_", 4) == 0 ? 4 : 0);
}

#endif
