/* One timed round of every algorithm, as a function named by the macro SEARCH.
 *
 * A time covers making the algorithm's arrays and running it. Loading the graph and summing up the
 * results lie outside it, for both kinds of array. */
#ifndef GRAPH_ROUNDS_H
#define GRAPH_ROUNDS_H

#include "common/clock.h"
#include "search.h"

#include "algorithms.h"

/* Consumes `depths`, which may be any version: a snapshot reads just as the newest does. */
static struct reach reach_of(ints depths, int32_t vertices)
{
    struct reach reach = {0};
    for (int32_t vertex = 0; vertex < vertices; vertex++) {
        int32_t depth = at(depths, vertex);
        if (depth == UNSEEN)
            continue;
        reach.vertices++;
        reach.sum_of_depths += depth;
        if (depth > reach.depth)
            reach.depth = depth;
    }
    release(depths);
    return reach;
}

static void run_depth_first(struct adjacency graph, int32_t start, struct report *report)
{
    double began = clock_seconds();
    ints depths = depth_first(graph, start);
    report->seconds[DEPTH_FIRST] = clock_seconds() - began;
    report->answers.depth_first = reach_of(depths, graph.vertices);
}

static void run_breadth_first(struct adjacency graph, int32_t start, struct report *report)
{
    double began = clock_seconds();
    ints depths = breadth_first(graph, start);
    report->seconds[BREADTH_FIRST] = clock_seconds() - began;
    report->answers.breadth_first = reach_of(depths, graph.vertices);
}

static void run_components(struct adjacency graph, int32_t start, struct report *report)
{
    (void)start;
    double began = clock_seconds();
    ints forest = components(graph);
    report->seconds[COMPONENTS] = clock_seconds() - began;
    for (int32_t vertex = 0; vertex < graph.vertices; vertex++) {
        int32_t size = -at(forest, vertex);
        report->answers.components += size > 0;
        if (size > report->answers.largest)
            report->answers.largest = size;
    }
    release(forest);
}

static void run_with_snapshots(struct adjacency graph, int32_t start, struct report *report)
{
    int64_t reachable = report->answers.breadth_first.vertices;
    double began = clock_seconds();
    struct history history = breadth_first_history(graph, start, reachable);
    report->seconds[WITH_SNAPSHOTS] = clock_seconds() - began;
    for (int k = 0; k < SNAPSHOTS; k++)
        report->answers.snapshots[k] = reach_of(history.earlier[k], graph.vertices);
    release(history.last);
}

struct report SEARCH(const struct graph *graph, int32_t start) {
    static void (*const run[PHASES])(struct adjacency, int32_t, struct report *) = {
        [DEPTH_FIRST] = run_depth_first,
        [BREADTH_FIRST] = run_breadth_first,
        [COMPONENTS] = run_components,
        [WITH_SNAPSHOTS] = run_with_snapshots,
    };
    struct adjacency adjacency = {
        .vertices = graph->vertices,
        .first = copied(graph->vertices + 1, graph->first),
        .neighbours = copied(graph->first[graph->vertices], graph->neighbours),
    };
    struct report report = {0};
    for (int phase = 0; phase < PHASES; phase++)
        run[phase](adjacency, start, &report);
    release(adjacency.first);
    release(adjacency.neighbours);
    return report;
}

#endif
