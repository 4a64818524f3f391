/* Sorts each line into comment, size, header or edge. A size or a header counts only before the
 * first edge, and only once. */
#include "reader.h"

#include "common/lines.h"
#include "common/must.h"
#include "shape.h"

#include <inttypes.h>
#include <string.h>

struct reader {
    struct lines *lines;
    struct layout layout;
    struct edge_list list;
    size_t capacity; /* of the list, in edges */
    struct shape shape;
    bool awaits_size; /* a Matrix Market banner has come, and its size line has not */
    struct {
        size_t line; /* 0 if there is none */
        uint64_t edges;
        bool uses_zero, uses_last; /* whether 0 and the number of vertices have occurred as ids */
    } size;
    struct {
        size_t line, names; /* 0 if there is none */
        char separator;     /* for the rows to be split by, or 0 */
        bool named;         /* it says which columns are the ends */
    } header;
};

#define FAIL(reader, ...) lines_fail((reader)->lines, lines_number((reader)->lines), __VA_ARGS__)

static bool begins(const char *text, const char *prefix)
{
    return strncasecmp(text, prefix, strlen(prefix)) == 0;
}

static void split(const struct reader *reader, char *line, char separator, struct fields *fields)
{
    if (!split_fields(line, separator, fields))
        FAIL(reader, "a quote is not closed on this line");
}

/* Once the ends are known to lie further right, a line may begin with any text. */
static bool has_labels(const struct reader *reader)
{
    return reader->layout.columns.from > 0 && reader->layout.columns.to > 0;
}

/* ---- Comments ---- */

/* A spreadsheet saves a formula's error where the id should be, and that is no comment. */
static bool is_cell_error(const char *text)
{
    static const char *const errors[] = {"#N/A", "#REF!", "#VALUE!", "#NAME?", "#NUM!", "#DIV/0!"};
    for (size_t k = 0; k < sizeof errors / sizeof *errors; k++)
        if (begins(text, errors[k]))
            return true;
    return false;
}

static bool is_comment(const struct reader *reader, const char *text)
{
    if (*text == 'c') /* unless it may begin a column's name */
        return !has_labels(reader) && (!text[1] || strchr(" \t-=*:", text[1]) || reader->size.line);
    text += *text == '"'; /* a spreadsheet may have quoted it */
    return *text == '%' || (*text == '#' && !is_cell_error(text)) || begins(text, "//") ||
           (begins(text, "sep=") && lines_number(reader->lines) == 1);
}

/* Two kinds of comment change what the lines after them mean. */
static void read_comment(struct reader *reader, char *text)
{
    if (*text != '%')
        return;
    text = skip_blanks(text + strspn(text, "%"));
    if (begins(text, "bip ") && lines_number(reader->lines) == 1)
        FAIL(reader, "a bipartite KONECT file numbers each side from 1, so its ids clash");
    if (begins(text, "MatrixMarket") &&
        begins(skip_blanks(text + strlen("MatrixMarket")), "matrix")) {
        if (!strcasestr(text, "coordinate"))
            FAIL(reader, "only a Matrix Market file of the coordinate kind lists edges");
        reader->awaits_size = true;
    }
}

/* ---- Sizes ---- */

static void declare_size(struct reader *reader, const char *vertices, const char *edges)
{
    if (reader->size.line || reader->list.count)
        FAIL(reader, "the graph's size may be given only once, before the edges");
    if (parse_id(vertices, &reader->list.declared) || parse_id(edges, &reader->size.edges))
        FAIL(reader, "\"%.40s\" and \"%.40s\" should be the numbers of vertices and edges",
             vertices, edges);
    if (reader->list.declared > MAX_VERTICES || reader->size.edges > MAX_EDGES)
        FAIL(reader, "the limits are %d vertices and %d edges", MAX_VERTICES, MAX_EDGES);
    reader->size.line = lines_number(reader->lines);
}

static void read_problem_line(struct reader *reader, char *rest)
{
    struct fields fields;
    split(reader, rest, BLANKS, &fields);
    size_t kinds = fields.count > 0 && is_letter(*fields.text[0]);
    if (kinds && strcasestr(fields.text[0], "cnf"))
        FAIL(reader, "this file is a formula, not a graph");
    if (fields.count < kinds + 2)
        FAIL(reader, "expected \"p KIND VERTICES EDGES\"");
    declare_size(reader, fields.text[kinds], fields.text[kinds + 1]);
}

