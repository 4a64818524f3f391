/* Makes every choice in a run, and so decides which runs there are. Choice 0 is the tame one: carry
 * on with this thread, read the newest value, sleep soundly. */
#ifndef EXPLORE_SEARCH_H
#define EXPLORE_SEARCH_H

#include <stdbool.h>
#include <stdint.h>
#include <stdio.h>

enum choice {
    CHOICE_FREE,     /* a scenario's input, or who runs when a thread blocks */
    CHOICE_PREEMPT,  /* who takes the next step */
    CHOICE_STALE,    /* how far back in modification order an operation goes */
    CHOICE_SPURIOUS, /* whether a wait returns for no reason; bounded as if it were stale */
    CHOICE_FREEZE,   /* whether this thread stops until no other can run */
    CHOICE_KINDS
};

/* How many choices other than 0 one run may make. */
struct bounds {
    unsigned preemptions, stale, freezes;
};

/* A number below `count`. `line` tells the places in the source apart. */
unsigned search_choose(enum choice kind, unsigned count, unsigned line);

/* Each of these three sets up one run. */
void search_randomly(uint64_t run_seed);
bool search_replay(const char *text); /* false if it is malformed */
void search_exhaustively(struct bounds wanted);

/* Sets up an exhaustive search's next run, or returns false if there is none. */
bool search_advance(void);

/* Prints the options that repeat the last run. */
void search_print_replay(FILE *out);

#endif
