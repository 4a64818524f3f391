/* This relies on glibc's malloc. Under another, such as a sanitizer's, times are still right but
 * the bytes from malloc count as 0. */
#include "heap.h"

#include <malloc.h>
#include <stdlib.h>
#include <sys/mman.h>
#include <unistd.h>

/* From this size on, the default allocator does not use malloc. */
#define HUGE_PAGE ((size_t)2 << 20)

#define HEAP_SPACE ((size_t)4 << 30)

static size_t mapped_bytes;

/* Grows the heap by address space only, marks that for huge pages, and gives it back to malloc. */
void heap_prepare(void)
{
    if (!mallopt(M_MMAP_MAX, 0) || !mallopt(M_TRIM_THRESHOLD, -1))
        return;
    void *block = malloc(HEAP_SPACE);
    uintptr_t page = (uintptr_t)sysconf(_SC_PAGESIZE);
    if (block)
        madvise((void *)((uintptr_t)block & ~(page - 1)), HEAP_SPACE, MADV_HUGEPAGE);
    free(block);
}

static void *allocate_counted(size_t size, size_t align, void *context)
{
    (void)context;
    const pfa_allocator *inner = pfa_default_allocator();
    void *block = inner->allocate(size, align, inner->context);
    if (block && size >= HUGE_PAGE)
        mapped_bytes += size;
    return block;
}

static void deallocate_counted(void *block, size_t size, size_t align, void *context)
{
    (void)context;
    const pfa_allocator *inner = pfa_default_allocator();
    inner->deallocate(block, size, align, inner->context);
    if (size >= HUGE_PAGE)
        mapped_bytes -= size;
}

const pfa_allocator heap_counting_allocator = {.allocate = allocate_counted,
                                               .deallocate = deallocate_counted};

size_t heap_bytes(void)
{
    struct mallinfo2 info = mallinfo2();
    return info.uordblks + info.hblkhd + mapped_bytes;
}
