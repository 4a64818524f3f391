/* A call that a program made of the library, for reports to name. */
#ifndef PFA_COST_CALL_H
#define PFA_COST_CALL_H

#include <string.h>

struct call {
    const char *function;
    const void *from; /* the return address */
};

/* To be written in the public function itself. */
#define THIS_CALL ((struct call){__func__, __builtin_return_address(0)})

/* The operation, as "update" is for pfa_update and for the pfa_miss_update of a typed array. */
static inline const char *operation_of(struct call call)
{
    return call.function + strlen(strncmp(call.function, "pfa_miss_", 9) ? "pfa_" : "pfa_miss_");
}

#endif
