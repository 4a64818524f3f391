/* A trial is one row at one length, age and element size, with its contenders and their figures. */
#ifndef BENCH_HARNESS_TRIAL_H
#define BENCH_HARNESS_TRIAL_H

#include "rows.h"
#include "shim/shim.h"

#define MAX_RUNNERS 16

struct runner {
    const struct contender *contender;
    void *state;
    uint64_t step; /* the next operation */
    size_t batch;
    bool shares_period; /* among all its batches, rather than covering one in each */
    struct bench_summary figure;
    struct bench_summary ratio; /* the subject's figure over this one */
};

struct trial {
    const struct row *row;
    struct job job;
    double seconds; /* to spend on the clock, roughly */
    /* The subject comes first, and then the baseline if the row has one that can do the job. */
    struct runner runners[MAX_RUNNERS];
    size_t count;
    bool has_baseline;
};

/* Each sets every runner's figure and ratio, or returns false after saying whose answers differ. */
bool measure_time(struct trial *trial);
bool measure_pause(struct trial *trial);
bool measure_bytes(struct trial *trial);

void runner_open(struct runner *runner, const struct job *job);
void runner_close(struct runner *runner);

/* Does the next `count` operations, and returns the seconds they took. If `answer` is not NULL, it
 * gets a digest of what they read and of the elements that they left behind. */
double runner_advance(struct runner *runner, const struct job *job, size_t count, uint64_t *answer);

/* Whether two answers to the same operations are equal. If not, it says so on standard error. */
bool answers_agree(const struct trial *trial, const struct runner *a, uint64_t from_a,
                   const struct runner *b, uint64_t from_b);

#endif
