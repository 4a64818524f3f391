/* A random walk over a few versions, checked at every step against plain copies.
 *
 * Uniformly random operations would nearly always branch and copy. So the walk keeps its versions
 * as a stack, and stays for a while in a mood that builds long trails, backtracks, or writes in
 * place. */
#ifndef TESTS_ARRAY_WALK_H
#define TESTS_ARRAY_WALK_H

#include "change.h"

#define MAX_HELD 8

struct walk {
    struct elements *elements;
    uint64_t random;
    bool fail_allocations; /* fail each allocation of each write in turn */
    bool alone;            /* no other thread uses these stores, so they can be traced */

    struct version held[MAX_HELD];
    size_t count;
    size_t mood;
    size_t steps;

    size_t branches, rebases, rewinds, failures; /* what it provoked */
    const char *fault;                           /* the first thing that went wrong */
};

/* Takes over `version`, and releases the oldest if there are too many. */
void walk_hold(struct walk *walk, struct version version);

/* The walk must hold a version. */
void walk_step(struct walk *walk);

/* Checks and releases everything. */
void walk_finish(struct walk *walk);

#endif
