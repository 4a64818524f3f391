/* Backtracking without a copy. */
#ifndef PFA_STORE_REWIND_H
#define PFA_STORE_REWIND_H

#include "store/handle.h"

/* If every version above `version` is dead, makes the caller the writer, with `version` as the top.
 * The caller must then write, or abandon the head. Otherwise changes nothing and returns false. */
bool pfa_rewind_try(struct store *store, uint32_t version);

/* For a writer that claimed an idle head, whose top is dead: rewinds to the newest version that is
 * not, if there is one and readers allow. Returns the top. */
uint32_t pfa_rewind_to_held(struct store *store, uint32_t top);

/* For the writer, or the owner of the only handle: cuts the dead versions in (version, top] off. */
void pfa_rewind(struct store *store, uint32_t version, uint32_t top);

/* Makes the caller the writer, with the version that it holds as the top, if that needs no copy. */
static inline bool head_claim(struct store *store, uint32_t version)
{
    return head_claim_leaf(store, version) || pfa_rewind_try(store, version);
}

#endif
