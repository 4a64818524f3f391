/* What a cell holds, in one word: a finite double, or a kind and 48 bits inside a NaN.
 *
 * Text, arrays and closures are *objects*, and never change. One that lies in an arena is a
 * temporary. value_keep gives a counted copy, which is the only sort that a store may hold. */
#ifndef SHEET_VALUE_H
#define SHEET_VALUE_H

#include "model/address.h"

#include <math.h>
#include <stdatomic.h>
#include <string.h>

enum { MAX_TEXT_LENGTH = 32767 };

typedef uint64_t value;

enum kind {
    KIND_NUMBER,
    KIND_BLANK,
    KIND_BOOLEAN,
    KIND_AREA, /* points to a struct area, and only during an evaluation */
    /* Objects. */
    KIND_TEXT,
    KIND_ARRAY,
    KIND_CLOSURE,
    KIND_OTHER_ERROR, /* an error that is not one of Excel's, with its text */
    /* From the last kind on, all are errors. */
    KIND_ERROR,
    /* Faults: the cell has no value, and no formula can catch that. Each holds an address. */
    KIND_CYCLE,       /* the cell that this one is waiting for */
    KIND_UNSUPPORTED, /* the cell whose formula cannot be evaluated */
    KIND_LIMIT,       /* the cell whose evaluation went past a limit */
    /* The states of a cell that has yet to be evaluated. See recalc/draft.h. */
    KIND_DIRTY,
    KIND_COMPUTING
};

#define PAYLOAD_BITS 48
#define FIRST_TAG 0xFFF0U
#define BOXED(kind, payload) ((value)(FIRST_TAG + (kind)) << PAYLOAD_BITS | (payload))

#define BLANK BOXED(KIND_BLANK, 0)
#define ERROR_NULL BOXED(KIND_ERROR, 0)
#define ERROR_DIV0 BOXED(KIND_ERROR, 1)
#define ERROR_VALUE BOXED(KIND_ERROR, 2)
#define ERROR_REF BOXED(KIND_ERROR, 3)
#define ERROR_NAME BOXED(KIND_ERROR, 4)
#define ERROR_NUM BOXED(KIND_ERROR, 5)
#define ERROR_NA BOXED(KIND_ERROR, 6)

struct text {
    atomic_size_t holders; /* 0 for a temporary */
    size_t size;
    char bytes[]; /* and a NUL after them */
};

/* An array's items go row by row. A closure is one row: its function's name, then its arguments,
 * with #N/A for each that is still to come. Only a closure may hold arrays and closures. */
struct array {
    atomic_size_t holders;
    uint32_t rows, columns;
    size_t weight; /* the items in it, at every depth */
    value items[];
};

static inline bool is_number(value v)
{
    return v < BOXED(KIND_BLANK, 0);
}

static inline enum kind kind_of(value v)
{
    return is_number(v) ? KIND_NUMBER : (enum kind)((v >> PAYLOAD_BITS) - FIRST_TAG);
}

static inline bool has_kind(value v, enum kind kind)
{
    return v >> PAYLOAD_BITS == FIRST_TAG + kind;
}

static inline bool is_text(value v)
{
    return has_kind(v, KIND_TEXT);
}

static inline bool is_object(value v)
{
    return v >= BOXED(KIND_TEXT, 0) && v < BOXED(KIND_ERROR, 0);
}

static inline bool is_error(value v)
{
    return v >= BOXED(KIND_OTHER_ERROR, 0);
}

/* Also true of a state. */
static inline bool is_fault(value v)
{
    return v >= BOXED(KIND_CYCLE, 0);
}

static inline uint64_t payload_of(value v)
{
    return v & (((uint64_t)1 << PAYLOAD_BITS) - 1);
}

/* #NUM! unless `x` is finite. Spreadsheets have no negative zero. */
static inline value number(double x)
{
    value v;
    x += 0.0;
    memcpy(&v, &x, sizeof v);
    return isfinite(x) ? v : ERROR_NUM;
}

static inline double as_number(value v)
{
    double x;
    memcpy(&x, &v, sizeof x);
    return x;
}

static inline value boolean(bool truth)
{
    return BOXED(KIND_BOOLEAN, truth);
}

static inline bool as_boolean(value v)
{
    return v & 1;
}

static inline value pointing(enum kind kind, const void *object)
{
    return BOXED(kind, (uintptr_t)object);
}

static inline const struct text *as_text(value v)
{
    return (const struct text *)payload_of(v);
}

static inline const char *as_string(value v)
{
    return as_text(v)->bytes;
}

static inline const struct array *as_array(value v)
{
    return (const struct array *)payload_of(v);
}

static inline struct area as_area(value v)
{
    return *(const struct area *)payload_of(v);
}

static inline size_t array_size(const struct array *array)
{
    return (size_t)array->rows * array->columns;
}

/* A temporary if there is an arena, and else a counted object that the caller owns. */
value text_new(struct arena *arena, const char *bytes, size_t size);

/* The error that `name` spells, made as text_new would if it is not one of Excel's. */
value error_new(struct arena *arena, const char *name);

/* Reads the name of one of Excel's errors, and steps over it. */
bool read_error(const char **text, value *error);

/* Returns an equal value that the caller owns, and that outlives every arena. */
value value_keep(value v);
void value_drop(value v);

/* Whether they are the same in every way that a user could see. */
bool value_same(value a, value b);

/* Numbers have 15 significant digits, and text has no quotes. */
void value_print(struct buffer *out, value v);

#endif
