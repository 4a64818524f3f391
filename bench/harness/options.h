/* The command line. */
#ifndef BENCH_HARNESS_OPTIONS_H
#define BENCH_HARNESS_OPTIONS_H

#include "rows.h"

#define MAX_CHOICES 32
#define MAX_PEERS 4

/* Empty, it leaves the choice to each row. */
struct choices {
    struct amount items[MAX_CHOICES];
    size_t count;
};

struct options {
    char **patterns; /* of rows and groups; ends with NULL */
    struct choices lengths, ages, sizes;
    const char *with; /* contenders to add, with commas between, or "all" */
    const struct contender *peers[MAX_PEERS];
    size_t peer_count;
    double seconds;
    const char *json; /* a path, or NULL */
};

/* Exits after --help, --version and --list, and with status 2 after a mistake. */
struct options options_parse(int argc, char **argv);

bool options_select(const struct options *options, const struct row *row);

_Noreturn void usage_error(const char *format, ...) __attribute__((format(printf, 1, 2)));

#endif
