/* The records, by slot. Any thread may take one or give one back, and none takes a lock.
 *
 * They lie in chunks that double in size, and never move. Slot 0 is not used. */
#ifndef PFA_WATCH_TABLE_H
#define PFA_WATCH_TABLE_H

#include "watch/record.h"

#ifndef FIRST_CHUNK_ORDER
#define FIRST_CHUNK_ORDER 8U
#endif

struct table {
    struct record *chunks[33]; /* by the order of their size */
    void *blocks[33];          /* their starts, before alignment, for leak checkers to find */
    uint32_t slots;            /* the highest that has been taken */
};

extern struct table pfa_records;

static inline unsigned chunk_order_of(uint32_t slot)
{
    return floor_log2(slot + ((size_t)1 << FIRST_CHUNK_ORDER));
}

/* NULL if there is no such record. One that was never taken is all zero. */
static inline struct record *table_find(uint32_t slot)
{
    unsigned order = chunk_order_of(slot);
    /* [CHUNK] Pairs with the CAS in add_chunk, so its records are seen cleared. */
    struct record *chunk = shared_load(&pfa_records.chunks[order], ACQUIRE);
    return chunk ? chunk + (slot + ((size_t)1 << FIRST_CHUNK_ORDER) - ((size_t)1 << order)) : NULL;
}

/* NULL when out of memory. */
struct record *pfa_records_take(void);

void pfa_records_give_back(struct record *record);

/* The same, but check mode waits a while, so that it can say what became of a stale handle. */
void pfa_records_retire(struct record *record);

#endif
