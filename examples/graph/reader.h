/* Reads an edge list in any of the forms that docs/graph.md lists.
 *
 * Every line is used, or is a comment, or is named on standard error. A file that cannot be read
 * with confidence ends the program, with the line's number and the way out. */
#ifndef GRAPH_READER_H
#define GRAPH_READER_H

#include "graph.h"
#include "header.h"

/* What the user knows about the file. All zero leaves everything to the reader. */
struct layout {
    bool has_header;  /* skip the first line that is no comment, whatever it holds */
    bool has_columns; /* so `columns` is set */
    struct columns columns;
};

/* "-" is standard input. */
struct edge_list read_edge_list(const char *path, struct layout layout);

#endif
