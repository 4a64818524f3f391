/* Workbooks made in memory, with the sheets S, T and @F. Mistakes in using these abort. */
#ifndef TESTS_SHEET_FIXTURE_H
#define TESTS_SHEET_FIXTURE_H

#include "formula/formula.h"
#include "model/builder.h"
#include "recalc/recalc.h"

struct builder new_workbook(void);

/* As in "B2" or "T!B2". */
address cell_at(const struct book *book, const char *name);

/* A formula if it starts with =, and else a number, text or "" for a blank. The book owns text. */
struct cell entry_at(struct book *book, address at, const char *text);
struct cell entry(struct book *book, const char *name, const char *text);

/* Fills a range, as from its first corner. */
void fill(struct builder *builder, const char *range, const char *text);

void define_name(struct book *book, const char *name, const char *formula);

/* Finishes the builder, and evaluates everything. */
store calculated(struct builder *builder, uint32_t threads);

/* Both last until the next call of either. */
const char *shown(const struct book *book, store cells, const char *name);
const char *faults(const struct book *book, store cells);

#endif
