/* The calls that were made inside a transaction, and wait for its end. */
#ifndef PFR_UPDATE_H
#define PFR_UPDATE_H

struct queue {
    struct deferred *first, *last;
};

/* Runs them in order, and those that they defer in turn. No transaction may be open. */
void pfr_run_deferred(struct queue *queue);

#endif
