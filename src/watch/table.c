#include "watch/table.h"

#include <stdlib.h>

#include "watch/mistake.h"

/* Check mode remembers how this many versions ended. */
#ifndef REMEMBERED
#define REMEMBERED 4096U
#endif

struct table pfa_records;

/* A stack of free records, linked by slot. The low half is the top slot, and the high half counts
 * pushes, so that a pop cannot succeed with a link that has since changed. */
static uint64_t free_stack;

static struct record *remembered[REMEMBERED];
static uint32_t retirements;

void pfa_records_give_back(struct record *record)
{
    uint64_t top = shared_load(&free_stack, RELAXED);
    do
        shared_store(&record->next_free, (uint32_t)top, RELAXED);
    /* [FREE] Pairs with the acquires in pop_free: the next user comes after the last. */
    while (!shared_cas(&free_stack, &top, ((top >> 32) + 1) << 32 | record->label.slot, RELEASE,
                       RELAXED));
}

static struct record *pop_free(void)
{
    uint64_t top = shared_load(&free_stack, ACQUIRE); /* [FREE] */
    while ((uint32_t)top != 0) {
        struct record *record = table_find((uint32_t)top);
        uint64_t below = top >> 32 << 32 | shared_load(&record->next_free, RELAXED);
        if (shared_cas(&free_stack, &top, below, ACQUIRE, ACQUIRE)) /* [FREE] */
            return record;
    }
    return NULL;
}

/* calloc, unlike aligned_alloc and memset, leaves a large chunk untouched until it is used. */
static bool add_chunk(unsigned order)
{
    void *block = calloc(((size_t)1 << order) + 1, sizeof(struct record));
    if (!block)
        return false;
    struct record *chunk = (struct record *)round_up((uintptr_t)block, CACHE_LINE), *none = NULL;
    if (shared_cas(&pfa_records.chunks[order], &none, chunk, RELEASE, RELAXED)) /* [CHUNK] */
        pfa_records.blocks[order] = block;
    else
        free(block);
    return true;
}

static NOINLINE struct record *take_unused(void)
{
    uint32_t taken = shared_load(&pfa_records.slots, RELAXED);
    do {
        uint32_t slot = taken + 1;
        if (slot == WATCHED_BIT || (!table_find(slot) && !add_chunk(chunk_order_of(slot))))
            return NULL;
    } while (!shared_cas(&pfa_records.slots, &taken, taken + 1, RELAXED, RELAXED));
    struct record *record = table_find(taken + 1);
    record->label.slot = taken + 1;
    return record;
}

struct record *pfa_records_take(void)
{
    struct record *record = pop_free();
    return record ? record : take_unused();
}

void pfa_records_retire(struct record *record)
{
    if (mode_is_on(MODE_CHECK)) {
        uint32_t turn = shared_fetch_add(&retirements, 1, RELAXED) % REMEMBERED;
        /* [REMEMBERED] Pairs with itself, and so carries [FREE] on to whoever frees the record. */
        record = shared_exchange(&remembered[turn], record, ACQ_REL);
    }
    if (record)
        pfa_records_give_back(record);
}

/* Runs after the program's own exit handlers and destructors, which may release handles. */
__attribute__((destructor(101))) static void list_leaks_at_exit(void)
{
    if (shared_load(&pfa_modes, RELAXED) & MODE_CHECK)
        pfa_list_leaks();
}
