/* The general write. Every way of making a successor is an edit. */
#ifndef PFA_STORE_EDIT_H
#define PFA_STORE_EDIT_H

#include "store/handle.h"

/* Write `count` items, and end with `length` elements. The caller has checked the indices and the
 * length. An edit that grows the array writes a range, which takes in all the new slots. */
struct edit {
    size_t length;
    size_t count;
    size_t first;          /* where the items go, in a row, */
    const size_t *indices; /* unless this is given */
    const unsigned char *items;
    bool repeats; /* there is one item, to be written `count` times */
};

enum ownership { BORROWED, CONSUMED };

/* Returns the successor of `array`, or a failed handle, in which case nothing was consumed. */
pfa_array pfa_edit(pfa_array array, enum ownership ownership, const struct edit *edit);

/* For the owner of a store's only handle: makes its version the leaf, releases every element that
 * it cannot read, and allows inline writes. Returns its successor, with the same elements. */
pfa_array pfa_edit_reclaim(pfa_array array);

#endif
