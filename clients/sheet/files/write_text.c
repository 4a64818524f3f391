/* CSV and JSON. */
#include "common/progress.h"
#include "files/entry.h"
#include "files/write.h"
#include "formula/formula.h"
#include "model/number.h"

struct writer {
    const struct document *document;
    FILE *stream;
    struct buffer out, scratch;
    size_t fields;        /* written since the last flush */
    uint32_t row, column; /* where CSV has got to */
    uint32_t columns;
    bool has_cells;
};

static void flush(struct writer *w)
{
    fwrite(buffer_string(&w->out), 1, w->out.size, w->stream);
    progress_add(w->fields);
    w->out.size = w->fields = 0;
}

static void flush_if_full(struct writer *w)
{
    if (w->out.size > 1 << 16)
        flush(w);
}

static void finish(struct writer *w)
{
    flush(w);
    free(w->out.bytes);
    free(w->scratch.bytes);
}

static struct field field_of(const struct writer *w, struct cell cell)
{
    return (struct field){cell.value, book_format(w->document->book, cell.at, cell.value)};
}

static const char *shown(struct writer *w, struct field field)
{
    w->scratch.size = 0;
    print_field(&w->scratch, w->document->book, field);
    return buffer_string(&w->scratch);
}

/* ---- CSV ---- */

static void csv_field(struct writer *w, struct field field)
{
    w->fields++;
    if (!is_object(field.value)) {
        print_field(&w->out, w->document->book, field);
        return;
    }
    w->scratch.size = 0;
    buffer_add_char(&w->scratch, '\'');
    value_print(&w->scratch, field.value);
    const char *text = buffer_string(&w->scratch) + 1;
    text -= needs_apostrophe(text);
    /* A reader may split at any of these, and find a formula after it. */
    if (strpbrk(text, ",;\t|\"\r\n") || *text == ' ' ||
        w->scratch.bytes[w->scratch.size - 1] == ' ')
        print_quoted(&w->out, text, '"');
    else
        buffer_add_string(&w->out, text);
}

static void csv_move(struct writer *w, uint32_t row, uint32_t column)
{
    while (w->row < row || w->column < column) {
        bool ends_row = w->column + 1 == w->columns;
        buffer_add_char(&w->out, ends_row ? '\n' : ',');
        w->column = ends_row ? 0 : w->column + 1;
        w->row += ends_row;
        flush_if_full(w);
    }
}

static void measure_cell(struct cell cell, void *context)
{
    struct writer *w = context;
    w->columns = MAX(w->columns, column_of(cell.at) + 1);
}

static void csv_cell(struct cell cell, void *context)
{
    csv_move(context, row_of(cell.at), column_of(cell.at));
    csv_field(context, field_of(context, cell));
}

void write_csv(const struct document *document, FILE *stream)
{
    struct writer w = {.document = document, .stream = stream};
    const struct table *table = document->table;
    if (table) {
        w.columns = (uint32_t)table->columns;
        for (size_t i = 0; i < table->fields.count; i++) {
            csv_move(&w, (uint32_t)(i / table->columns), (uint32_t)(i % table->columns));
            csv_field(&w, table->fields.items[i]);
        }
    } else {
        store_each_cell(document->cells, document->sheet, measure_cell, &w);
        store_each_cell(document->cells, document->sheet, csv_cell, &w);
    }
    if (w.columns > 0)
        csv_move(&w, w.row + 1, 0);
    finish(&w);
}

/* ---- JSON ---- */

static void json_string(struct buffer *out, const char *string)
{
    buffer_add_char(out, '"');
    for (; *string; string++) {
        if (*string == '"' || *string == '\\')
            buffer_add_char(out, '\\');
        if ((unsigned char)*string < ' ')
            buffer_printf(out, "\\u%04x", (unsigned)*string);
        else
            buffer_add_char(out, *string);
    }
    buffer_add_char(out, '"');
}

static void json_tagged(struct writer *w, const char *tag, struct field field)
{
    buffer_printf(&w->out, "{\"%s\": ", tag);
    json_string(&w->out, shown(w, field));
    buffer_add_char(&w->out, '}');
}

static bool shows_as_date(struct writer *w, struct field field)
{
    const struct book *book = w->document->book;
    enum date_parts parts = book->formats.items[field.format].parts;
    w->scratch.size = 0;
    return parts && print_date(&w->scratch, book->epoch, as_number(field.value), parts);
}

static void json_field(struct writer *w, struct field field)
{
    char digits[NUMBER_ROOM];
    value v = field.value;
    if (is_number(v) && shows_as_date(w, field))
        json_tagged(w, "date", field);
    else if (is_number(v))
        buffer_add_string(&w->out, format_exactly(digits, as_number(v)));
    else if (is_text(v))
        json_string(&w->out, as_string(v));
    else if (is_error(v) || is_object(v))
        json_tagged(w,
                    is_error(v)               ? "error"
                    : has_kind(v, KIND_ARRAY) ? "array"
                                              : "function",
                    field);
    else
        buffer_add_string(&w->out, v == BLANK ? "null" : as_boolean(v) ? "true" : "false");
    w->fields++;
    flush_if_full(w);
}

static void json_row(struct writer *w, const struct field *fields, size_t count)
{
    for (size_t i = 0; i < count; i++) {
        buffer_add_string(&w->out, i ? ", " : "[");
        json_field(w, fields[i]);
    }
    buffer_add_char(&w->out, ']');
}

static void json_table(struct writer *w, const struct table *table)
{
    buffer_add_string(&w->out, "\"columns\": ");
    json_row(w, table->fields.items, table->columns);
    buffer_add_string(&w->out, ", \"rows\": [");
    for (size_t i = table->columns; i < table->fields.count; i += table->columns) {
        buffer_add_string(&w->out, i > table->columns ? ",\n  " : "\n  ");
        json_row(w, table->fields.items + i, table->columns);
    }
}

static void json_cell(struct cell cell, void *context)
{
    struct writer *w = context;
    buffer_add_string(&w->out, w->has_cells ? ",\n    \"" : "\n    \"");
    print_a1(&w->out, cell.at);
    buffer_add_string(&w->out, "\": ");
    json_field(w, field_of(w, cell));
    w->has_cells = true;
}

static void json_sheets(struct writer *w)
{
    const struct document *d = w->document;
    buffer_add_string(&w->out, "\"sheets\": [");
    for (uint32_t sheet = 0, written = 0; sheet < d->book->sheets.count; sheet++) {
        if (d->sheet != NO_SHEET && d->sheet != sheet)
            continue;
        buffer_printf(&w->out, "%s\n  {\"name\": ", written++ ? "," : "");
        json_string(&w->out, d->book->sheets.items[sheet]);
        buffer_add_string(&w->out, ", \"cells\": {");
        w->has_cells = false;
        store_each_cell(d->cells, sheet, json_cell, w);
        buffer_add_string(&w->out, "}}");
    }
}

void write_json(const struct document *document, FILE *stream)
{
    struct writer w = {.document = document, .stream = stream};
    buffer_printf(&w.out, "{\"version\": %d, ", JSON_VERSION);
    if (document->table)
        json_table(&w, document->table);
    else
        json_sheets(&w);
    buffer_add_string(&w.out, "]}\n");
    finish(&w);
}
