/* What read_xlsx.c gathers from a workbook's other parts, for read_worksheet.c to use, and
 * how xlsx spells text. */
#ifndef SHEET_XLSX_H
#define SHEET_XLSX_H

#include "files/package.h"
#include "files/read.h"

/* Of shared strings, and of styles. */
enum { MAX_STRINGS = 1 << 24, MAX_STYLES = 1 << 20 };

struct xlsx {
    struct builder *builder;
    struct package package;
    LIST(value) strings;
    LIST(uint16_t) formats; /* of each style */
    struct problem *problem;
};

bool read_worksheet(struct xlsx *xlsx, const char *part, uint32_t sheet);

/* The UTF-16 unit of an escape such as _x000D_, or 0 if there is none here. */
uint32_t escaped_unit(const char *at);

/* Text, in which _x000D_ and the like stand for characters. The caller owns it. */
value xlsx_text(const char *escaped);

/* The same for a formula. The result lasts at least as long as both arguments do. */
const char *xlsx_formula(struct book *book, const char *escaped);

/* Follows <t> and <rPh> inside <si> or <is>, so that just the text is collected. */
void follow_rich_text(struct xml *xml, const char *name, bool starts, bool *is_phonetic);

#endif
