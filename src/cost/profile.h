/* What a thread gathers for pfa-cost besides its tally: regions, sites and versions. Private to
 * that thread, which writes it all out when it ends. If memory runs out, its tally is inexact. */
#ifndef PFA_COST_PROFILE_H
#define PFA_COST_PROFILE_H

#include "cost/charge.h"
#include "cost/meter.h"

void pfa_profile_version(struct profile *profile, const struct origin *origin);
void pfa_profile_interior_set(struct profile *profile, const struct origin *origin, uint64_t work);

/* Calls `fn`, and adds what it cost to the region of that name. */
void pfa_profile_region(struct profile *profile, const char *name, pfa_task_fn *fn, void *argument);

#endif
