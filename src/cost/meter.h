/* A meter: what one thread keeps while it is being measured. Only `disturbed_in` and `next` are
 * touched by any other thread.
 *
 * Measurements nest, and share the meter. Each sets the running tally aside, and adds it back when
 * it ends. Each also begins a new *epoch* of the whole process, which is how it can tell whether
 * another thread's set came before it or during it. */
#ifndef PFA_COST_METER_H
#define PFA_COST_METER_H

#include <pfarray.h>

#include "cost/forks.h"
#include "cost/mode.h"
#include "cost/notes.h"
#include "cost/tally.h"

struct measurement {
    struct measurement *outer;
    struct tally outer_tally;
    size_t depth; /* the forks that were open when it began */
    uint64_t epoch;
    struct region *region; /* where pfa-cost wants its tally too, or NULL */
};

struct meter {
    struct tally tally;              /* since the innermost measurement began */
    struct measurement *measurement; /* the innermost, or NULL */
    struct forks forks;
    struct notes notes;
    struct profile *profile; /* NULL unless pfa-cost is running the program */
    uint64_t name;           /* the epoch that it began, which no other meter did */
    uint64_t disturbed_in;   /* measurements that had begun by this epoch are inexact */
    struct meter *next;      /* of those that are running */
};

extern THREAD_LOCAL struct meter *pfa_thread_meter;
extern uint64_t pfa_epoch; /* never 0 */

/* Gives the calling thread a meter for the rest of its life, if it can. See profile.c. */
struct meter *pfa_profile_thread(void);

/* NULL if the calling thread is not being measured. */
static inline struct meter *current_meter(void)
{
    if (pfa_thread_meter)
        return pfa_thread_meter;
    return mode_is_on(MODE_PROFILE) ? pfa_profile_thread() : NULL;
}

static inline uint64_t current_epoch(void)
{
    return shared_load(&pfa_epoch, RELAXED);
}

/* Makes `*meter` the calling thread's, until it is stopped. */
void pfa_meter_start(struct meter *meter);

/* Joins any forks that an exit has left open, and returns the tally. No measurement may be open. */
struct tally pfa_meter_stop(struct meter *meter);

void pfa_measurement_begin(struct meter *meter, struct measurement *measurement);

/* Ends the innermost measurement, as pfa_meter_stop does the meter. */
struct tally pfa_measurement_end(struct meter *meter);

/* pfa_par, for a thread that is being measured. */
void pfa_meter_fork(pfa_task_fn *left, void *left_argument, pfa_task_fn *right,
                    void *right_argument);

/* Makes inexact the measurements that had begun by `epoch`. */
void pfa_meter_disturb(struct meter *meter, uint64_t epoch);

/* Makes inexact all the measurements of the meter with this name, if it is still running. */
void pfa_meter_disturb_named(uint64_t name);

#endif
