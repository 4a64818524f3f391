/* Allocation and collection. The collector is precise, stops the world, and moves nothing. */
#ifndef LISP_HEAP_H
#define LISP_HEAP_H

#include "heap/thread.h"

/* Set before the first allocation. */
extern struct heap_settings {
    size_t limit; /* on live bytes, the elements of arrays included */
    bool stress;  /* collect at every allocation, and scribble on what dies */
} heap_settings;

struct heap_census {
    size_t collections;
    size_t live_bytes, live_arrays; /* after the last one */
};

/* Returns a zeroed object of `size` bytes that starts with `references` values. */
void *allocate(struct thread *self, enum type type, size_t references, size_t size);

/* Collects if `bytes` more would pass the budget, and fails if they would pass the limit. */
void heap_make_room(struct thread *self, size_t bytes);

/* Returns after a collection that started no earlier than the call. */
void collect(void);

struct heap_census heap_census(void);

void heap_return_segments(struct thread *thread);

void refill_pairs(struct thread *self, value first, value rest);

static ALWAYS_INLINE void *take_cell(struct cursor *cursor, unsigned shift)
{
    size_t index = (size_t)__builtin_ctzll(cursor->free);
    cursor->free &= cursor->free - 1;
    return cursor->cells + (index << shift);
}

/* Keeps its own arguments reachable. */
static ALWAYS_INLINE value cons(struct thread *self, value first, value rest)
{
    if (unlikely(!self->cursors[0].free))
        refill_pairs(self, first, rest);
    struct pair *pair = take_cell(&self->cursors[0], 4);
    *pair = (struct pair){first, rest};
    return (value)pair + TAG_PAIR;
}

/* Where in a source file a pair was read. Only the thread that has just made it may set that. */
source_place place_of(value pair);
void set_place(struct thread *self, value pair, source_place place);

#endif
