#include "elements.h"

#include <stdlib.h>
#include <string.h>

#include "support/test.h"

static unsigned char byte_of(number which, size_t at)
{
    return (unsigned char)(at == 0 ? which : at == 1 ? which >> 8 : which * (2 * at + 1) + at);
}

long element_number(const struct elements *elements, const void *element)
{
    const unsigned char *bytes = element;
    number which = (number)(bytes[0] | (elements->type.size > 1 ? bytes[1] << 8 : 0));
    for (size_t at = 2; at < elements->type.size; at++)
        if (bytes[at] != byte_of(which, at))
            return -1;
    if (which >= NUMBERS)
        return -1;
    int references = atomic_load_explicit(&elements->references[which], memory_order_relaxed);
    return elements->type.retain && references <= 0 ? -1 : which;
}

/* Relaxed, so that the ledger lends the library no ordering. */
static void count(struct elements *elements, number which, int change)
{
    if (elements->type.retain)
        atomic_fetch_add_explicit(&elements->references[which], change, memory_order_relaxed);
}

static void hook(struct elements *elements, const void *element, int change)
{
    long which = element_number(elements, element);
    if (which < 0 || (elements->type.align && (uintptr_t)element % elements->type.align != 0))
        elements->hook_faults++;
    else
        count(elements, (number)which, change);
}

static void retain(const void *element, void *context)
{
    hook(context, element, 1);
}

static void release(const void *element, void *context)
{
    hook(context, element, -1);
}

struct elements *elements_new(size_t size, size_t align, bool hooks)
{
    struct elements *elements = calloc(1, sizeof *elements);
    if (!elements)
        abort();
    heap_init(&elements->heap);
    elements->type = (pfa_type){.size = size,
                                .align = align,
                                .retain = hooks ? retain : NULL,
                                .release = hooks ? release : NULL,
                                .context = elements,
                                .allocator = &elements->heap.allocator};
    return elements;
}

void elements_finish(struct elements *elements)
{
    assert_int_equal(elements->hook_faults, 0);
    assert_int_equal(elements->heap.bytes, 0);
    for (size_t which = 0; which < NUMBERS; which++)
        assert_int_equal(elements->references[which], 0);
    free(elements);
}

number random_number(const struct elements *elements, uint64_t *random)
{
    return (number)random_below(random, elements->type.size > 1 ? NUMBERS : 256);
}

void element_make(struct elements *elements, number which, void *out)
{
    for (size_t at = 0; at < elements->type.size; at++)
        ((unsigned char *)out)[at] = byte_of(which, at);
    count(elements, which, 1);
}

void element_drop(struct elements *elements, number which)
{
    count(elements, which, -1);
}
