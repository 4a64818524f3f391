/* Formulas: trees laid out in prefix order, so that a node's first child comes straight after it.
 *
 * References are relative to the cell, as in R1C1, so the copies of a formula are one object.
 * A formula never changes, and lasts as long as its book. */
#ifndef SHEET_FORMULA_H
#define SHEET_FORMULA_H

#include "model/book.h"

/* The first three are Excel's own. */
enum { MAX_FORMULA_LENGTH = 8192, MAX_NESTING = 64, MAX_ARGUMENTS = 255, MAX_ARRAY_CELLS = 16384 };

enum op {
    OP_CONSTANT,
    OP_MISSING, /* an argument that was left out */
    OP_CELL,
    OP_AREA,
    OP_NAME,
    OP_UNSUPPORTED, /* the whole formula, which could not be parsed */
    OP_CALL,
    OP_ARRAY, /* {1,2;3,4} */
    /* One child. */
    OP_GROUP,
    OP_PLUS,
    OP_NEGATE,
    OP_PERCENT,
    /* Two children. */
    OP_RANGE,
    OP_POWER,
    OP_MULTIPLY,
    OP_DIVIDE,
    OP_ADD,
    OP_SUBTRACT,
    OP_JOIN,
    OP_NOT_EQUAL,
    OP_AT_MOST,
    OP_AT_LEAST,
    OP_EQUAL,
    OP_LESS,
    OP_GREATER,
    OP_COUNT
};

/* Of the binary operators. A greater precedence binds more tightly. */
extern const struct operator_syntax {
    char spelling[3];
    int precedence;
} operator_syntax[OP_COUNT];

/* A row or a column: an offset from the formula's own if it is relative. Both wrap round. */
struct coordinate {
    uint32_t number : 31;
    uint32_t relative : 1;
};

struct corner {
    struct coordinate row, column;
};

/* Unused bytes are zero, so that formulas can be compared as bytes. */
struct node {
    uint8_t op;
    union {
        uint8_t count; /* of a call's arguments */
        bool is_last;  /* an operator that is the whole formula */
    };
    uint16_t sheet; /* of a reference or a name, or NO_SHEET for the formula's own */
    uint32_t size;  /* the nodes in this tree */
    union {
        value constant;
        struct corner corners[2]; /* OP_CELL has the same one twice */
        const struct symbol *symbol;
        uint32_t columns; /* of OP_ARRAY */
        struct {
            const char *source, *reason;
        } unsupported;
    };
};

struct formula {
    bool is_array;                /* it fills `extent`, as after Ctrl-Shift-Enter */
    struct area extent;           /* and is evaluated as if it stood in the first corner */
    const struct symbol *defines; /* if it is a well-formed DEFINE */
    struct node nodes[];
};

static inline const struct node *next_sibling(const struct node *node)
{
    return node + node->size;
}

static inline const struct node *child_at(const struct node *node, size_t index)
{
    for (node++; index > 0; index--)
        node = next_sibling(node);
    return node;
}

static inline uint32_t resolve(struct coordinate coordinate, uint32_t own, uint32_t limit)
{
    return (coordinate.number + (coordinate.relative ? own : 0)) % limit;
}

static inline uint32_t node_sheet(const struct node *node, address from)
{
    return node->sheet == NO_SHEET ? sheet_of(from) : node->sheet;
}

static inline address node_corner(const struct node *node, int which, address from)
{
    struct corner corner = node->corners[which];
    return address_of(node_sheet(node, from), resolve(corner.column, column_of(from), MAX_COLUMNS),
                      resolve(corner.row, row_of(from), MAX_ROWS));
}

static inline struct area node_area(const struct node *node, address from)
{
    address a = node_corner(node, 0, from), b = node_corner(node, 1, from);
    return (struct area){sheet_of(a), MIN(row_of(a), row_of(b)), MIN(column_of(a), column_of(b)),
                         MAX(row_of(a), row_of(b)), MAX(column_of(a), column_of(b))};
}

/* Where the references of the formula in cell `at` count from. */
static inline address formula_origin(const struct formula *formula, address at)
{
    return formula->is_array ? area_corner(formula->extent) : at;
}

/* ---- Parsing ---- */

struct source {
    const char *text; /* with or without its = */
    address at;
    bool r1c1;
    bool decimal_comma;
    const struct area *extent;      /* of an array formula */
    const struct formula *hints[2]; /* one of these is returned if it is the same */
};

/* Returns NULL if the text is past a limit. Text that is not understood gives a formula of one
 * OP_UNSUPPORTED, which says why. */
const struct formula *parse_formula(struct book *book, const struct source *source,
                                    struct problem *problem);

const struct formula *unsupported_formula(struct book *book, const char *text, const char *reason);

/* Why it could not be parsed, or NULL. */
static inline const char *formula_flaw(const struct formula *formula)
{
    return formula->nodes[0].op == OP_UNSUPPORTED ? formula->nodes[0].unsupported.reason : NULL;
}

/* Reads a reference such as B2, 'My sheet'!A:C or a defined name, which takes up all of `text`.
 * A reference without a sheet is to `sheet`. This leaves the book as it is. */
bool parse_area(const struct book *book, const char *text, uint32_t sheet, struct area *area,
                struct problem *problem);

/* ---- Printing ---- */

enum spelling { FOR_PEOPLE, FOR_XLSX };

/* In A1 notation, without the =. */
void print_formula(struct buffer *out, const struct book *book, const struct formula *formula,
                   address at, enum spelling spelling);

/* As a formula spells it: numbers exactly, and text in quotes. */
void print_literal(struct buffer *out, value v);

/* Between two of `quote`, which is doubled inside. */
void print_quoted(struct buffer *out, const char *string, char quote);

#endif
