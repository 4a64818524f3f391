/* Reading workbooks. A formula's cell gets the value that the file stores for it, or BLANK. */
#ifndef SHEET_READ_H
#define SHEET_READ_H

#include "files/entry.h"
#include "model/builder.h"

/* Of a file, and of all that is unpacked from one. */
enum { MAX_FILE_BYTES = 1 << 30 };

struct read_options {
    struct conventions conventions;
    char delimiter; /* 0 to find it out */
};

struct workbook {
    struct book *book;
    store cells;
};

/* The format goes by the content. "-" is standard input. */
bool read_workbook(const char *path, struct read_options options, struct workbook *out,
                   struct problem *problem);

void workbook_free(struct workbook *workbook);

/* One for each format. The last two take UTF-8, with a NUL at its end and nowhere else. */
bool read_xlsx(struct builder *builder, const struct buffer *file, struct problem *problem);
bool read_xml2003(struct builder *builder, const struct buffer *file, struct problem *problem);
bool read_csv(struct builder *builder, struct buffer *file, struct read_options options,
              struct problem *problem);

/* For those readers. Gives a formula to every cell of `extent`. */
bool fill_extent(struct builder *builder, struct area extent, const struct formula *formula,
                 struct problem *problem);

/* A defined name, whose formula can be parsed only once all sheets are known. */
struct pending_name {
    struct name *name;
    const char *text;
};

bool parse_names(struct book *book, const struct pending_name *names, size_t count, bool r1c1,
                 struct problem *problem);

#endif
