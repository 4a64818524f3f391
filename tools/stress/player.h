/* One thread's part in a round: random moves with the handles that it holds. */
#ifndef STRESS_PLAYER_H
#define STRESS_PLAYER_H

#include "hand.h"

/* No move records more events than this, even with the end of a round after it. */
#define MOVE_EVENTS 256U

/* One player does these, before and after all of them play. */
void table_lay(struct player *player);
void table_clear(struct player *player);

/* Makes moves until the log reaches `stop`, and then gives up its handles. */
void play(struct player *player, uint32_t stop);

#endif
