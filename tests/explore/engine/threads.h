/* The scenario's threads: coroutines on one real thread, which switch only where they are told. */
#ifndef EXPLORE_THREADS_H
#define EXPLORE_THREADS_H

#include "engine/clock.h"
#include "engine/entry.h"
#include "explore.h"

/* What the memory model knows about a thread. */
struct view {
    unsigned id;
    struct clock now;
    struct clock released;     /* at its last release fence */
    struct clock acquirable;   /* what its next acquire fence will bring */
    tick offered[MAX_THREADS]; /* `now.seen` at its last signal fence */
    unsigned fenced_at;        /* the step of its last full fence */
};

/* NULL outside a run. */
extern struct view *running;
extern struct view views[MAX_THREADS];

/* The steps that all threads have taken in this run. */
extern unsigned steps_taken;

/* Runs the scenario once. Returns NULL, or a message that says how it failed. */
const char *threads_run(const struct scenario *scenario);

/* Comes before each atomic operation, and may run other threads first. */
void threads_step(const struct explore_site *site);

/* Whether only the running thread can reach `address`. */
bool threads_is_private(const void *address);

/* Comes after whatever may have published the running thread's clock. */
static inline void view_tick(void)
{
    running->now.seen[running->id] = ++running->now.happened[running->id];
}

#endif
