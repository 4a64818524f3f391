/* Depth-first search, breadth-first search and connected components, in functional style.
 *
 * Every array here is a value. `with(array, index, value)` consumes one version and returns the
 * next, `at` reads a version, and `snapshot` keeps one. No function changes anything that its
 * caller can see, and none recurses, so a path may be as long as the graph.
 *
 * The file that includes this one defines `ints` and its operations: see persistent.c. */
#ifndef GRAPH_ALGORITHMS_H
#define GRAPH_ALGORITHMS_H

enum { UNSEEN = -1 };

/* The neighbours of vertex v stand in `neighbours`, from first[v] up to first[v + 1]. */
struct adjacency {
    int32_t vertices;
    ints first, neighbours;
};

/* ---- Depth-first search ---- */

/* Returns each vertex's depth in the search tree, or UNSEEN. Neighbours are tried in rising order.
 */
static ints depth_first(struct adjacency graph, int32_t start)
{
    ints depths = with(filled(graph.vertices, UNSEEN), start, 0);
    ints trail = filled(2 * graph.vertices, 0); /* for each ancestor, the edges still to try */
    int32_t depth = 0;
    int32_t edge = at(graph.first, start), end = at(graph.first, start + 1);

    while (edge < end || depth > 0) {
        if (edge == end) {
            depth--;
            edge = at(trail, 2 * depth);
            end = at(trail, 2 * depth + 1);
            continue;
        }
        int32_t next = at(graph.neighbours, edge++);
        if (at(depths, next) == UNSEEN) {
            trail = with(with(trail, 2 * depth, edge), 2 * depth + 1, end);
            depths = with(depths, next, ++depth);
            edge = at(graph.first, next);
            end = at(graph.first, next + 1);
        }
    }
    release(trail);
    return depths;
}

/* ---- Breadth-first search ---- */

/* A search under way. The queue lists the vertices found, and the first `visited` are done with. */
struct wave {
    ints depths, queue;
    int32_t visited, found;
};

static struct wave wave_from(struct adjacency graph, int32_t start)
{
    return (struct wave){.depths = with(filled(graph.vertices, UNSEEN), start, 0),
                         .queue = with(filled(graph.vertices, 0), 0, start),
                         .found = 1};
}

/* Consumes a search, and returns it as it is after `visits` visits in all, or at its end. */
static struct wave spread(struct adjacency graph, struct wave wave, int32_t visits)
{
    while (wave.visited < wave.found && wave.visited < visits) {
        int32_t vertex = at(wave.queue, wave.visited++);
        int32_t depth = at(wave.depths, vertex) + 1;
        int32_t end = at(graph.first, vertex + 1);
        for (int32_t edge = at(graph.first, vertex); edge < end; edge++) {
            int32_t next = at(graph.neighbours, edge);
            if (at(wave.depths, next) == UNSEEN) {
                wave.depths = with(wave.depths, next, depth);
                wave.queue = with(wave.queue, wave.found++, next);
            }
        }
    }
    return wave;
}

/* Consumes a search, runs it to its end and returns the depths. */
static ints finish(struct adjacency graph, struct wave wave)
{
    wave = spread(graph, wave, graph.vertices);
    release(wave.queue);
    return wave.depths;
}

/* Returns each vertex's distance from `start`, or UNSEEN. */
static ints breadth_first(struct adjacency graph, int32_t start)
{
    return finish(graph, wave_from(graph, start));
}

struct history {
    ints earlier[SNAPSHOTS], last;
};

/* The same search, which also keeps its depths as they were at even steps on the way. `reachable`
 * is the number of visits that it will make. */
static struct history breadth_first_history(struct adjacency graph, int32_t start,
                                            int64_t reachable)
{
    struct history history;
    struct wave wave = wave_from(graph, start);
    for (int k = 0; k < SNAPSHOTS; k++) {
        wave = spread(graph, wave, (int32_t)(reachable * (k + 1) / (SNAPSHOTS + 1)));
        history.earlier[k] = snapshot(wave.depths);
    }
    history.last = finish(graph, wave);
    return history;
}

/* ---- Connected components ---- */

/* A union-find forest holds each vertex's parent or, at a root, minus the size of its tree. Hanging
 * the smaller tree from the larger keeps every path under log n steps. */
struct tree {
    int32_t root, size;
};

static inline struct tree tree_of(ints forest, int32_t vertex)
{
    int32_t parent;
    while ((parent = at(forest, vertex)) >= 0)
        vertex = parent;
    return (struct tree){.root = vertex, .size = -parent};
}

/* Consumes a forest, and returns one in which `u` and `v` share a tree. */
static inline ints joined(ints forest, int32_t u, int32_t v)
{
    struct tree a = tree_of(forest, u), b = tree_of(forest, v);
    if (a.root == b.root)
        return forest;
    int32_t larger = a.size >= b.size ? a.root : b.root;
    int32_t smaller = a.size >= b.size ? b.root : a.root;
    return with(with(forest, larger, -(a.size + b.size)), smaller, larger);
}

/* Returns a forest with one tree for each component. */
static ints components(struct adjacency graph)
{
    ints forest = filled(graph.vertices, -1);
    for (int32_t vertex = 0, end = 0; vertex < graph.vertices; vertex++) {
        int32_t edge = end;
        for (end = at(graph.first, vertex + 1); edge < end; edge++) {
            int32_t next = at(graph.neighbours, edge);
            if (next > vertex)
                break; /* the rest are met from their other ends */
            forest = joined(forest, vertex, next);
        }
    }
    return forest;
}

#endif
