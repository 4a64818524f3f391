/* Plain C arrays to time pfarray against: no bounds checks, no versions, no counts.
 *
 * They come from pfarray's own allocator, so both sides of a comparison get the same page size and
 * the same reuse of freed blocks. */
#ifndef EXAMPLES_PLAIN_H
#define EXAMPLES_PLAIN_H

#include "must.h"

#include <string.h>

enum { PLAIN_ALIGN = _Alignof(max_align_t) };

static inline size_t plain_bytes(size_t length)
{
    return (length ? length : 1) * sizeof(int32_t);
}

static inline int32_t *plain_allocate(size_t length)
{
    const pfa_allocator *allocator = pfa_default_allocator();
    int32_t *items = allocator->allocate(plain_bytes(length), PLAIN_ALIGN, allocator->context);
    must(items ? PFA_OK : PFA_ENOMEM);
    return items;
}

static inline int32_t *plain_new(size_t length, int32_t fill)
{
    int32_t *items = plain_allocate(length);
    if (fill == 0 || fill == -1)
        return memset(items, fill, length * sizeof *items);
    for (size_t index = 0; index < length; index++)
        items[index] = fill;
    return items;
}

static inline int32_t *plain_from(size_t length, const int32_t *items)
{
    return memcpy(plain_allocate(length), items, length * sizeof *items);
}

static inline void plain_free(int32_t *items, size_t length)
{
    const pfa_allocator *allocator = pfa_default_allocator();
    allocator->deallocate(items, plain_bytes(length), PLAIN_ALIGN, allocator->context);
}

#endif
