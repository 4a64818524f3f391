/* Included ahead of the library's own sources: a load and a plain store in place of each CAS. */
#include "base/atomic.h"
#include "faults.h"

#undef shared_cas
#define shared_cas(place, expected, value, order, failure_order)                            \
    (!is_planted("split-cas")                                                               \
         ? __atomic_compare_exchange_n(place, expected, value, false, order, failure_order) \
     : shared_load(place, ACQUIRE) == *(expected)                                           \
         ? (open_window(), shared_store(place, value, RELEASE), true)                       \
         : (*(expected) = shared_load(place, ACQUIRE), false))
