/* The handles that the threads of a round hold, and how they pass them round.
 *
 * Each thread is a *player* with a *hand* of handles. Players offer versions to each other on
 * *shelves*. A version on a shelf is lent, not retained: many threads then use the one handle at
 * once, and the last to give it back releases it. */
#ifndef STRESS_HAND_H
#define STRESS_HAND_H

#include "recorder.h"

struct loan {
    struct handle handle;       /* constant once it is on a shelf */
    _Atomic uint32_t borrowers; /* a shelf is one; it never rises from 0 */
    _Atomic uint32_t racers;    /* those that have come to write from it */
};

/* Written by a version's maker, before any other thread can have the version. */
struct stamp {
    struct handle handle;
    uint64_t deal; /* the table's at the time */
};

/* What the players of a round share. */
struct table {
    _Alignas(64) _Atomic uint32_t clock;
    _Alignas(64) struct loan *_Atomic shelves[MAX_SHELVES];
    /* Constant during a round. */
    _Alignas(64) struct loan *loans; /* one for each event, so that none is reused */
    struct stamp *stamps;            /* one for each version: see cell_moves.c */
    uint32_t versions;
    uint64_t deal; /* how many rounds have begun */
    pfa_cell *cells[PLAN_CELLS];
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

/* Random choices, within the plan. */
uint32_t below(struct player *player, uint32_t bound);
uint32_t any_index(struct player *player, const struct card *card);
uint32_t any_burst(struct player *player);
enum op any_change(struct player *player);
struct card *any_card(struct player *player);
struct loan *_Atomic *any_shelf(struct player *player);

struct card borrow(struct loan *_Atomic *shelf);
void give_back(struct player *player, struct loan *loan);

/* Puts a new handle to the card's version on the shelf. */
void shelve(struct player *player, struct loan *_Atomic *shelf, const struct card *card);

uint32_t length_of(const struct card *card);
void discard(struct player *player, const struct card *card);
void replace(struct player *player, struct card *card, struct card with);

/* Each of these returns a card that the player owns. */
struct card retained(struct player *player, const struct card *card);
struct card set_from(struct player *player, const struct card *card, enum outcome *outcome);

/* One write, or a burst of them, that replaces the card with its successor. */
void change(struct player *player, struct card *card, enum op op);
void change_often(struct player *player, struct card *card, enum op op);

/* A few gets. */
void look_at(struct player *player, struct card *card);

#endif
