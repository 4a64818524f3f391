/* A graph, and an operation that any number of threads repeat on it. */
#ifndef BENCH_REACTIVE_WORKLOAD_H
#define BENCH_REACTIVE_WORKLOAD_H

#include <pfreactive.h>

#define MAX_THREADS 16
#define COUNT_OF(array) (sizeof(array) / sizeof *(array))

struct share {
    size_t thread, threads, operations;
};

struct workload {
    const char *name;
    int shape;
    size_t operations;   /* in a batch */
    double microseconds; /* of work in an update */
    void *(*open)(const struct workload *workload, pfr_scheduler scheduler);
    void (*run)(void *graph, struct share share);
    void (*close)(void *graph, size_t operations); /* checks that so many took effect */
};

extern const struct workload topologies[7], slow_chain, contention_levels[4];

/* Finds how many steps of the topologies' work take a microsecond. */
void calibrate(void);

/* Exits unless `holds`. */
void require(bool holds, const char *what);

#endif
