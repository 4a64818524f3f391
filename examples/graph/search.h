/* The searches, which algorithms.h defines once and two files compile: persistent.c on pfarray, and
 * plain.c on C arrays. */
#ifndef GRAPH_SEARCH_H
#define GRAPH_SEARCH_H

#include "graph.h"

enum { SNAPSHOTS = 4 };

enum phase { DEPTH_FIRST, BREADTH_FIRST, COMPONENTS, WITH_SNAPSHOTS, PHASES };

/* What an array of depths says. Every field has one type, so that there is no padding. */
struct reach {
    int64_t vertices, depth, sum_of_depths;
};

struct answers {
    int64_t components, largest;
    struct reach depth_first, breadth_first;
    struct reach snapshots[SNAPSHOTS]; /* of the breadth-first search, read after it has ended */
};

struct report {
    struct answers answers;
    double seconds[PHASES];
};

/* Each runs every phase once. `start` must be a vertex. */
struct report search_persistent(const struct graph *graph, int32_t start);
struct report search_plain(const struct graph *graph, int32_t start);

#endif
