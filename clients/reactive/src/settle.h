/* Propagation: turning a transaction's placeholders into final versions. */
#ifndef PFR_SETTLE_H
#define PFR_SETTLE_H

#include "history.h"

/* Whether the version has yet to run or be passed over. */
static inline bool is_pending(const struct version *version)
{
    return version->stage == PLACED || version->stage == CHECKING;
}

/* Settles every placeholder that the transaction has so far. */
void pfr_settle_all(struct transaction *transaction);

/* Settles one, for a read that is waiting on the stack. Earlier transactions must have finished
 * with its node. Returns false if there is no memory for more stack. */
bool pfr_settle_for_read(struct transaction *transaction, struct version *version);

#endif
