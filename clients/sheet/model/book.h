/* What all versions of a workbook share: its sheets, names, formulas and number formats.
 *
 * A book only grows. Parsing a formula changes it, so that must not overlap a recalculation. */
#ifndef SHEET_BOOK_H
#define SHEET_BOOK_H

#include "common/problem.h"
#include "model/date.h"
#include "model/grid.h"
#include "model/store.h"

/* In place of a sheet: none, all of them, or the one that holds the formula. */
enum { NO_SHEET = 0xFFFF };

/* In Funcalc, TRUE is the number 1 and FALSE is 0, and a blank in the range of a SUM is an error.
 */
enum dialect { DIALECT_EXCEL, DIALECT_FUNCALC };

/* One meaning of a defined name. */
struct name {
    const struct symbol *symbol;
    uint32_t sheet;                /* where it is visible, or NO_SHEET */
    const struct formula *formula; /* as if it stood in A1 */
    struct name *next;             /* with the same symbol */
};

/* A word, whatever its case, and all that it may stand for. */
struct symbol {
    const char *spelling; /* as first seen */
    uint32_t number;      /* the symbols of a book count from 0 */
    uint32_t sheet;       /* that has this name, or NO_SHEET */
    const struct function *function;
    struct name *names;
    bool is_newer; /* a file has called it with the prefix _xlfn. */
};

struct number_format {
    const char *code;
    enum date_parts parts;
};

struct book {
    enum epoch epoch;
    enum dialect dialect;
    bool stored_as_text; /* stored truth values and errors may be marked as text */
    LIST(const char *) sheets;
    LIST(struct name *) names;
    LIST(struct cell) definitions;      /* every DEFINE that any version has held */
    LIST(struct number_format) formats; /* format 0 is General */
    struct grid cell_formats;
    struct arena arena;
    pfa_array symbols, texts, typed_dates;
    uint32_t symbol_count;
};

struct book *book_new(void);
void book_free(struct book *book);

/* The first makes it if need be, and the second gives NULL. */
NEVER_NULL struct symbol *book_symbol(struct book *book, const char *word);
const struct symbol *book_find_symbol(const struct book *book, const char *word);

/* The book's one copy of this text, on loan for as long as the book lasts. */
value book_text(struct book *book, const char *string);

bool book_add_sheet(struct book *book, const char *name, struct problem *problem);

/* NO_SHEET if there is none. */
uint32_t book_find_sheet(const struct book *book, const char *name);

/* As in Funcalc, its name starts with @, and its cells may hold whole arrays. */
static inline bool is_function_sheet(const struct book *book, uint32_t sheet)
{
    return book->sheets.items[sheet][0] == '@';
}

/* The caller gives it a formula once all names are known. */
NEVER_NULL struct name *book_add_name(struct book *book, const char *word, uint32_t sheet);

/* What `symbol` names as seen from `sheet`, or NULL. */
const struct name *find_name(const struct symbol *symbol, uint32_t sheet);

/* To be told of every formula that goes into a cell. */
void book_note_formula(struct book *book, address at, const struct formula *formula);

/* Returns the number of a format. Past 65,535 of them it returns General. */
uint16_t book_add_format(struct book *book, const char *code);
uint16_t book_date_format(struct book *book, enum date_parts parts);
void book_set_format(struct book *book, address at, uint16_t format);

/* An edit was typed as a date or a time. Versions share the cell's format, so that stays as it is;
 * if it has none, this one value is shown as it was typed. */
void book_note_date(struct book *book, address at, value date, enum date_parts parts);

/* The format for `v` in this cell. */
uint16_t book_format(const struct book *book, address at, value v);

/* "Sheet1!" or "'My sheet'!", and then "B2". */
void print_sheet(struct buffer *out, const struct book *book, uint32_t sheet);
void print_address(struct buffer *out, const struct book *book, address at);

/* Puts the cell's name in front of a problem, and returns false. */
bool refuse_in_cell(struct problem *problem, const struct book *book, address at);

#endif
