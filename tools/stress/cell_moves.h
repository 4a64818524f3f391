/* The moves that use cells. */
#ifndef STRESS_CELL_MOVES_H
#define STRESS_CELL_MOVES_H

#include "hand.h"

/* Makes the plan's cells, each holding a successor of `first`. */
void cells_open(struct player *player, struct card *first);
void cells_close(struct player *player);

void move_load(struct player *player, struct card *card);
void move_view(struct player *player, struct card *card);
void move_store(struct player *player, struct card *card);
void move_modify(struct player *player, struct card *card);

#endif
