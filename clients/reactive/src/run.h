/* Running one node, and the reads that it makes. */
#ifndef PFR_RUN_H
#define PFR_RUN_H

#include "history.h"

/* Gives an active version its value, and its node the edges that the computation asked for. */
void pfr_run(struct transaction *transaction, struct version *version);

/* Lends what pfr_now gives inside a transaction. Unlike the others, this takes the lock itself. */
pfr_value pfr_read_now(struct transaction *transaction, pfr_node signal);

#endif
