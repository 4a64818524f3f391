/* Evaluates the dirty cells of a draft. Threads take cells from its queue, and a thread that needs
 * a dirty cell evaluates that too, or waits if another has claimed it.
 *
 * A formula reads cells in an order that only their values decide, and stops at the first that
 * has a fault. So every schedule gives the same values, and the same faults. */
#ifndef SHEET_WORKER_H
#define SHEET_WORKER_H

#include "eval/eval.h"
#include "recalc/recalc.h"

/* Returns the committed store. One thread is the sequential algorithm: no CAS, lock or fork. */
store evaluate_draft(const struct world *world, struct draft *draft, const struct recalc *recalc);

/* For an evaluator that has read a pending cell. Returns its value, a fault or SUSPENDED. */
value worker_demand(struct evaluator *e, struct draft_tile *tile, address at);

#endif
