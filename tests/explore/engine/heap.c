/* A heap that never reuses memory within a run, leaves a gap after each block, and fills new and
 * freed blocks with junk. Mappings come from a range of their own, and are tracked in larger units.
 */
#include "engine/heap.h"

#include <string.h>
#include <sys/mman.h>

#include "engine/report.h"
#include "engine/shadow.h"

#define HEAP_SIZE ((size_t)4 << 20)
#define GAP ((size_t)32)
#define JUNK 0xA5

#define MAP_ALIGN ((size_t)2 << 20)
#define MAP_UNIT ((size_t)256 << 10)
#define MAP_SIZE ((size_t)1 << 30)

enum state { UNALLOCATED, ALLOCATED, FREED };

struct region {
    unsigned char *start;
    uint8_t *states; /* one for each unit */
    size_t size, used;
    unsigned unit_shift;
};

static struct region heap = {.size = HEAP_SIZE};
static struct region maps = {.size = MAP_SIZE, .unit_shift = __builtin_ctzl(MAP_UNIT)};
static size_t blocks_held;

void *reserve(size_t size)
{
    void *start = mmap(NULL, size, PROT_READ | PROT_WRITE,
                       MAP_PRIVATE | MAP_ANONYMOUS | MAP_NORESERVE, -1, 0);
    if (start == MAP_FAILED)
        report_fatal("out of memory");
    return start;
}

static size_t aligned(size_t size, size_t align)
{
    return (size + align - 1) / align * align;
}

static void region_reset(struct region *region)
{
    if (!region->start) {
        uintptr_t start = (uintptr_t)reserve(region->size + MAP_ALIGN);
        region->start = (unsigned char *)aligned(start, MAP_ALIGN);
        region->states = reserve(region->size >> region->unit_shift);
    }
    memset(region->states, UNALLOCATED, region->used >> region->unit_shift);
    region->used = 0;
}

void heap_reset(void)
{
    region_reset(&heap);
    region_reset(&maps);
    blocks_held = 0;
}

static size_t offset_in(const struct region *region, const void *place)
{
    return (uintptr_t)place - (uintptr_t)region->start;
}

static void mark(struct region *region, const void *start, size_t size, enum state state)
{
    memset(region->states + (offset_in(region, start) >> region->unit_shift), (int)state,
           size >> region->unit_shift);
}

static void *take(struct region *region, size_t align, size_t size, size_t gap)
{
    size_t offset = aligned(region->used + gap, align);
    if (size > region->size || offset + size + gap > region->size)
        explore_fail("the run allocates more than %zu bytes", region->size);
    region->used = offset + size;
    mark(region, region->start + offset, size, ALLOCATED);
    blocks_held++;
    return region->start + offset;
}

const char *heap_misuse(const void *place, size_t size)
{
    const struct region *region = offset_in(&heap, place) < HEAP_SIZE ? &heap : &maps;
    size_t first = offset_in(region, place);
    if (first >= region->size)
        return NULL;
    uint8_t state = region->states[first >> region->unit_shift];
    if (state == ALLOCATED)
        state = region->states[(first + size - 1) >> region->unit_shift];
    return state == ALLOCATED ? NULL : state == FREED ? "use after free" : "access out of bounds";
}

void *explore_allocate(size_t align, size_t size)
{
    return memset(take(&heap, align < WORD ? WORD : align, size, GAP), JUNK, size);
}

void *explore_allocate_zeros(size_t size)
{
    return explore_fill(explore_allocate(16, size), 0, size);
}

void explore_free(void *block)
{
    if (!block)
        return;
    size_t offset = offset_in(&heap, block);
    if (offset - 1 >= heap.used || heap.states[offset] != ALLOCATED ||
        heap.states[offset - 1] != UNALLOCATED)
        explore_fail("bad free: the block is not allocated, or was freed before");
    size_t size = 0;
    while (heap.states[offset + size] == ALLOCATED)
        size++;
    shadow_discard(block, size, __builtin_return_address(0));
    mark(&heap, block, size, FREED);
    memset(block, JUNK, size);
    blocks_held--;
}

void *explore_map(size_t size)
{
    return take(&maps, MAP_ALIGN, aligned(size, MAP_UNIT), MAP_UNIT);
}

/* A mapping counts as held until its first unit goes. */
void explore_unmap(void *start, size_t size)
{
    size_t unit = offset_in(&maps, start) / MAP_UNIT;
    if (unit - 1 >= maps.used / MAP_UNIT || maps.states[unit] != ALLOCATED)
        explore_fail("bad unmap: the range is not mapped, or was unmapped before");
    shadow_discard(start, size, __builtin_return_address(0));
    mark(&maps, start, size, FREED);
    blocks_held -= maps.states[unit - 1] == UNALLOCATED;
}

size_t explore_blocks_held(void)
{
    return blocks_held;
}
