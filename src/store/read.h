/* Reading any version, while other threads write. The caller has checked the bounds. */
#ifndef PFA_STORE_READ_H
#define PFA_STORE_READ_H

#include "store/handle.h"

/* Neither runs a hook: the elements are on loan from `array`. */
void pfa_store_get(pfa_array array, size_t index, void *out);
void pfa_store_read(pfa_array array, size_t first, size_t count, void *out);

#endif
