/* What all of a program's threads reported, put together. */
#ifndef TOOLS_COST_SUMMARY_H
#define TOOLS_COST_SUMMARY_H

#include <stdbool.h>
#include <stdio.h>

#include "cost/place.h"
#include "cost/report.h"
#include "cost/tally.h"

struct region {
    char *name;
    uint64_t calls;
    struct tally tally;
};

/* The name of a public function less its prefix, or one given to pfa_call_begin, cut to fit. */
struct operation {
    char name[256];
};

/* The interior sets of one line. */
struct site {
    struct operation operation;
    uint64_t sets, work, copies, rewinds;
    struct place *places; /* the line, and then its callers */
    size_t depth;
};

struct version {
    uint64_t process, name, parent, length, marks;
    struct operation operation;
};

struct summary {
    struct tally total;           /* with the spans of the longest thread */
    size_t begun, ended, working; /* threads; the last are those that ended with any work done */
    struct region *regions;       /* the dearest first, as are the sites */
    size_t region_count;
    struct site *sites;
    size_t site_count;
    struct version *versions;
    size_t version_count;
    uint64_t omitted_versions;
};

/* Keeps `callers` places above each site. Gives up if the report is damaged. */
struct summary read_summary(FILE *report, size_t callers);
void free_summary(struct summary *summary);

/* Work over span, or 1 if there is no span. */
double parallelism(const struct tally *tally);

#define MOST_PROCESSORS 1024U

/* The speed-up that any greedy schedule reaches, given SPAN or SERIAL_SPAN. */
double speedup(const struct tally *tally, enum count span, unsigned processors);

#endif
