/* The rules of the cost dynamics, one for each kind of operation. Call one after the operation has
 * succeeded, on any thread. Outside a measurement it keeps the labels true and charges nothing. */
#ifndef PFA_COST_CHARGE_H
#define PFA_COST_CHARGE_H

#include "cost/call.h"
#include "cost/label.h"
#include "cost/mode.h"
#include "cost/report.h"

#include <pfarray.h>

/* How a version came to be. */
struct origin {
    struct call call;
    struct label *label;
    size_t length;
    struct label *source; /* the version that it was set from, or NULL */
    size_t source_length;
    size_t sets;    /* in a row, of which only the first can meet an interior version */
    unsigned marks; /* of report.h */
};

/* A version that was set from none. */
void pfa_charge_making(const struct origin *origin);

/* With no source, this is a set from the all-zero handle, which is always a leaf. */
void pfa_charge_sets(struct origin *origin);

void pfa_charge_gets(struct label *label, size_t length, size_t count);

/* One pass over `length` elements, priced as making them would be. */
void pfa_charge_pass(size_t length);

static inline void charge_cell_read(void)
{
    if (unlikely(mode_is_on(MODE_COST)))
        pfa_cost_charge(1);
}

/* A write to a cell, which the model can price but cannot order under a fork. */
void pfa_charge_cell_write(void);

#endif
