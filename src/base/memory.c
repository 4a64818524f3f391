/* The default allocator.
 *
 * For a large array, faulting fresh pages in costs more than copying the elements, and random
 * access is ruled by TLB misses. So large blocks are mapped on huge pages, and a few freed ones
 * wait on a shelf for reuse. Any thread takes from and puts on the shelf, with no lock. */
#include "base/memory.h"

#include <stdlib.h>
#include <sys/mman.h>

#include "base/atomic.h"

#define HUGE_PAGE ((size_t)2 << 20)
#define SIZE_STEP (HUGE_PAGE / 8)
#define SHELF_PLACES 8
#define SHELF_BYTES ((size_t)128 << 20)

/* Each place holds 0, or a block's address plus its size in steps, which fits in the bits that the
 * alignment leaves clear. */
static uintptr_t shelf[SHELF_PLACES];
static size_t shelved_bytes;
static unsigned next_eviction;

static size_t shelved_size(uintptr_t shelved)
{
    return shelved % HUGE_PAGE * SIZE_STEP;
}

static void *take_down(uintptr_t shelved)
{
    shared_fetch_sub(&shelved_bytes, shelved_size(shelved), RELAXED);
    return (void *)(shelved - shelved % HUGE_PAGE);
}

static void replace_shelved(size_t place, uintptr_t shelved)
{
    /* [SHELF] Whoever takes a block down sees its last owner finished with it. */
    uintptr_t evicted = shared_exchange(&shelf[place], shelved, ACQ_REL);
    if (evicted)
        munmap(take_down(evicted), shelved_size(evicted));
}

static void *take_from_shelf(size_t size)
{
    for (size_t place = 0; place < SHELF_PLACES; place++) {
        uintptr_t shelved = shared_load(&shelf[place], RELAXED);
        if (shelved_size(shelved) == size &&
            shared_cas(&shelf[place], &shelved, 0, ACQUIRE, RELAXED)) /* [SHELF] */
            return take_down(shelved);
    }
    return NULL;
}

static size_t place_to_fill(void)
{
    for (size_t place = 0; place < SHELF_PLACES; place++)
        if (!shared_load(&shelf[place], RELAXED))
            return place;
    return shared_fetch_add(&next_eviction, 1, RELAXED) % SHELF_PLACES;
}

/* If that overfills the shelf, the other blocks go first. */
static void put_on_shelf(void *block, size_t size)
{
    size_t place = place_to_fill();
    shared_fetch_add(&shelved_bytes, size, RELAXED);
    replace_shelved(place, (uintptr_t)block + size / SIZE_STEP);
    for (size_t k = 1; k <= SHELF_PLACES && shared_load(&shelved_bytes, RELAXED) > SHELF_BYTES; k++)
        replace_shelved((place + k) % SHELF_PLACES, 0);
}

void pfa_trim(void)
{
    for (size_t place = 0; place < SHELF_PLACES; place++)
        replace_shelved(place, 0);
}

/* The sanitizers can check only what comes from malloc. */
static bool is_mapped(size_t size)
{
    return size >= HUGE_PAGE && !ADDRESS_SANITIZER;
}

/* Eight sizes to each doubling, so that blocks of about one size can stand in for each other. */
static size_t mapped_size(size_t size)
{
    return round_up(size, (size_t)1 << (floor_log2(size) - 3));
}

static void *map_aligned(size_t size)
{
    char *start =
        mmap(NULL, size + HUGE_PAGE, PROT_READ | PROT_WRITE, MAP_PRIVATE | MAP_ANONYMOUS, -1, 0);
    if (start == MAP_FAILED)
        return NULL;
    size_t lead = round_up((uintptr_t)start, HUGE_PAGE) - (uintptr_t)start;
    if (lead)
        munmap(start, lead);
    munmap(start + lead + size, HUGE_PAGE - lead);
#ifdef MADV_HUGEPAGE
    madvise(start + lead, size, MADV_HUGEPAGE);
#endif
    return start + lead;
}

static void *try_allocate(size_t size, size_t align)
{
    void *block = NULL;
    if (is_mapped(size)) {
        block = take_from_shelf(mapped_size(size));
        return block ? block : map_aligned(mapped_size(size));
    }
    if (align <= _Alignof(max_align_t))
        return malloc(size);
    return posix_memalign(&block, align, size) == 0 ? block : NULL;
}

static void *default_allocate(size_t size, size_t align, void *context)
{
    (void)context;
    if (size > PTRDIFF_MAX || align > HUGE_PAGE)
        return NULL;
    void *block = try_allocate(size, align);
    if (likely(block) || shared_load(&shelved_bytes, RELAXED) == 0)
        return block;
    pfa_trim();
    return try_allocate(size, align);
}

static void default_deallocate(void *block, size_t size, size_t align, void *context)
{
    (void)align;
    (void)context;
    if (!is_mapped(size))
        free(block);
    else if (mapped_size(size) <= SHELF_BYTES)
        put_on_shelf(block, mapped_size(size));
    else
        munmap(block, mapped_size(size));
}

const pfa_allocator *pfa_default_allocator(void)
{
    static const pfa_allocator allocator = {.allocate = default_allocate,
                                            .deallocate = default_deallocate};
    return &allocator;
}

void *pfa_allocate(const pfa_type *type, size_t size, size_t align)
{
    const pfa_allocator *own = type->allocator;
    return own ? own->allocate(size, align, own->context) : default_allocate(size, align, NULL);
}

void pfa_deallocate(const pfa_type *type, void *block, size_t size, size_t align)
{
    const pfa_allocator *own = type->allocator;
    if (own)
        own->deallocate(block, size, align, own->context);
    else
        default_deallocate(block, size, align, NULL);
}
