/* A cell of counters, on a heap that shows what it holds and what it has copied. */
#ifndef TESTS_CELL_COUNTERS_H
#define TESTS_CELL_COUNTERS_H

#include "support/heap.h"
#include "support/test.h"

#include <semaphore.h>

PFA_DEFINE(longs, long);

struct counters {
    struct heap heap;
    pfa_type type;
    pfa_cell *cell;
};

/* All start at zero. */
void counters_open(struct counters *counters, size_t length);

/* Frees the cell, and asserts that nothing is left on the heap. */
void counters_close(struct counters *counters);

/* Adds one at `*index`, or at 0 if that is NULL. */
pfa_status increment(pfa_array *current, void *index);

/* Writes the first counter to the long at `out`. */
pfa_status view_first(pfa_array current, void *out);

long load_counter(pfa_cell *cell, size_t index);

/* Gives up after many seconds, so that a test fails rather than hangs. */
bool wait_for(sem_t *semaphore);

#endif
