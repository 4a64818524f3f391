/* CSV, as one sheet. A first pass finds out how the file writes numbers and dates. */
#include "common/progress.h"
#include "files/read.h"
#include "formula/formula.h"

#include <csv.h>
#include <strings.h>

struct reader {
    struct builder *builder;
    struct conventions conventions;
    struct evidence evidence;
    size_t row, column;
    struct problem *problem;
};

static void unify_line_ends(struct buffer *file)
{
    char *to = file->bytes;
    for (const char *from = to; *from; from++) {
        /* Text mode on Windows can turn CR LF into CR CR LF. */
        if (*from != '\r')
            *to++ = *from;
        else if (from[1] != '\n' && (from[1] != '\r' || from[2] != '\n'))
            *to++ = '\n';
    }
    to -= to > file->bytes && to[-1] == '\x1A';
    file->size = (size_t)(to - file->bytes);
    *to = '\0';
}

/* How many of the first lines it splits, if that is at least a third of them, and then in how many
 * it gives as many fields as in the line before. */
static size_t delimiter_score(const char *text, char delimiter)
{
    enum { SAMPLE_LINES = 200 };
    size_t lines = 0, split = 0, steady = 0;
    for (size_t before = 0; *text && lines < SAMPLE_LINES; text += *text == '\n') {
        size_t count = 0;
        const char *start = text;
        for (bool quoted = false; *text && (quoted || *text != '\n'); text++) {
            quoted ^= *text == '"';
            count += *text == delimiter && !quoted;
        }
        lines += text > start;
        split += count > 0;
        steady += count > 0 && count == before;
        before = count ? count : before;
    }
    return split * 3 < lines ? 0 : split + steady;
}

/* A tie goes to the earlier: a comma beside the others is likely a decimal mark. */
static char guess_delimiter(const char *text)
{
    char best = ',';
    size_t best_score = 0;
    for (const char *candidate = "\t;,|"; *candidate; candidate++) {
        size_t score = delimiter_score(text, *candidate);
        if (score > best_score) {
            best = *candidate;
            best_score = score;
        }
    }
    return best;
}

static void survey_field(void *field, size_t size, void *context)
{
    struct reader *r = context;
    if (size > 0)
        gather_evidence(&r->evidence, field);
}

static bool has_open_parenthesis(const char *text)
{
    int open = 0;
    for (; *text; text++)
        open += (*text == '(') - (*text == ')');
    return open > 0;
}

static bool put_field(struct reader *r, const char *text, address at)
{
    struct book *book = r->builder->book;
    const struct formula *hints[2];
    struct entry entry;
    builder_neighbours(r->builder, at, hints);
    if (!read_entry(book, text, at, r->conventions, hints, &entry, r->problem))
        return false;
    if (entry.cell.formula && formula_flaw(entry.cell.formula) && has_open_parenthesis(text))
        entry.cell.formula = unsupported_formula(
            book, text + 1, "the formula lacks a ), or needs double quotes to be one field");
    bool ok = builder_put(r->builder, entry.cell, r->problem);
    if (entry.parts)
        book_set_format(book, at, book_date_format(book, entry.parts));
    value_drop(entry.cell.value);
    return ok;
}

static void take_field(void *field, size_t size, void *context)
{
    struct reader *r = context;
    size_t column = r->column++;
    if (size == 0 || has_problem(r->problem))
        return;
    if (r->row >= MAX_ROWS || column >= MAX_COLUMNS) {
        problem_set(r->problem, "row %zu: a sheet has at most %d rows and %d columns", r->row + 1,
                    MAX_ROWS, MAX_COLUMNS);
        return;
    }
    address at = address_of(0, (uint32_t)column, (uint32_t)r->row);
    if (!put_field(r, field, at))
        refuse_in_cell(r->problem, r->builder->book, at);
}

static void end_row(int terminator, void *context)
{
    struct reader *r = context;
    (void)terminator;
    r->row++;
    r->column = 0;
}

static bool run_pass(struct reader *r, const char *text, char delimiter,
                     void on_field(void *, size_t, void *))
{
    enum { PIECE = 1 << 16, MAX_FIELD_BYTES = 1 << 20 };
    struct csv_parser parser;
    /* Empty lines count as rows, or references would miss their cells. */
    if (csv_init(&parser, CSV_APPEND_NULL | CSV_REPALL_NL) != 0)
        out_of_memory();
    csv_set_delim(&parser, (unsigned char)delimiter);
    csv_set_blk_size(&parser, PIECE);
    r->row = r->column = 0;
    for (size_t size; (size = strnlen(text, PIECE)) > 0 && !has_problem(r->problem); text += size) {
        if (csv_parse(&parser, text, size, on_field, end_row, r) != size)
            out_of_memory();
        if (csv_get_buffer_size(&parser) > MAX_FIELD_BYTES)
            problem_set(r->problem, "row %zu: a field is too long, or lacks its closing quote",
                        r->row + 1);
        progress_add(size);
    }
    /* Stray quotes inside a field are forgiven, but not a field that never ends. */
    csv_set_opts(&parser, CSV_APPEND_NULL | CSV_STRICT | CSV_STRICT_FINI);
    if (csv_fini(&parser, on_field, end_row, r) != 0)
        problem_set(r->problem, "row %zu: a field lacks its closing quote", r->row + 1);
    csv_free(&parser);
    return !has_problem(r->problem);
}

bool read_csv(struct builder *builder, struct buffer *file, struct read_options options,
              struct problem *problem)
{
    unify_line_ends(file);
    const char *text = file->bytes;
    char delimiter = options.delimiter;
    if (strncasecmp(text, "sep=", 4) == 0 && text[4] && text[5] == '\n') {
        delimiter = (char)(delimiter ? delimiter : text[4]);
        text += 6;
    }
    delimiter = (char)(delimiter ? delimiter : guess_delimiter(text));

    struct reader r = {.builder = builder, .problem = problem};
    progress_begin("reading", file->size * 2);
    bool ok = book_add_sheet(builder->book, "Sheet1", problem) &&
              run_pass(&r, text, delimiter, survey_field);
    /* Commas between the fields speak for decimal points. */
    r.evidence.point += delimiter == ',';
    r.conventions = settle_conventions(options.conventions, r.evidence);
    ok = ok && run_pass(&r, text, delimiter, take_field);
    progress_end();
    return ok;
}
