/* Pins: how a thread says, in memory that only it writes, which values it is still viewing.
 *
 * A pin is set inside a read section, to a value found there. So once a value is unlinked and a
 * grace period has passed, every pin on it is visible, and no more can come. */
#ifndef PFA_CELL_PINS_H
#define PFA_CELL_PINS_H

#include "base/atomic.h"
#include "base/compiler.h"

#include <stdint.h>

#define PINS_PER_THREAD 6

/* A board passes from thread to thread, but is never unlinked or freed. */
struct board {
    _Alignas(CACHE_LINE) const void *pins[PINS_PER_THREAD]; /* those in use come first */
    struct board *next;                                     /* constant */
    uint32_t taken;
};

extern THREAD_LOCAL struct board *pfa_own_board;

/* Sets pfa_own_board and returns it, which is still NULL if that needed memory and there is none.
 */
struct board *pfa_board_take(void);

/* One of this thread's pins that is not in use, or NULL. */
static inline const void **pin_find(void)
{
    struct board *board = likely(pfa_own_board) ? pfa_own_board : pfa_board_take();
    for (size_t k = 0; board && k < PINS_PER_THREAD; k++)
        if (!shared_load(&board->pins[k], RELAXED))
            return &board->pins[k];
    return NULL;
}

static inline void pin_set(const void **pin, const void *value)
{
    /* [PIN] Pairs with the loads in pins.c: whoever sees that a pin has moved on may free what it
     * was on, because the reads of that are over. */
    shared_store(pin, value, RELEASE);
}

#define CENSUS_WORDS 64

/* A bit for the hash of each pin that was set, so that most values need no search of the boards. */
struct census {
    uint64_t bits[CENSUS_WORDS];
};

void pfa_census_take(struct census *census);

/* For a value that could gain no more pins when the census was taken. */
bool pfa_is_pinned(const struct census *census, const void *value);

#endif
