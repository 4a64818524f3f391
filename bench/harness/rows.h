/* The rows that can be measured. */
#ifndef BENCH_HARNESS_ROWS_H
#define BENCH_HARNESS_ROWS_H

#include "contenders/contender.h"

enum measure {
    MEASURE_TIME,               /* nanoseconds for an operation, amortised */
    MEASURE_PAUSE,              /* nanoseconds for the slowest operation */
    MEASURE_BYTES_PER_ELEMENT,  /* all that is allocated after the operations */
    MEASURE_BYTES_PER_OPERATION /* what the operations added */
};

/* A count that may depend on the length n: `fixed + per_element * n`. */
struct amount {
    size_t fixed;
    double per_element;
};

struct row {
    const char *name, *group, *title;
    enum work work;
    enum measure measure;
    const char *subject;  /* default: pfarray */
    const char *baseline; /* what the subject is divided by; NULL for bytes */
    double target;        /* the most that ratio, or those bytes, should be; 0 for none */
    double paper;         /* the same ratio in the paper; 0 for none */

    size_t length; /* default: DEFAULT_LENGTH */
    size_t span;   /* default: the length */
    struct amount age;
    struct amount interval; /* default: SNAPSHOT_INTERVAL */
    /* Default for times: as many as suit the clock. For WORK_KEEP: until the trail is full. */
    struct amount operations;
    /* A batch covers a whole number of these, so that it pays its share of rare, dear steps. */
    struct amount period;
};

#define DEFAULT_LENGTH ((size_t)3000000)

extern const struct row rows[];
extern const size_t row_count;

static inline size_t amount_at(struct amount amount, size_t length)
{
    return amount.fixed + (size_t)(amount.per_element * (double)length + 0.5);
}

static inline bool row_counts_bytes(const struct row *row)
{
    return row->measure == MEASURE_BYTES_PER_ELEMENT || row->measure == MEASURE_BYTES_PER_OPERATION;
}

#endif
