/* The paper's label: the identity of a version in the model, whatever storage serves it.
 *
 * A label holds only what all threads must agree on, which is whether anything has been set from
 * it. How the sides of a fork see it is for each meter to note: see join.h. */
#ifndef PFA_COST_LABEL_H
#define PFA_COST_LABEL_H

#include "base/atomic.h"

#include <stdint.h>

struct label {
    /* Written before the version is handed out. Slots are small numbers, and are used again. */
    uint32_t slot;
    uint32_t generation; /* never 0 */

    /* Any holder writes these. They are relaxed, since a race on them is inexact anyway. */
    uint64_t set_in; /* the epoch of the first set, or 0 for a leaf */
    uint64_t setter; /* the meter that made that set, or 0 */
    uint64_t user;   /* the last meter to make it or to read it as a leaf, or 0 */
};

/* Makes the label a new leaf. */
static inline void label_renew(struct label *label)
{
    label->generation = label->generation % UINT32_MAX + 1;
    label->set_in = label->setter = label->user = 0;
}

static inline uint64_t label_name(const struct label *label)
{
    return (uint64_t)label->generation << 32 | label->slot;
}

#endif
