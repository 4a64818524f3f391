/* The forks that a meter has open, and which past events lie beside the present in them.
 *
 * A metered fork runs its left side and then its right. A clock ticks as each side begins, so an
 * event's time says which open forks it lies in. It is *beside* the present, which is to say
 * logically parallel, just if it lies on the left of a fork whose right side is running. Any other
 * event is *before* the present. Time 0 is before everything. */
#ifndef PFA_COST_FORKS_H
#define PFA_COST_FORKS_H

#include "base/compiler.h"

#include <stdint.h>

struct spans {
    uint64_t model, serial;
};

struct fork {
    uint64_t began;
    uint64_t side_began; /* for the side that is running */

    /* The EXTRAWORK found so far, which falls due at the join. Gets can move to a deeper fork, so
     * the work is wide enough never to be capped. */
    uint64_t extra_gets, extra_sets;
    __uint128_t extra_work;

    struct spans at_fork, after_left;
};

/* Private to one thread. */
struct forks {
    struct fork *open; /* the outermost first */
    size_t depth, capacity;
    uint64_t clock;
};

/* `depth` counts from 1. */
static inline struct fork *fork_at_depth(const struct forks *forks, size_t depth)
{
    return &forks->open[depth - 1];
}

static inline struct fork *innermost_fork(const struct forks *forks)
{
    return fork_at_depth(forks, forks->depth);
}

/* How many of the open forks `time` lies in. Takes O(log k) steps if it lies outside k of them. */
static inline size_t depth_of_time(const struct forks *forks, uint64_t time)
{
    if (time == 0)
        return 0;
    size_t low = forks->depth, high = low;
    for (size_t step = 1; low > 0 && fork_at_depth(forks, low)->began > time; step *= 2) {
        high = low - 1;
        low -= min_size(step, low);
    }
    while (low < high) {
        size_t middle = high - (high - low) / 2;
        if (fork_at_depth(forks, middle)->began > time)
            high = middle - 1;
        else
            low = middle;
    }
    return low;
}

/* The depth of the fork that has `time` on its left and the present on its right, or else 0. */
static inline size_t depth_beside(const struct forks *forks, uint64_t time)
{
    size_t depth = depth_of_time(forks, time);
    return depth > 0 && time < fork_at_depth(forks, depth)->side_began ? depth : 0;
}

#endif
