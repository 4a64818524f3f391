/* The one way of making an array that has no public name. */
#ifndef PFA_ARRAY_MAKE_H
#define PFA_ARRAY_MAKE_H

#include "watch/watch.h"

/* What a push onto the all-zero handle gives. */
pfa_array pfa_first_push(const pfa_type *type, const void *value, struct call call);

#endif
