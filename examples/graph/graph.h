/* An undirected graph, built from a list of edges between ids of any size. */
#ifndef GRAPH_GRAPH_H
#define GRAPH_GRAPH_H

#include <stddef.h>
#include <stdint.h>

/* Twice either of these still fits in one array. */
enum { MAX_VERTICES = 500000000, MAX_EDGES = 500000000 };

/* Edges as a file gives them. */
struct edge_list {
    uint64_t *ends; /* two ids for each edge */
    size_t count;
    /* Unless `declared` is 0, the vertices are that many ids from `first_id` on. */
    uint64_t declared, first_id;
};

/* Vertices are numbered from 0, in the order of their ids. */
struct graph {
    int32_t vertices;
    size_t edges;        /* distinct ones, whichever way round; a self-loop is one */
    size_t self_loops;   /* among `edges` */
    size_t repeats;      /* the entries of the list that `edges` leaves out */
    uint64_t *ids;       /* of each vertex */
    int32_t *first;      /* where each vertex's neighbours begin, and where the last one's end */
    int32_t *neighbours; /* in rising order for each vertex, without self-loops */
};

/* Consumes the list. Exits with a message if the graph is too large for this machine. */
struct graph graph_from(struct edge_list list);
void graph_free(struct graph graph);

/* The vertex with this id, or -1. */
int32_t graph_find(const struct graph *graph, uint64_t id);

#endif
