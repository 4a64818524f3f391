/* Running rounds on real threads, and checking each one's history. */
#ifndef STRESS_RUN_H
#define STRESS_RUN_H

#include "check.h"
#include "options.h"

struct result {
    struct tally tally;
    uint64_t rounds, unknowns;
    double seconds;
    /* The first of the gravest verdicts, or the last pass. The caller frees the history. */
    struct finding finding;
    struct history history;
    uint64_t round;
};

/* Stops at the first failure, at a limit in `options`, or at SIGINT or SIGTERM. */
struct result run(const struct options *options);

#endif
