/* Vector clocks. Each thread counts ticks, and a clock says how far it knows each thread's. */
#ifndef EXPLORE_CLOCK_H
#define EXPLORE_CLOCK_H

#include <stdint.h>

#define MAX_THREADS 8

typedef int16_t tick;
#define NEVER INT16_MAX

struct clock {
    /* What happens before, in the standard's sense. This decides what is a data race. */
    tick happened[MAX_THREADS];
    /* What loads may not be older than: that, and what full fences add without synchronising. */
    tick seen[MAX_THREADS];
};

static inline void ticks_join(tick *restrict into, const tick *restrict from)
{
    for (int thread = 0; thread < MAX_THREADS; thread++)
        into[thread] = (tick)(into[thread] > from[thread] ? into[thread] : from[thread]);
}

static inline void clock_join(struct clock *into, const struct clock *from)
{
    ticks_join(into->happened, from->happened);
    ticks_join(into->seen, from->seen);
}

#endif
