/* Each check names what it saw, and the way to have the file read as edges all the same. */
#include "shape.h"

#include <inttypes.h>
#include <string.h>

#define OVERRULE "If the first two columns are edges, pass --columns 1,2"

/* Reads fields for as long as they are ids, and returns how many were. */
static size_t leading_ids(const struct fields *fields, uint64_t ids[MAX_FIELDS])
{
    size_t count = 0;
    while (count < fields->count && count < MAX_FIELDS &&
           !parse_id(fields->text[count], &ids[count]))
        count++;
    return count;
}

static void keep_narrower(struct width *kept, struct width width)
{
    if (!kept->line || width.fields < kept->fields)
        *kept = width;
}

static void keep_wider(struct width *kept, struct width width)
{
    if (width.fields > kept->fields)
        *kept = width;
}

static void add_widths(struct shape *shape, struct width width, size_t ids, bool gap)
{
    keep_wider(&shape->widest, width);
    if (gap)
        keep_narrower(&shape->gapped, width);
    if (ids == width.fields || ids == MAX_FIELDS) {
        keep_narrower(&shape->fewest_ids, width);
        keep_wider(&shape->most_ids, width);
    }
}

void shape_add(struct shape *shape, size_t line, const struct fields *fields, bool gap)
{
    uint64_t id[MAX_FIELDS];
    id[0] = id[1] = id[2] = 0;
    size_t ids = leading_ids(fields, id);
    add_widths(shape, (struct width){line, fields->count}, ids, gap);

    if (shape->rows == 0) {
        shape->opening.line = line;
        shape->opening.ids = ids == fields->count ? ids : 0;
        memcpy(shape->opening.id, id, sizeof shape->opening.id);
    } else {
        uint64_t larger = id[0] > id[1] ? id[0] : id[1];
        shape->largest_id = larger > shape->largest_id ? larger : shape->largest_id;
        shape->labels_fall |= id[0] <= shape->last_label;
    }
    shape->unlike_matrix |= shape->rows < ids && id[shape->rows] != 0;
    shape->last_label = id[0];
    shape->rows++;
}

/* Square, and with a zero diagonal or nothing but 0 and 1 for ends. */
static bool is_matrix(const struct shape *shape)
{
    return shape->rows >= 3 && shape->fewest_ids.fields == shape->rows &&
           shape->widest.fields == shape->rows && (!shape->unlike_matrix || shape->largest_id <= 1);
}

void shape_check_columns(const struct shape *shape, const struct lines *lines, size_t names)
{
    struct width fewest = shape->fewest_ids, most = shape->most_ids;
    if (shape->gapped.line && shape->gapped.fields < shape->widest.fields)
        lines_fail(lines, shape->gapped.line,
                   "a cell seems to be empty, since line %zu has more fields. " OVERRULE,
                   shape->widest.line);
    /* A mix of two and three is an optional weight. */
    if (most.fields > 3 && most.fields > fewest.fields)
        lines_fail(lines, most.line,
                   "%zu numbers here and %zu on line %zu look like an adjacency list. " OVERRULE,
                   most.fields, fewest.fields, fewest.line);
    if (!names && is_matrix(shape))
        lines_fail(lines, 0, "%zu rows of %zu numbers look like an adjacency matrix. " OVERRULE,
                   shape->rows, shape->rows);
    if (names >= 2 && shape->opening.ids > names && !shape->labels_fall)
        lines_fail(lines, shape->opening.line,
                   "there are more fields than the header names. If the first is a row number, "
                   "pass --columns 2,3. " OVERRULE);
}

/* A size is "VERTICES EDGES", or "VERTICES VERTICES EDGES" as in a Matrix Market file. */
void shape_check_opening(const struct shape *shape, const struct lines *lines)
{
    const uint64_t *id = shape->opening.id;
    size_t ids = shape->opening.ids;
    bool sized = ids == 2 || (ids == 3 && id[0] == id[1]);
    if (sized && shape->rows > 1 && id[ids - 1] == shape->rows - 1 && shape->largest_id <= id[0])
        lines_note(lines, shape->opening.line,
                   "read as an edge, but it could be the graph's size. If it is, write it as "
                   "\"p edge %" PRIu64 " %" PRIu64 "\"",
                   id[0], id[ids - 1]);
}
