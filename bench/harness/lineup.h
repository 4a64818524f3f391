/* Choosing who runs in a trial. */
#ifndef BENCH_HARNESS_LINEUP_H
#define BENCH_HARNESS_LINEUP_H

#include "options.h"
#include "trial.h"

/* Exits if --with names a contender that does not exist. */
void lineup_check(const struct options *options);

/* Fills in the runners for the trial's row and job. Returns false if its subject cannot do that. */
bool lineup_choose(struct trial *trial, const struct options *options);

#endif
