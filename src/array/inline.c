/* The exported copy of each inline function in the public headers. */
#define PFA_INLINE extern inline __attribute__((always_inline))
#include <pfarray.h>

_Static_assert(sizeof(pfa_array) == 16, "a handle travels in two registers");
