/* Allocation from per-thread segments, and the sweep that refills them.
 *
 * A thread takes the lock once a segment, and reports what it has allocated about as often. */
#include "heap/segment.h"

#include <pthread.h>
#include <stdlib.h>
#include <string.h>
#include <sys/mman.h>

#define CHUNK_SIZE ((size_t)2 << 20)
#define LEAST_BUDGET ((size_t)16 << 20)
#define LARGEST_CELL ((size_t)1 << (LEAST_SHIFT + CELL_SIZES - 1))

/* As a value, this is a pair at an address that cannot exist. */
#define SCRIBBLE 0xda

struct heap_settings heap_settings;

static struct {
    pthread_mutex_t lock; /* for the lists */
    struct segment *in_use, *empty, *available[CELL_CLASSES];
    size_t allocated; /* since the last collection; atomic */
    size_t budget;    /* written with the world stopped */
} heap = {.lock = PTHREAD_MUTEX_INITIALIZER, .budget = CHUNK_SIZE};

/* ---- When to collect ---- */

void heap_set_budget(size_t live_bytes)
{
    size_t wanted = 3 * live_bytes > LEAST_BUDGET ? 3 * live_bytes : LEAST_BUDGET;
    size_t room = heap_settings.limit > live_bytes ? heap_settings.limit - live_bytes : 0;
    heap.budget = (wanted < room ? wanted : room) + 4 * SEGMENT_SIZE;
    store_shared(&heap.allocated, 0);
}

static bool is_over_budget(struct thread *self, size_t bytes)
{
    if (self->unreported_bytes + bytes < SEGMENT_SIZE)
        return false;
    size_t allocated = add_shared(&heap.allocated, self->unreported_bytes);
    self->unreported_bytes = 0;
    return allocated + bytes > heap.budget;
}

void heap_make_room(struct thread *self, size_t bytes)
{
    if (!is_over_budget(self, bytes) && !heap_settings.stress)
        return;
    collect();
    if (heap_census().live_bytes + bytes > heap_settings.limit)
        fail_memory(self);
}

/* ---- Segments ---- */

static void add_empty(struct segment *segment)
{
    segment->next = heap.empty;
    heap.empty = segment;
}

static void add_available(struct segment *segment)
{
    segment->next_available = heap.available[segment->cell_class];
    heap.available[segment->cell_class] = segment;
}

static void add_chunk(void)
{
    char *chunk = aligned_alloc(CHUNK_SIZE, CHUNK_SIZE);
    if (!chunk)
        return;
    if (heap.in_use) /* A short run is quicker without. */
        madvise(chunk, CHUNK_SIZE, MADV_HUGEPAGE);
    for (size_t offset = 0; offset < CHUNK_SIZE; offset += SEGMENT_SIZE)
        add_empty((struct segment *)(void *)(chunk + offset));
}

static struct segment *take_empty(unsigned cell_class)
{
    if (!heap.empty)
        add_chunk();
    struct segment *segment = heap.empty;
    if (!segment)
        return NULL;
    heap.empty = segment->next;
    unsigned shift = LEAST_SHIFT + cell_class % CELL_SIZES;
    *segment = (struct segment){.next = heap.in_use,
                                .cell_size = (size_t)1 << shift,
                                .cell_count = (SEGMENT_SIZE - sizeof *segment) >> shift,
                                .shift = shift,
                                .cell_class = cell_class};
    heap.in_use = segment;
    return segment;
}

static struct segment *take_segment(struct thread *self, unsigned cell_class)
{
    pthread_mutex_lock(&heap.lock);
    struct segment *segment = heap.available[cell_class];
    if (segment)
        heap.available[cell_class] = segment->next_available;
    else
        segment = take_empty(cell_class);
    pthread_mutex_unlock(&heap.lock);
    if (!segment)
        fail_memory(self);
    /* So that thousands of idle threads cannot each sit on segments for ever. */
    add_shared(&heap.allocated, SEGMENT_SIZE / 8);
    return segment;
}

void heap_return_segments(struct thread *thread)
{
    pthread_mutex_lock(&heap.lock);
    for (struct cursor *cursor = thread->cursors; cursor < thread->cursors + CELL_CLASSES;
         cursor++) {
        if (!cursor->segment)
            continue;
        cursor->segment->used[cursor->word] &= ~cursor->free;
        add_available(cursor->segment);
        *cursor = (struct cursor){0};
    }
    pthread_mutex_unlock(&heap.lock);
    add_shared(&heap.allocated, thread->unreported_bytes);
    thread->unreported_bytes = 0;
}

/* ---- Cells ---- */

static uint64_t free_cells(const struct segment *segment, size_t word)
{
    size_t cells = segment->cell_count - word * 64;
    return ~segment->used[word] & (cells >= 64 ? UINT64_MAX : ((uint64_t)1 << cells) - 1);
}