static void read_matrix_size(struct reader *reader, char *line)
{
    struct fields fields;
    split(reader, line, separator_of(line), &fields);
    if (fields.count != 3)
        FAIL(reader, "expected Matrix Market's size line, \"ROWS COLUMNS ENTRIES\"");
    if (strcmp(fields.text[0], fields.text[1]) != 0)
        FAIL(reader, "the matrix is not square, so its rows and columns are different vertices");
    declare_size(reader, fields.text[0], fields.text[2]);
    reader->awaits_size = false;
}

/* N declared vertices are 1 to N, or 0 to N - 1. */
static void check_declared(struct reader *reader, uint64_t id)
{
    uint64_t vertices = reader->list.declared;
    reader->size.uses_zero |= id == 0;
    reader->size.uses_last |= id == vertices;
    if (id > vertices || (reader->size.uses_zero && reader->size.uses_last))
        FAIL(reader,
             "vertex %" PRIu64 " does not fit: line %zu declares %" PRIu64
             " vertices, counted from %s",
             id, reader->size.line, vertices,
             id > vertices ? "0 or 1" : "0 or from 1 but not both");
}

/* Some published files count each edge in both directions but list it in one, or the reverse. */
static void check_edge_count(const struct reader *reader)
{
    uint64_t declared = reader->size.edges, listed = reader->list.count;
    if (declared == listed)
        return;
    bool doubled = declared == 2 * listed || listed == 2 * declared;
    (doubled ? lines_note : lines_fail)(
        reader->lines, reader->size.line, "declares %" PRIu64 " edges, but %" PRIu64 " follow%s",
        declared, listed, declared > listed ? ". Was the file cut short?" : "");
}

/* ---- Headers ---- */

static void adopt_columns(struct reader *reader, const struct fields *header)
{
    struct columns *columns = &reader->layout.columns;
    enum naming naming = choose_columns(header, columns);
    if (naming == DOUBTFUL)
        FAIL(reader, "the header leaves it unclear which columns are the ends of an edge. "
                     "Give their numbers, as in --columns 2,3");
    reader->header.named = naming == NAMED;
    if (naming == ASSUMED || header->count > 2)
        lines_note(reader->lines, reader->header.line,
                   "taken as a header: edges join \"%.40s\" and \"%.40s\"",
                   header->text[columns->from], header->text[columns->to]);
}

/* Returns false, and leaves the line whole, unless it is a header. */
static bool read_header(struct reader *reader, const char *line)
{
    char *copy = must_resize(NULL, strlen(line) + 1, 1);
    char separator = header_separator(memcpy(copy, line, strlen(line) + 1));
    struct fields fields;
    split(reader, copy, separator, &fields);
    bool is_header = fields.count > 0 && (reader->layout.has_header || looks_like_header(&fields));
    if (is_header) {
        reader->header.line = lines_number(reader->lines);
        reader->header.names = fields.count;
        if (separator != BLANKS && fields.count > 2)
            reader->header.separator = separator;
        if (!reader->layout.has_columns && fields.count >= 2)
            adopt_columns(reader, &fields);
        else if (!reader->layout.has_header)
            lines_note(reader->lines, reader->header.line, "taken as a header");
    }
    free(copy);
    return is_header;
}

/* ---- Edges ---- */

/* What to add to a complaint about a line that may not be meant as an edge at all. */
static const char *advice(const struct reader *reader)
{
    if (reader->list.count || reader->size.line || reader->header.named)
        return "";
    if (reader->header.line)
        return ". Vertices cannot have names, and a title above the header needs a # before it";
    return ". If this line is a header or a title, pass --header or put a # before it";
}

static uint64_t read_end(struct reader *reader, const struct fields *fields, size_t column)
{
    if (column >= fields->count || !*fields->text[column])
        FAIL(reader, "an edge needs two vertex ids, and column %zu is empty%s", column + 1,
             advice(reader));
    uint64_t id = 0;
    const char *fault = parse_id(fields->text[column], &id);
    if (fault)
        FAIL(reader, "\"%.40s\" %s%s", fields->text[column], fault, advice(reader));
    if (reader->size.line)
        check_declared(reader, id);
    return id;
}

