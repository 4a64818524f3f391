/* Read-only zeros for watched handles to point at. They take address space but no memory, and are
 * never unmapped, so the inline code is safe with a watched handle even after its release. */
#ifndef PFA_WATCH_ZEROS_H
#define PFA_WATCH_ZEROS_H

#include <stddef.h>
#include <stdint.h>

/* Addresses repeat after this many generations. */
#define ZERO_GENERATIONS (1U << 20)

/* An address with zeros for a store's header before it, and for any inline get of `length` elements
 * of `size` bytes after it. It differs from generation to generation. NULL when out of memory. */
void *pfa_zeros(size_t length, size_t size, uint32_t generation);

#endif
