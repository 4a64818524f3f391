/* Symbols, the table that interns them, and the values that C code knows by name. */
#ifndef LISP_SYMBOL_H
#define LISP_SYMBOL_H

#include "heap/object.h"

enum symbol_flag {
    FLUID = 1,        /* bound dynamically */
    GLOBAL = 2,       /* declared so */
    PER_TASK = 4,     /* even its top-level value belongs to the task */
    INTERNED = 8,     /* cleared by remob; the next collection unlinks it */
    COMPILED_IN = 16, /* some code depends on what it was declared or defined as */
};

/* Any thread may write the fields from `global` to `properties`, `flags` and `slot`. [PUBLISH] */
struct symbol {
    struct header header;
    value name;
    value global;     /* or UNBOUND */
    value function;   /* nil, a function, or (fexpr . function) or (macro . function) */
    value properties; /* flags and (indicator . property) pairs; replaced, never changed */
    value original;   /* what `function` was at start-up */
    struct symbol *next;
    unsigned flags;
    uint32_t slot; /* in a task's fluids; 0 until it is first needed */
};

/* Roots. All but the last are constant after start-up. */
enum known {
    NIL_SYMBOL,
    T_SYMBOL,
    QUOTE,
    LAMBDA_SYMBOL,
    EXPR,
    FEXPR,
    MACRO,
    ERROR_MESSAGE,
    LOWER,
    RAISE,
    REPORT_GC,
    END_OF_FILE,
    SELECTED_INPUT,
    SELECTED_OUTPUT,
    UNQUOTE,
    UNQUOTE_SPLICING,
    OUT_OF_MEMORY,
    ABANDONED,
    STANDARD_INPUT,
    STANDARD_OUTPUT,
    FAILED_JOBS,
    KNOWN_COUNT
};
extern value known[KNOWN_COUNT];

static inline bool is_symbol(value item)
{
    return item == NIL || item == T || is(item, SYMBOL);
}

static inline struct symbol *symbol_of(value item)
{
    return object_of(item == NIL ? known[NIL_SYMBOL] : item == T ? known[T_SYMBOL] : item);
}

static inline const struct string *name_of(value symbol)
{
    return string_of(symbol_of(symbol)->name);
}

static inline bool has_flag(value symbol, unsigned flags)
{
    return load_shared(&symbol_of(symbol)->flags) & flags;
}

void start_symbols(struct thread *self);

/* An uninterned symbol. */
value make_symbol(struct thread *self, const char *name, size_t length);

/* Lock-free, apart from allocation. */
value intern(struct thread *self, const char *name, size_t length);
value intern_c_string(struct thread *self, const char *name);

/* Calls `visit`, which must not reach a safepoint, on each interned symbol but nil and t. */
void each_symbol(void (*visit)(value symbol, void *context), void *context);

/* With the world stopped. Unlinks removed symbols, and grows the table. */
void tidy_symbols(void);

#endif