static void append_edge(struct reader *reader, uint64_t from, uint64_t to)
{
    struct edge_list *list = &reader->list;
    if (list->count == MAX_EDGES)
        FAIL(reader, "past the limit of %d edges", MAX_EDGES);
    if (list->count == reader->capacity) {
        reader->capacity = 2 * reader->capacity + 1024;
        list->ends = must_resize(list->ends, reader->capacity, 2 * sizeof *list->ends);
    }
    list->ends[2 * list->count] = from;
    list->ends[2 * list->count + 1] = to;
    list->count++;
}

static void read_edge(struct reader *reader, char *line)
{
    char separator = reader->header.separator;
    if (!separator || !strchr(line, separator))
        separator = separator_of(line);
    bool gap = separator == BLANKS && (*line == '\t' || strstr(line, "\t\t"));
    struct fields fields;
    split(reader, line, separator, &fields);
    if (fields.count == 0)
        return;
    uint64_t from = read_end(reader, &fields, reader->layout.columns.from);
    uint64_t to = read_end(reader, &fields, reader->layout.columns.to);
    append_edge(reader, from, to);
    shape_add(&reader->shape, lines_number(reader->lines), &fields, gap);
}

/* ---- The whole file ---- */

/* The letter that opens a DIMACS line, or 0. Without any number, "a b" and "p q" are headers. */
static char tag_of(const struct reader *reader, const char *text)
{
    bool tagged = is_letter(text[0]) && (text[1] == ' ' || text[1] == '\t') &&
                  !has_labels(reader) && (reader->size.line || strpbrk(text, "0123456789"));
    return (char)(tagged ? text[0] : 0);
}

static bool may_be_header(const struct reader *reader)
{
    return !reader->header.line && !reader->list.count;
}

static void read_line(struct reader *reader, char *line)
{
    char *text = skip_blanks(line);
    bool forced = reader->layout.has_header && may_be_header(reader);
    char tag = (char)(forced ? 0 : tag_of(reader, text));
    if (is_comment(reader, text))
        read_comment(reader, text);
    else if (!*text || (tag == 'n' && reader->size.line))
        return; /* an `n` line describes a vertex that the size has already counted */
    else if (reader->awaits_size)
        read_matrix_size(reader, line);
    else if (tag == 'p')
        read_problem_line(reader, text + 2);
    else if (tag == 'e' || tag == 'a')
        read_edge(reader, text + 2);
    else if (!may_be_header(reader) || !read_header(reader, line))
        read_edge(reader, line);
}

static void check_guesses(const struct reader *reader)
{
    const struct shape *shape = &reader->shape;
    if (!reader->layout.has_columns) {
        shape_check_columns(shape, reader->lines, reader->header.names);
        if (shape->widest.fields > 2 && reader->header.names <= 2)
            lines_note(reader->lines, 0, "edges join columns 1 and 2; the others are ignored");
    }
    if (!reader->header.line)
        shape_check_opening(shape, reader->lines);
}

static void check_whole_file(const struct reader *reader)
{
    if (reader->awaits_size)
        lines_fail(reader->lines, 0, "the file ends before Matrix Market's size line");
    if (reader->size.line)
        check_edge_count(reader);
    else if (reader->list.count)
        check_guesses(reader);
    else if (reader->header.line && !reader->header.named && !reader->layout.has_header)
        lines_fail(reader->lines, reader->header.line,
                   "no edges follow, and this is not one: vertex ids are whole numbers");
    else
        lines_note(reader->lines, 0, "there are no edges in it");
}

struct edge_list read_edge_list(const char *path, struct layout layout)
{
    struct reader reader = {.lines = lines_open(path), .layout = layout};
    if (!layout.has_columns)
        reader.layout.columns = (struct columns){0, 1};
    for (char *line; (line = lines_next(reader.lines));)
        read_line(&reader, line);
    check_whole_file(&reader);
    lines_close(reader.lines);
    reader.list.first_id = reader.size.uses_zero ? 0 : 1;
    return reader.list;
}
