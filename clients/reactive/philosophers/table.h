/* The dining philosophers as a dataflow graph, as in section 2 of the MV-RP paper.
 *
 * A philosopher is a var. A fork is a signal of its two philosophers, and an error if both eat.
 * A sight depends on the left fork, and on the right one only if the left is no neighbour's.
 * A fold counts each philosopher's meals, and a chain of sums adds up the counts. */
#ifndef PHILOSOPHERS_TABLE_H
#define PHILOSOPHERS_TABLE_H

#include <pfreactive.h>

#define FORK_SHARED (PFR_EUSER + 0)
#define HALF_SERVED (PFR_EUSER + 1)
#define NOT_SERVED (PFR_EUSER + 2)

struct seat {
    struct table *table;
    int64_t number;
    pfr_node philosopher, fork, sight, meals; /* the fork is the one on the right */
};

struct table {
    pfr_graph *graph;
    size_t size; /* at least 2 */
    struct seat *seats;
    pfr_node total; /* if it is summed */
};

/* On failure, the table must still be cleared. */
pfr_status table_lay(struct table *table, pfr_scheduler scheduler, size_t size, bool summed);
void table_clear(struct table *table);

/* Eats and goes back to thinking, unless a neighbour is eating. */
pfr_status try_to_dine(struct seat *seat, bool *ate);

/* Starts to eat whatever the neighbours are doing, and never stops. */
pfr_status grab_forks(struct seat *seat);

const char *table_strerror(pfr_status code);

#endif
