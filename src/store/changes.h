/* What the trail says about two versions of one store. No rewind can touch the entries between them
 * while both are held. */
#ifndef PFA_STORE_CHANGES_H
#define PFA_STORE_CHANGES_H

#include "store/handle.h"

struct changed {
    uint32_t index;
    uint32_t entry; /* the first to name it, whose old element is therefore the older version's */
};

/* Lists each index that both have and that was written between them, once, in rising order, and
 * returns how many there are. `out` has space for twice the entries between the two. */
size_t pfa_changes_list(pfa_array older, pfa_array newer, struct changed *out);

#endif
