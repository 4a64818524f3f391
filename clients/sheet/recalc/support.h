/* The support graph: which formulas may read a cell.
 *
 * It covers every version at once. It only grows, and an edge counts only while its formula is in
 * its cell. So undo leaves it alone, and any number of scenarios may search it together.
 *
 * Each distinct range is one vertex. It is cut into O(log rows * log columns) aligned blocks, and a
 * cell finds its ranges by looking up the blocks that hold it. A search visits each block and range
 * once, so its cost follows the size of the formulas and not the number of cells that they read. */
#ifndef SHEET_SUPPORT_H
#define SHEET_SUPPORT_H

#include "recalc/draft.h"

struct support;

/* Indexes the formulas of `cells`. Any that is put in a cell later must be added. */
struct support *support_new(store cells);
void support_add(struct support *support, address at, const struct formula *formula);
void support_free(struct support *support);

/* Marks the volatile cells, the edited ones, and all that depend on those, breadth first. The
 * edits have been made in the draft's store, and `before` is that store without them. */
void support_mark(const struct support *support, struct draft *draft, store before,
                  const struct cell *edits, size_t count);

/* Marks just what RAND, NOW and TODAY may change. */
void support_mark_volatile(const struct support *support, struct draft *draft);

#endif
