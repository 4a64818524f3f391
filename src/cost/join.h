/* The paper's join rule, with no store to copy at a fork and none to combine at a join.
 *
 * Unfold COMBINE and EXTRAWORK, and they say this about each label:
 *
 *   - It is a leaf, as an operation sees it, unless a set comes before that operation.
 *   - A leaf get is recharged once: at the deepest fork that has a set on its other side.
 *   - One leaf set is recharged at each fork that has a set on both sides.
 *
 * So it is enough to note, for each label, the time of its latest leaf set and the times of the
 * leaf gets that a set might yet come to lie beside. An operation then finds its own EXTRAWORK, and
 * books it to the right fork. That takes amortised O(log depth) steps, and a join takes O(1). What
 * has been booked needs no label, so a version's note goes when the version does. */
#ifndef PFA_COST_JOIN_H
#define PFA_COST_JOIN_H

#include "cost/forks.h"
#include "cost/notes.h"

/* Each of these is for an operation under a fork that sees a leaf. `rival` is the depth_beside of
 * the note's set, and a surcharge is an interior price less the leaf price. */

/* Returns false if there was no memory to note the gets. */
bool pfa_join_gets(struct forks *forks, struct note *note, size_t rival, uint64_t count,
                   uint64_t get_surcharge);

void pfa_join_set(struct forks *forks, struct note *note, size_t rival, uint64_t get_surcharge,
                  uint64_t set_surcharge);

#endif
