/* Builds a graph by sorting: first the ids, to number them, and then the edges, to merge repeats.
 * So neither time nor memory depends on how large the ids are. */
#include "graph.h"

#include "common/must.h"

#include <unistd.h>

/* Stably sorts `from` into `to` by the byte at `shift`. */
static void sort_by_byte(const uint64_t *from, uint64_t *to, size_t count, int shift)
{
    size_t next[257] = {0};
    for (size_t k = 0; k < count; k++)
        next[(from[k] >> shift & 0xff) + 1]++;
    for (size_t byte = 1; byte < 256; byte++)
        next[byte] += next[byte - 1];
    for (size_t k = 0; k < count; k++)
        to[next[from[k] >> shift & 0xff]++] = from[k];
}

/* Sorts the keys, moves the distinct ones to the front and returns their number. */
static size_t sort_distinct(uint64_t *keys, size_t count)
{
    uint64_t varying = 0;
    for (size_t k = 0; k < count; k++)
        varying |= keys[k] ^ keys[0];

    uint64_t *scratch = must_resize(NULL, count, sizeof *keys);
    uint64_t *sorted = keys;
    for (int shift = 0; shift < 64; shift += 8) {
        if (varying >> shift & 0xff) {
            uint64_t *other = sorted == keys ? scratch : keys;
            sort_by_byte(sorted, other, count, shift);
            sorted = other;
        }
    }
    size_t distinct = 0;
    for (size_t k = 0; k < count; k++)
        if (distinct == 0 || sorted[k] != keys[distinct - 1])
            keys[distinct++] = sorted[k];
    free(scratch);
    return distinct;
}

/* One short line can declare any number of vertices, and a system that runs out of memory may kill
 * the program without a word. The sizes here are about what a whole run takes at its peak. */
static void refuse_if_too_large(uint64_t vertices, uint64_t edges)
{
    if (vertices > MAX_VERTICES)
        errx(EXIT_FAILURE, "the graph has more than the limit of %d vertices", MAX_VERTICES);
    double needed = 100 * (double)vertices + 48 * (double)edges;
    double memory = (double)sysconf(_SC_PHYS_PAGES) * (double)sysconf(_SC_PAGESIZE);
    if (memory > 0 && needed > memory)
        errx(EXIT_FAILURE, "the graph needs about %.1f GB of memory, and this machine has %.1f GB",
             needed / 1e9, memory / 1e9);
}

static void number_vertices(struct graph *graph, struct edge_list list)
{
    size_t count = list.declared ? list.declared : 2 * list.count;
    uint64_t *ids = must_resize(NULL, count, sizeof *ids);
    for (size_t k = 0; k < count; k++)
        ids[k] = list.declared ? list.first_id + k : list.ends[k];
    if (!list.declared)
        count = sort_distinct(ids, count);
    refuse_if_too_large(count, list.count);
    graph->ids = must_resize(ids, count, sizeof *ids);
    graph->vertices = (int32_t)count;
}

int32_t graph_find(const struct graph *graph, uint64_t id)
{
    if (graph->vertices == 0)
        return -1;
    uint64_t guess = id - graph->ids[0]; /* right whenever the ids have no gaps */
    if (guess < (uint64_t)graph->vertices && graph->ids[guess] == id)
        return (int32_t)guess;

    int32_t low = 0;
    for (int32_t span = graph->vertices; span > 1; span -= span / 2)
        low += graph->ids[low + span / 2] <= id ? span / 2 : 0;
    return graph->ids[low] == id ? low : -1;
}

/* Overwrites the list with sorted arcs, and returns their number. An arc has its source in the high
 * half and its target in the low half. An edge gives one each way, and a self-loop one in all. */
static size_t make_arcs(const struct graph *graph, struct edge_list list)
{
    for (size_t k = 0; k < 2 * list.count; k += 2) {
        uint64_t u = (uint32_t)graph_find(graph, list.ends[k]);
        uint64_t v = (uint32_t)graph_find(graph, list.ends[k + 1]);
        list.ends[k] = u << 32 | v;
        list.ends[k + 1] = v << 32 | u;
    }
    return sort_distinct(list.ends, 2 * list.count);
}

static void link_vertices(struct graph *graph, const uint64_t *arcs, size_t count)
{
    graph->first = must_resize(NULL, (size_t)graph->vertices + 1, sizeof *graph->first);
    graph->neighbours = must_resize(NULL, count, sizeof *graph->neighbours);
    int32_t linked = 0;
    size_t k = 0;
    for (int32_t vertex = 0; vertex < graph->vertices; vertex++) {
        graph->first[vertex] = linked;
        for (; k < count && arcs[k] >> 32 == (uint64_t)vertex; k++) {
            int32_t target = (int32_t)(uint32_t)arcs[k];
            if (target == vertex)
                graph->self_loops++;
            else
                graph->neighbours[linked++] = target;
        }
    }
    graph->first[graph->vertices] = linked;
    graph->edges = (size_t)linked / 2 + graph->self_loops;
}

struct graph graph_from(struct edge_list list)
{
    struct graph graph = {0};
    refuse_if_too_large(list.declared, list.count);
    number_vertices(&graph, list);
    link_vertices(&graph, list.ends, make_arcs(&graph, list));
    graph.repeats = list.count - graph.edges;
    free(list.ends);
    return graph;
}

void graph_free(struct graph graph)
{
    free(graph.ids);
    free(graph.first);
    free(graph.neighbours);
}