/* Claims the free cells of the next bitmap word that has any. */
static bool advance(struct cursor *cursor)
{
    struct segment *segment = cursor->segment;
    for (size_t word = cursor->word; segment && word < bitmap_words(segment); word++) {
        uint64_t cells = free_cells(segment, word);
        if (!cells)
            continue;
        if (heap_settings.stress)
            cells &= -cells;
        segment->used[word] |= cells;
        *cursor =
            (struct cursor){cells, segment->cells + (word * 64 << segment->shift), segment, word};
        return true;
    }
    return false;
}

static NOINLINE void refill(struct thread *self, unsigned cell_class)
{
    struct cursor *cursor = &self->cursors[cell_class];
    heap_make_room(self, 0);
    while (!advance(cursor))
        *cursor = (struct cursor){.segment = take_segment(self, cell_class)};
    self->unreported_bytes += (size_t)__builtin_popcountll(cursor->free) << cursor->segment->shift;
}

void refill_pairs(struct thread *self, value first, value rest)
{
    *self->top++ = first;
    *self->top++ = rest;
    refill(self, 0);
    self->top -= 2;
}

static void *allocate_large(struct thread *self, size_t size)
{
    heap_make_room(self, size);
    self->unreported_bytes += size;
    void *block = NULL;
    if (posix_memalign(&block, SEGMENT_SIZE, sizeof(struct segment) + size) != 0)
        fail_memory(self);
    struct segment *segment = block;
    *segment = (struct segment){
        .cell_size = size, .cell_count = 1, .shift = LEAST_SHIFT, .cell_class = LARGE, .used = {1}};
    pthread_mutex_lock(&heap.lock);
    segment->next = heap.in_use;
    heap.in_use = segment;
    pthread_mutex_unlock(&heap.lock);
    return segment->cells;
}

static void *allocate_cell(struct thread *self, size_t size, bool finalised)
{
    unsigned shift = 64 - (unsigned)__builtin_clzll((size - 1) | 15);
    unsigned cell_class = shift - LEAST_SHIFT + (finalised ? CELL_SIZES : 0);
    if (unlikely(!self->cursors[cell_class].free))
        refill(self, cell_class);
    return take_cell(&self->cursors[cell_class], shift);
}

void *allocate(struct thread *self, enum type type, size_t references, size_t size)
{
    struct header *object =
        size > LARGEST_CELL ? allocate_large(self, size) : allocate_cell(self, size, type >= ARRAY);
    memset(object, 0, size);
    *object = (struct header){type, (uint32_t)references};
    return object;
}

/* ---- Places ---- */

source_place place_of(value pair)
{
    struct segment *segment = segment_of(pair);
    const source_place *places = load_shared(&segment->places);
    return places ? places[cell_index(segment, pair)] : 0;
}

void set_place(struct thread *self, value pair, source_place place)
{
    struct segment *segment = segment_of(pair);
    if (!segment->places)
        store_shared(&segment->places, calloc(segment->cell_count, sizeof place));
    if (!segment->places)
        fail_memory(self);
    segment->places[cell_index(segment, pair)] = place;
}

/* ---- Sweeping ---- */

static bool is_finalised(const struct segment *segment)
{
    return segment->cell_class >= CELL_SIZES && segment->cell_class != LARGE;
}

static void bury(struct segment *segment, size_t word, uint64_t dead)
{
    for (; dead; dead &= dead - 1) {
        size_t index = word * 64 + (size_t)__builtin_ctzll(dead);
        void *cell = segment->cells + (index << segment->shift);
        if (is_finalised(segment))
            finalise(cell);
        if (segment->places)
            segment->places[index] = 0;
        if (heap_settings.stress)
            memset(cell, SCRIBBLE, segment->cell_size);
    }
}

/* Returns how many cells live. */
static size_t sweep(struct segment *segment)
{
    bool needs_burial = is_finalised(segment) || segment->places || heap_settings.stress;
    size_t live = 0;
    for (size_t word = 0; word < bitmap_words(segment); word++) {
        if (!segment->used[word])
            continue;
        if (needs_burial)
            bury(segment, word, segment->used[word] & ~segment->marked[word]);
        segment->used[word] = segment->marked[word];
        if (segment->marked[word])
            live += (size_t)__builtin_popcountll(segment->marked[word]);
        segment->marked[word] = 0;
    }
    return live;
}

static void release_segment(struct segment *segment)
{
    free(segment->places);
    if (segment->cell_class == LARGE)
        free(segment);
    else
        add_empty(segment);
}

size_t sweep_segments(void)
{
    size_t bytes = 0;
    memset(heap.available, 0, sizeof heap.available);
    for (struct segment **link = &heap.in_use; *link;) {
        struct segment *segment = *link;
        size_t live = sweep(segment);
        if (live == 0) {
            *link = segment->next;
            release_segment(segment);
            continue;
        }
        if (live < segment->cell_count)
            add_available(segment);
        bytes += live * segment->cell_size;
        link = &segment->next;
    }
    return bytes;
}
