/* Which modes are on. Any thread may turn one on until the first array is made, and none goes off.
 *
 * The environment is read on first need rather than at start-up, so that the answer is the same for
 * an array that a constructor makes. */
#ifndef PFA_COST_MODE_H
#define PFA_COST_MODE_H

#include "base/atomic.h"
#include "base/compiler.h"

enum {
    MODE_COST = 1,
    MODE_CHECK = 2,
    MODE_PROFILE = 4, /* pfa-cost is running the program, so every thread is metered throughout */
    MODES_READ = 8,   /* the environment has had its say */
    MODES_SEALED = 16 /* an array has been made */
};

/* Relaxed: it publishes nothing, and a thread that was handed an array has seen it sealed. */
extern unsigned pfa_modes;

/* Turns on `bits` and whatever the environment asks for, unless sealed. Returns the modes then. */
unsigned pfa_modes_add(unsigned bits);

static inline bool mode_is_on(unsigned mode)
{
    unsigned modes = shared_load(&pfa_modes, RELAXED);
    return (likely(modes & MODES_READ) ? modes : pfa_modes_add(0)) & mode;
}

/* For a call that is about to make an array from nothing: whether a mode is on, now and for ever.
 */
static inline bool seal_modes(void)
{
    unsigned modes = shared_load(&pfa_modes, RELAXED);
    if (unlikely(!(modes & MODES_SEALED)))
        modes = pfa_modes_add(MODES_SEALED);
    return unlikely(modes & (MODE_COST | MODE_CHECK));
}

#endif
