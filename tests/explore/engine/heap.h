/* The memory that a run allocates. The allocating functions are in entry.h. */
#ifndef EXPLORE_HEAP_H
#define EXPLORE_HEAP_H

#include <stddef.h>

void heap_reset(void);

/* What is wrong with using these bytes, or NULL. */
const char *heap_misuse(const void *place, size_t size);

/* Zeroed memory for the engine itself, which lasts for ever. */
__attribute__((returns_nonnull)) void *reserve(size_t size);

#endif
