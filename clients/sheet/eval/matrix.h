/* Reading cells, and ranges and arrays alike. A cell that is out of date is evaluated first. */
#ifndef SHEET_MATRIX_H
#define SHEET_MATRIX_H

#include "eval/eval.h"

value read_cell(struct evaluator *e, address at);

/* A rectangle of a sheet or of an array, or a lone value as one of 1 by 1. */
struct matrix {
    value source; /* BLANK stands for the sheet */
    struct area area;
    uint32_t rows, columns;
    bool is_lone;
};

struct matrix to_matrix(struct evaluator *e, value v);

/* The part that starts at (row, column). On a sheet it may reach past `m`, and off the sheet. */
struct matrix matrix_part(struct matrix m, uint32_t row, uint32_t column, uint32_t rows,
                          uint32_t columns);

/* An area or an array again. */
value matrix_value(struct evaluator *e, struct matrix m);

value matrix_at(struct evaluator *e, struct matrix m, uint32_t row, uint32_t column);

/* Reads all of it, row by row. */
void matrix_read(struct evaluator *e, struct matrix m, value *out);

/* Walks matrices of one shape in step, row by row and a block at a time. It leaves out a margin,
 * below and to the right, that is blank in all of them. */
struct cursor {
    struct evaluator *e;
    const struct matrix *matrices;
    size_t matrix_count;
    uint32_t rows, columns; /* without the margin */
    uint32_t row, column;   /* where the next block starts */
    size_t capacity;
    size_t count; /* of the items in this block */
    value *items; /* the block of each matrix, `capacity` apart */
};

struct cursor cursor_start(struct evaluator *e, const struct matrix *matrices, size_t count);

/* Reads the next block. Fails at the end, or if the evaluation has halted. */
bool cursor_next(struct cursor *cursor);

static inline value cursor_item(const struct cursor *cursor, size_t matrix, size_t index)
{
    return cursor->items[matrix * cursor->capacity + index];
}

/* The items in the margin. */
static inline size_t cursor_margin(const struct cursor *cursor)
{
    return area_size(cursor->matrices->area) - (size_t)cursor->rows * cursor->columns;
}

#endif
