/* The reachability matrix: which threads wait, directly or through others, for which.
 *
 * A thread waits for one cell at a time, so its row is the set of threads on one path. A wait that
 * would close that path is a cycle among the cells, and is refused. So no threads deadlock.
 *
 * One lock guards the matrix. Only a thread that goes to sleep takes it, and the owner of the cell
 * that it sleeps on. Between finishing that cell and taking the lock, the owner is still in the
 * sleeper's row. That misleads nobody: the owner is not waiting, so no cycle can pass through it.
 */
#ifndef SHEET_REACH_H
#define SHEET_REACH_H

#include "recalc/draft.h"

struct reach;

struct reach *reach_new(uint32_t threads);
void reach_free(struct reach *reach);

/* Returns true once the cell has left its owner, or false at once if it never could. */
bool reach_await(struct reach *reach, uint32_t thread, _Atomic value *word);

/* For the owner, when it finds AWAITED in the word that it has just replaced. */
void reach_wake(struct reach *reach, const _Atomic value *word);

#endif
