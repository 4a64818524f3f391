/* Getting memory on behalf of an element type, from its allocator. */
#ifndef PFA_BASE_MEMORY_H
#define PFA_BASE_MEMORY_H

#include <pfarray.h>

#include "base/compiler.h"

/* NULL when out of memory. */
void *pfa_allocate(const pfa_type *type, size_t size, size_t align);
void pfa_deallocate(const pfa_type *type, void *block, size_t size, size_t align);

/* The alignment of the type's elements, with the default filled in. */
static inline size_t type_align(const pfa_type *type)
{
    return type->align ? type->align : min_size(type->size & -type->size, 16);
}

/* Space for elements that lasts for one call: on the stack if they are few. */
struct scratch {
    _Alignas(CACHE_LINE) unsigned char local[448];
    unsigned char *bytes;
    const pfa_type *type;
    size_t size;
};

/* Makes `bytes` point at `size` bytes aligned for `type` and for any integer. If that succeeds,
 * scratch_close must follow. */
static inline bool scratch_open(struct scratch *scratch, const pfa_type *type, size_t size)
{
    bool fits = size <= sizeof scratch->local && (type->align <= CACHE_LINE || size == 0);
    scratch->type = type;
    scratch->size = size;
    scratch->bytes = fits ? scratch->local : pfa_allocate(type, size, max_size(type->align, 16));
    return scratch->bytes != NULL;
}

static inline void scratch_close(struct scratch *scratch)
{
    const pfa_type *type = scratch->type;
    if (scratch->bytes != scratch->local)
        pfa_deallocate(type, scratch->bytes, scratch->size, max_size(type->align, 16));
}

#endif
