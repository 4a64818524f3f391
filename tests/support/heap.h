/* An allocator that counts, checks what it is given back, and fails on demand, on any thread. */
#ifndef TESTS_SUPPORT_HEAP_H
#define TESTS_SUPPORT_HEAP_H

#include <pfarray.h>
#include <stdatomic.h>

struct heap {
    pfa_allocator allocator;
    atomic_size_t bytes;     /* held now */
    atomic_size_t allocated; /* bytes ever handed out: a measure of copying that needs no clock */
    atomic_long allowed;     /* allocations left before they fail */
};

void heap_init(struct heap *heap);

/* Lets `allowed` more allocations succeed, and fails all after them. */
void heap_fail_after(struct heap *heap, size_t allowed);
void heap_never_fail(struct heap *heap);

#endif
