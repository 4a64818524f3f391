/* Marking. Everything here runs on one thread, with the world stopped.
 *
 * An array object owns one handle, and its elements own nothing. pfa_trace shows the collector what
 * any version of a storage can read, so a storage that holds its own ancestors is a cycle like any
 * other: when none of its handles is marked they are all released, and that frees it. */
#include "eval/node.h"
#include "heap/segment.h"
#include "heap/symbol.h"
#include "parallel/monitor.h"
#include "text/port.h"

#include <stdlib.h>

static struct heap_census census;

/* Marked, and yet to be scanned. */
static struct {
    value *items;
    size_t count, capacity;
} grey;

static NOINLINE void grow_grey(void)
{
    grey.capacity = grey.capacity ? 2 * grey.capacity : 4096;
    grey.items = realloc(grey.items, grey.capacity * sizeof(value));
    if (!grey.items)
        die("out of memory while collecting");
}

/* Returns whether `item` is in the heap and was not yet marked. */
static ALWAYS_INLINE bool mark(value item)
{
    if (is_fixnum(item) || (item & TAG_MASK) == 0)
        return false;
    struct segment *segment = segment_of(item);
    size_t index = cell_index(segment, item);
    uint64_t bit = (uint64_t)1 << index % 64;
    if (segment->marked[index / 64] & bit)
        return false;
    if (unlikely(!(segment->used[index / 64] & bit)))
        die("the collector met a freed object");
    segment->marked[index / 64] |= bit;
    return true;
}

static ALWAYS_INLINE void shade(value item)
{
    if (!mark(item))
        return;
    if (unlikely(grey.count == grey.capacity))
        grow_grey();
    grey.items[grey.count++] = item;
}

static void shade_all(const value *items, size_t count)
{
    for (size_t index = 0; index < count; index++)
        shade(items[index]);
}

static void shade_element(void *element, void *context UNUSED)
{
    shade(*(const value *)element);
}

static void scan_object(value item)
{
    const struct vector *object = object_of(item);
    shade_all(object->items, object->header.references);
    if (object->header.type != ARRAY)
        return;
    census.live_arrays++;
    if (pfa_trace(version_of(item).raw, census.collections, shade_element, NULL) != PFA_OK)
        die("the collector met a failed array");
}

static void scan(value item)
{
    while (!is_object(item)) {
        const struct pair *pair = (const struct pair *)(item & ~(value)TAG_MASK);
        shade(pair->car);
        item = pair->cdr;
        if (!mark(item))
            return;
    }
    scan_object(item);
}

static void shade_thread(struct thread *thread)
{
    size_t depth = (size_t)(thread->top - thread->bottom);
    census.live_bytes += depth * sizeof(value);
    shade_all(thread->bottom, depth);
    shade(thread->task.fluids);
    shade(thread->task.mutexes);
    shade(thread->failure.number);
    shade(thread->failure.message);
    shade(thread->failure.trace);
}

static void shade_symbol(value symbol, void *context UNUSED)
{
    shade(symbol);
}

void finalise(struct header *object)
{
    if (object->type == ARRAY)
        values_release(version_of(from_object(object)));
    else if (object->type == CODE)
        free_nodes((struct code *)object);
    else if (object->type == PORT)
        port_finalise((struct port *)object);
    else
        monitor_finalise(object);
}

void collect(void)
{
    if (!world_stop())
        return;
    census = (struct heap_census){.collections = census.collections + 1};
    for (struct thread *thread = world_threads(); thread; thread = thread->next)
        heap_return_segments(thread);
    for (struct thread *thread = world_threads(); thread; thread = thread->next)
        shade_thread(thread);
    shade_all(known, KNOWN_COUNT);
    tidy_symbols();
    each_symbol(shade_symbol, NULL);
    while (grey.count > 0)
        scan(grey.items[--grey.count]);
    census.live_bytes += sweep_segments();
    census.live_bytes += array_storage_bytes();
    heap_set_budget(census.live_bytes);
    if (known[REPORT_GC] && symbol_of(known[REPORT_GC])->global != NIL)
        fprintf(stderr, "*** collection %zu: %zu bytes live\n", census.collections,
                census.live_bytes);
    world_resume();
}

struct heap_census heap_census(void)
{
    return census;
}
