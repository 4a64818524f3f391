/* What one round does. Each round draws its own sizes and its own mix of moves, and leaves many
 * moves out altogether: a fault that needs a long run of one move is lost in an even mix. */
#ifndef STRESS_PLAN_H
#define STRESS_PLAN_H

#include "elements.h"

#define MAX_HAND 6U
#define MAX_SHELVES 3U
#define PLAN_CELLS 2U
#define LONGEST_ARRAY 2600U
#define DECK 256U

enum move {
    MOVE_GET,
    MOVE_READ,
    MOVE_DIFF,
    MOVE_ASK_LEAF,
    MOVE_SET,
    MOVE_UPDATE,
    MOVE_PUSH,
    MOVE_POP,
    MOVE_WRITE,
    MOVE_COPY,
    MOVE_RETAIN,
    MOVE_BORROW,
    MOVE_SHARE,
    MOVE_WATCH,
    MOVE_RACE,
    MOVE_BACKTRACK,
    MOVE_LOAD, /* These four need cells. */
    MOVE_VIEW,
    MOVE_STORE,
    MOVE_MODIFY,
    MOVE_COUNT
};

struct plan {
    uint64_t seed;
    const struct kind *kind;
    uint32_t length;  /* at the start */
    uint32_t hot;     /* most calls name an index below this */
    uint32_t hand;    /* how many handles each thread holds */
    uint32_t shelves; /* how many versions are on offer to all threads */
    uint32_t cells;
    uint32_t burst; /* the most writes in one move */
    /* Whether calls are timed. The clock orders the threads, which can hide a missing ordering in
     * the library, so some rounds do without it and are checked for values alone. */
    bool clocked;
    /* Whether the round is all about cells, whose versions have storage of their own and are freed
     * as soon as the cell allows. A reader that is not protected then meets freed memory. */
    bool churns;
    bool duels;         /* whether a thread that is about to race waits a little for a rival */
    bool stalls;        /* whether threads are interrupted: see stall.h */
    uint8_t deck[DECK]; /* moves, each as often as it is likely */
};

/* Depends on nothing but its arguments. */
struct plan plan_round(uint64_t seed, uint64_t round, unsigned families);

#endif
