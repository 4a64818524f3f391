/* What the two solvers share: their command line, and the race that --time runs. */
#ifndef EXAMPLES_SOLVER_H
#define EXAMPLES_SOLVER_H

#include "clock.h"
#include "must.h"

#include <math.h>
#include <string.h>

struct solver_options {
    const char *path;
    bool parallel, timed;
};

/* Exits after --help, or a mistake. */
static inline struct solver_options solver_options(int argc, char **argv, const char *usage)
{
    struct solver_options options = {0};
    for (char **word = argv + 1; word < argv + argc; word++) {
        if (strcmp(*word, "--help") == 0) {
            printf("%s\n"
                   "  --parallel  search on all processors, or on PFA_WORKERS of them\n"
                   "  --time      also time the same search with an undo trail, on standard error\n"
                   "FILE may be - for standard input.\n",
                   usage);
            exit(EXIT_SUCCESS);
        } else if (strcmp(*word, "--parallel") == 0) {
            options.parallel = true;
        } else if (strcmp(*word, "--time") == 0) {
            options.timed = true;
        } else if (options.path || ((*word)[0] == '-' && (*word)[1])) {
            errx(2, "unexpected argument \"%s\"; try --help", *word);
        } else {
            options.path = *word;
        }
    }
    if (!options.path)
        errx(2, "no FILE given; try --help");
    return options;
}

enum method { ON_A_TRAIL, PERSISTENT, IN_PARALLEL, METHODS };

/* Solves the whole input, and returns a figure that all methods must agree on. */
typedef size_t solver_fn(enum method method, const void *input);

/* The methods take turns for about a second, and each keeps its best time. */
static inline void solver_race(solver_fn *solve, const void *input)
{
    double best[METHODS] = {INFINITY, INFINITY, INFINITY}, start = clock_seconds();
    size_t answers[METHODS];
    for (int round = 0; round < 20 && (round == 0 || clock_seconds() < start + 1); round++) {
        for (enum method method = ON_A_TRAIL; method < METHODS; method++) {
            double before = clock_seconds();
            answers[method] = solve(method, input);
            double taken = clock_seconds() - before;
            best[method] = taken < best[method] ? taken : best[method];
            if (answers[method] != answers[ON_A_TRAIL])
                errx(EXIT_FAILURE, "the searches disagree");
        }
    }
    fprintf(stderr, "undo trail  %10.3f ms\n", best[ON_A_TRAIL] * 1e3);
    fprintf(stderr, "persistent  %10.3f ms  %5.2f x\n", best[PERSISTENT] * 1e3,
            best[PERSISTENT] / best[ON_A_TRAIL]);
    fprintf(stderr, "in parallel %10.3f ms  %5.2f x, on %zu workers\n", best[IN_PARALLEL] * 1e3,
            best[IN_PARALLEL] / best[ON_A_TRAIL], pfa_pool_size());
}

#endif
