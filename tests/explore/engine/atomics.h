/* The memory model's entry points for the rest of the engine. The others are in entry.h. */
#ifndef EXPLORE_ATOMICS_H
#define EXPLORE_ATOMICS_H

#include "engine/entry.h"

void atomics_reset(void);

/* A relaxed load that is never stale: what the kernel does with a futex. */
uint32_t atomics_load_newest(const uint32_t *place, const struct explore_site *site);

#endif
