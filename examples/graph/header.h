/* Tells a header from a bad edge, and finds the columns that hold an edge's ends. */
#ifndef GRAPH_HEADER_H
#define GRAPH_HEADER_H

#include "fields.h"

/* The columns of the two ends, from 0. */
struct columns {
    size_t from, to;
};

/* How sure the choice of columns is. */
enum naming {
    NAMED,    /* the header calls them source and target, or the like */
    ASSUMED,  /* they come first, and nothing speaks against them */
    DOUBTFUL, /* one of the first two seems to be something else, such as a weight */
};

/* Names may hold spaces, so this prefers any other separator. */
char header_separator(char *line);

/* True for two or more fields, none of which begins as a number does. */
bool looks_like_header(const struct fields *fields);

enum naming choose_columns(const struct fields *header, struct columns *columns);

#endif
