/* Catches files whose every line reads as an edge, but which are something else: an adjacency list,
 * a matrix, a table with numbered rows. Only the shape of the whole file gives these away. */
#ifndef GRAPH_SHAPE_H
#define GRAPH_SHAPE_H

#include "common/lines.h"
#include "fields.h"

/* A line, and how many fields it has. Line 0 means that there is none. */
struct width {
    size_t line, fields;
};

/* Starts out all zero. */
struct shape {
    size_t rows;
    struct width widest;
    struct width fewest_ids, most_ids; /* among the lines that hold nothing but ids */
    struct width gapped; /* the narrowest line with a tab that may hide an empty cell */
    bool labels_fall;    /* the first column does not always rise */
    bool unlike_matrix;  /* some row has a nonzero on the diagonal */
    uint64_t last_label;
    struct {
        size_t line, ids;
        uint64_t id[3];
    } opening;           /* the first row */
    uint64_t largest_id; /* of the ends in the other rows */
};

/* Takes in an edge's line. `gap` says that it began with a tab, or had two together. */
void shape_add(struct shape *shape, size_t line, const struct fields *fields, bool gap);

/* Fails if the first two columns are unlikely to be edges. `names` counts the header's fields. */
void shape_check_columns(const struct shape *shape, const struct lines *lines, size_t names);

/* Says so if the first row could be the graph's size rather than an edge. */
void shape_check_opening(const struct shape *shape, const struct lines *lines);

#endif
