/* One thread's part in a round. It holds a *hand* of handles, and makes random moves with them.
 *
 * Threads pass versions to each other on *shelves*. A version on a shelf is lent, not retained:
 * many threads then use the one handle at once, and the last to give it back releases it. */
#ifndef STRESS_PLAYER_H
#define STRESS_PLAYER_H

#include "recorder.h"

/* No move records more events than this, and nor does the start or the end of a round. */
#define MOVE_EVENTS 256U

struct loan {
    struct handle handle;       /* constant once it is on a shelf */
    _Atomic uint32_t borrowers; /* a shelf is one; it never rises from 0 */
};

/* What the players of a round share. */
struct table {
    _Alignas(64) _Atomic uint32_t clock;
    _Alignas(64) struct loan *_Atomic shelves[MAX_SHELVES];
    _Alignas(64) struct loan *loans; /* one for each event, so that none is reused in a round */
};

struct card {
    struct handle handle;
    struct loan *loan; /* NULL if the player owns the handle */
};

struct player {
    _Alignas(64) struct recorder recorder;
    struct table *table;
    struct card hand[MAX_HAND];
};

/* One player does these, before and after all of them play. */
void table_lay(struct player *player);
void table_clear(struct player *player);

/* Makes moves until the log reaches `stop`, and then gives up its handles. */
void play(struct player *player, uint32_t stop);

#endif
