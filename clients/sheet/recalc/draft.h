/* The scratch of one recalculation: a mutable copy of each tile that has a cell to evaluate.
 *
 * A cell is one atomic word, which holds its value or else its state:
 *
 *     DIRTY  --CAS by any thread-->  COMPUTING, with the owner's number  --by the owner-->  value
 *
 * The owner may also hand the cell back, as DIRTY with a number of its choice.
 * One thread marks, then all evaluate, and then the draft is committed. Nothing else sees it. */
#ifndef SHEET_DRAFT_H
#define SHEET_DRAFT_H

#include "model/grid.h"
#include "model/store.h"

#include <assert.h>

#define DIRTY BOXED(KIND_DIRTY, 0)

/* Set in a COMPUTING word by a thread that has gone to sleep on it. */
#define AWAITED ((value)1 << 32)

static inline bool is_pending(value word)
{
    return word >= DIRTY;
}

static inline bool is_dirty(value word)
{
    return has_kind(word, KIND_DIRTY);
}

static inline value computing(uint32_t owner)
{
    return BOXED(KIND_COMPUTING, owner);
}

static inline uint32_t owner_of(value word)
{
    return (uint32_t)word;
}

/* Its values are on loan: the old ones from the store, and the new ones from the workers. */
struct draft_tile {
    address first;
    struct tile committed;
    uint32_t length;
    uint32_t dirty;   /* how many cells were marked */
    bool is_searched; /* the blocks that hold the whole tile have been looked up */
    _Atomic value words[];
};

/* Start with `cells` set and the rest zero. */
struct draft {
    store cells;
    struct grid grid;
    LIST(struct draft_tile *) tiles;
    LIST(address) queue; /* every dirty cell, in the order to try them */
};

/* For a cell of the queue. */
static inline struct draft_tile *draft_tile_of(const struct draft *draft, address at)
{
    struct draft_tile *tile = grid_find(&draft->grid, at);
    assert(tile);
    return tile;
}

static inline value draft_load(struct draft_tile *tile, uint32_t slot)
{
    /* [RESULT] Pairs with the release in publish: whoever sees a pointer also sees its object. */
    return slot < tile->length ? atomic_load_explicit(&tile->words[slot], memory_order_acquire)
                               : BLANK;
}

/* Marks and queues the cell, unless it is marked already or no longer holds this formula. */
void draft_mark(struct draft *draft, address at, const struct formula *formula);

/* Marks every formula, and queues them row by row. */
void draft_mark_all(struct draft *draft, bool in_parallel);

/* Returns a version of the store with the new values. Every cell must have one. */
store draft_commit(struct draft *draft, enum sharing sharing, bool in_parallel);

void draft_free(struct draft *draft);

#endif
