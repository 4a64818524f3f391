/* The heap's layout, which only the allocator and the collector know.
 *
 * A segment is an aligned block of equal cells, so an object's address leads to its bitmaps. A
 * large object has a longer segment to itself. A segment is written by the one thread whose cursor
 * holds it, or with the world stopped. */
#ifndef LISP_SEGMENT_H
#define LISP_SEGMENT_H

#include "heap/heap.h"

#define SEGMENT_SIZE ((size_t)64 << 10)

enum { LEAST_SHIFT = 4, BITMAP_WORDS = SEGMENT_SIZE >> LEAST_SHIFT >> 6, LARGE = CELL_CLASSES };

struct segment {
    struct segment *next, *next_available;
    size_t cell_size, cell_count;
    unsigned shift, cell_class;
    source_place *places; /* one for each cell, or NULL */
    uint64_t used[BITMAP_WORDS], marked[BITMAP_WORDS];
    _Alignas(64) char cells[];
};

static inline struct segment *segment_of(value item)
{
    return (struct segment *)(item & ~(SEGMENT_SIZE - 1));
}

static inline size_t cell_index(const struct segment *segment, value item)
{
    return (item - (uintptr_t)segment->cells) >> segment->shift;
}

static inline size_t bitmap_words(const struct segment *segment)
{
    return (segment->cell_count + 63) / 64;
}

/* With the world stopped. Frees what is unmarked, clears the marks, and returns the bytes left. */
size_t sweep_segments(void);

/* With the world stopped. Plans the next collection. */
void heap_set_budget(size_t live_bytes);

/* Gives up whatever a dead object owns outside the heap. */
void finalise(struct header *object);

#endif
