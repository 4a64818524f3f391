#include "heap.h"

#include <limits.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

/* Lies just before each block. */
struct label {
    size_t size, align;
};

/* An odd multiple of the alignment where it can be, so that a block has no more than was asked. */
static size_t label_space(size_t align)
{
    return align < sizeof(struct label) ? sizeof(struct label) : align;
}

static void *allocate(size_t size, size_t align, void *context)
{
    struct heap *heap = context;
    size_t space = label_space(align);
    void *start = NULL;
    if (atomic_fetch_sub_explicit(&heap->allowed, 1, memory_order_relaxed) <= 0 ||
        posix_memalign(&start, 2 * space, space + size) != 0)
        return NULL;
    atomic_fetch_add_explicit(&heap->bytes, size, memory_order_relaxed);
    atomic_fetch_add_explicit(&heap->allocated, size, memory_order_relaxed);
    struct label *block = (void *)((char *)start + space);
    block[-1] = (struct label){size, align};
    return memset(block, 0xA5, size); /* nothing may count on zeroed memory */
}

static void deallocate(void *block, size_t size, size_t align, void *context)
{
    struct heap *heap = context;
    const struct label *label = (struct label *)block - 1;
    if (label->size != size || label->align != align) {
        fprintf(stderr, "a block of %zu bytes aligned to %zu was freed as %zu aligned to %zu\n",
                label->size, label->align, size, align);
        abort();
    }
    atomic_fetch_sub_explicit(&heap->bytes, size, memory_order_relaxed);
    free((char *)block - label_space(align));
}

void heap_init(struct heap *heap)
{
    *heap = (struct heap){
        .allocator = {.allocate = allocate, .deallocate = deallocate, .context = heap},
        .allowed = LONG_MAX,
    };
}

void heap_fail_after(struct heap *heap, size_t allowed)
{
    heap->allowed = (long)allowed;
}

void heap_never_fail(struct heap *heap)
{
    heap->allowed = LONG_MAX;
}
