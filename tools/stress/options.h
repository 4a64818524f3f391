#ifndef STRESS_OPTIONS_H
#define STRESS_OPTIONS_H

#include <stdbool.h>
#include <stdint.h>

struct options {
    uint32_t threads, budget;
    unsigned families;
    double seconds, patience;
    uint64_t operations, seed;
    uint64_t round; /* the one to repeat, or 0 to go through them all */
    bool stalls, timeline, quiet;
    const char *check, *save, *svg; /* each may be NULL */
};

/* Exits for --help, --version or a mistake. */
struct options parse_options(int argc, char **argv);

#endif
