/* Writing results: the cells of a workbook, or a table about them. */
#ifndef SHEET_WRITE_H
#define SHEET_WRITE_H

#include "model/book.h"

#include <stdio.h>

enum file_format { FORMAT_CSV, FORMAT_JSON, FORMAT_XLSX };

/* Of the JSON that is written. */
enum { JSON_VERSION = 1 };

/* A value, and the number of its format in the book. */
struct field {
    value value;
    uint16_t format;
};

/* Row by row, with the headings first. It owns its values. */
struct table {
    size_t columns;
    LIST(struct field) fields;
};

void table_add(struct table *table, value v, uint16_t format);
void table_add_text(struct table *table, const char *string);
void table_add_address(struct table *table, const struct book *book, address at);
void table_free(struct table *table);

/* The table if there is one, and else the cells. */
struct document {
    const struct book *book;
    const struct table *table;
    store cells;
    uint32_t sheet; /* the only one to write, or NO_SHEET; CSV needs one */
};

/* By the extension, and CSV for any that is not known. Fails if it promises another format. */
bool format_of_path(const char *path, enum file_format *format, struct problem *problem);

/* A NULL path is standard output. A file is replaced only once all is written. */
bool write_document(const struct document *document, const char *path, enum file_format format,
                    struct problem *problem);

/* As value_print does, but for dates and times, which follow ISO 8601. */
void print_field(struct buffer *out, const struct book *book, struct field field);

/* One for each format. The first two leave errors in the stream. */
void write_csv(const struct document *document, FILE *stream);
void write_json(const struct document *document, FILE *stream);
bool write_xlsx(const struct document *document, const char *path, struct problem *problem);

#endif
