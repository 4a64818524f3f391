/* The interpreter. Each thread has an evaluator, and temporaries lie in its arena.
 *
 * An evaluation may *halt*: it met a fault, or the thread's stack is too deep to go on. From then
 * on every read and call returns at once, and whatever the evaluation returns is discarded. So
 * functions need not check for it, but may to save time. */
#ifndef SHEET_EVAL_H
#define SHEET_EVAL_H

#include "formula/formula.h"

/* Limits on the evaluation of one cell. Past any of them it is #LIMIT!. */
enum {
    MAX_DEPTH = 10000,
    MAX_CALLS = 10000000,
    MAX_ITEMS = 1 << 24,
    MAX_TEMPORARY_BYTES = 1 << 30
};

/* A halt that is no fault: the cell is to be evaluated again when there is more stack. */
#define SUSPENDED BOXED(KIND_DIRTY, 0)

/* What stays the same throughout a recalculation. */
struct world {
    const struct book *book;
    store cells;
    const struct grid *draft;
    const struct cell **definitions; /* by symbol number; NULL if the book has none */
    uint64_t seed;
    double now;
};

/* The evaluation of one cell. Nothing in it depends on what the thread did before. */
struct context {
    address cell;
    address from;        /* where references count from */
    struct frame *frame; /* of the sheet-defined function that is running */
    uint32_t depth, calls, draws;
    bool in_array; /* a range that stands for one value gives them all, and is not intersected */
    size_t arena_start;
};

struct evaluator {
    struct world world;
    struct context context;
    struct arena arena;
    value halt; /* 0, a fault or SUSPENDED */
};

/* Returns a value that the caller owns, or SUSPENDED. It may be called inside another evaluation.
 */
value evaluate_cell(struct evaluator *e, address at, const struct formula *formula);

/* The value of the formula in cell `at`, in the present context. */
value evaluate_formula(struct evaluator *e, address at, const struct formula *formula);

/* The first may return an area. The second reads it, and the third takes an array's first item. */
value evaluate(struct evaluator *e, const struct node *node);
value evaluate_operand(struct evaluator *e, const struct node *node);
value evaluate_scalar(struct evaluator *e, const struct node *node);

/* What evaluate_operand does with the result of evaluate. */
value dereference(struct evaluator *e, value v);

/* Both return an error for the caller to return. */
value halt(struct evaluator *e, value reason);
value halt_at_limit(struct evaluator *e);

/* Counts a call of a name or a sheet-defined function. Fails if the evaluation has halted. */
bool count_call(struct evaluator *e);

value make_area(struct evaluator *e, struct area area);
value make_text(struct evaluator *e, const char *bytes, size_t size);

/* Frees the buffer. Gives #VALUE! if the text is too long for a cell. */
value text_from_buffer(struct evaluator *e, struct buffer *buffer);

/* Its items are for the caller to fill. Past a limit it halts and returns NULL. */
struct array *make_array(struct evaluator *e, uint32_t rows, uint32_t columns);

/* `v`, unless an array may not hold it. */
static inline value as_item(value v)
{
    return has_kind(v, KIND_ARRAY) || has_kind(v, KIND_CLOSURE) ? ERROR_VALUE : v;
}

typedef value scalar_fn(struct evaluator *e, const value *arguments, const void *context);

/* Calls `fn` for each position in the arguments that are arrays and have `spreads` set, or in all
 * that are arrays if that is NULL. A single row or column is repeated to fit the others. */
value spread(struct evaluator *e, const value *arguments, const bool *spreads, size_t count,
             scalar_fn *fn, const void *context);

/* ---- call.c ---- */

value evaluate_call(struct evaluator *e, const struct node *node);

/* ---- operators.c ---- */

/* Each gives a value of its kind, or an error. */
value to_number(const struct evaluator *e, value v);
value to_boolean(value v);
value to_text(struct evaluator *e, value v);

/* Numbers come before text, and text before truth values. Neither may be blank or an error. */
int compare_values(value a, value b);

/* Whether two values in this order satisfy a comparison. */
bool order_satisfies(int order, enum op op);

value power(double base, double exponent);
value evaluate_operator(struct evaluator *e, const struct node *node);

/* ---- defined.c: sheet-defined functions ---- */

/* The DEFINE cell for `symbol`, or NULL. */
static inline const struct cell *find_definition(const struct world *world,
                                                 const struct symbol *symbol)
{
    return world->definitions && symbol ? world->definitions[symbol->number] : NULL;
}

static inline size_t definition_arity(const struct cell *definition)
{
    return definition->formula->nodes->count - 2U;
}

/* An argument as such a function takes it: a range becomes an array. */
value to_argument(struct evaluator *e, value v);

value call_defined(struct evaluator *e, const struct cell *definition, const value *arguments);
value evaluate_defined_call(struct evaluator *e, const struct node *node);

/* Whether the running function has cells of its own on `sheet`, and the value of one of them. */
bool frame_covers(const struct frame *frame, uint32_t sheet);
bool frame_read(struct evaluator *e, address at, value *out);

#endif
