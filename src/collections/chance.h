/* Numbers that nobody outside the process can predict. Each thread has a generator of its own.
 *
 * Cost mode must price a computation the same every time, so there each result is a fixed function
 * of `situation`. Otherwise that is ignored. */
#ifndef PFA_COLLECTIONS_CHANCE_H
#define PFA_COLLECTIONS_CHANCE_H

#include <stdint.h>

/* For seeds: learning one tells nothing of the others. */
uint64_t pfa_chance_secret(uint64_t situation);

/* Quicker, for choices that need only be independent of the caller's. */
uint64_t pfa_chance(uint64_t situation);

#endif
