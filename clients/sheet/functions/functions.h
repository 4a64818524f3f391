/* The built-in functions. Each file of this folder has a table of them, which ends with a zero. */
#ifndef SHEET_FUNCTIONS_H
#define SHEET_FUNCTIONS_H

#include "eval/matrix.h"

enum function_flags {
    VOLATILE = 1, /* every recalculation calls it again */
    NEWER = 2,    /* xlsx spells it with _xlfn. */
    IN_PAIRS = 4, /* its last two parameters repeat, and not just its last */
    RESIZES = 8,  /* it reads its third argument in the shape of its first */
    BY_NAME = 16  /* its first argument may be the name of a sheet-defined function */
};

struct call {
    struct evaluator *e;
    const struct function *function;
    const struct node *node;
    size_t count;
    value *arguments;
};

/* A signature has a letter for each parameter, and the last repeats:
 *
 *     n  a number         v  any one value               r  a range or an array, or anything else
 *     t  text             e  that, or an error           a  that, evaluated as in an array formula
 *     b  a truth value
 *
 * An error for n, t, b or v is the result, and `run` is not called. An array for any of the first
 * five calls it for each item. With no signature, it evaluates the children of `node` itself. */
struct function {
    const char *name;
    uint8_t least, most;
    const char *signature;
    value (*run)(const struct call *call);
    int variant; /* for a `run` that serves several functions */
    unsigned flags;
};

#define ANY MAX_ARGUMENTS

extern const struct function criteria_functions[], date_functions[], finance_functions[],
    funcalc_functions[], logic_functions[], lookup_functions[], math_functions[],
    statistics_functions[], text_functions[];

/* Whatever the case of `name`; NULL if there is none. */
const struct function *find_function(const char *name);

bool takes_count(const struct function *function, size_t count);

static inline double number_or(const struct call *call, size_t index, double absent)
{
    return index < call->count ? as_number(call->arguments[index]) : absent;
}

static inline double number_at(const struct call *call, size_t index)
{
    return as_number(call->arguments[index]);
}

static inline const char *string_at(const struct call *call, size_t index)
{
    return as_string(call->arguments[index]);
}

static inline struct matrix matrix_argument(const struct call *call, size_t index)
{
    return to_matrix(call->e, call->arguments[index]);
}

static inline bool same_shape(struct matrix a, struct matrix b)
{
    return a.rows == b.rows && a.columns == b.columns;
}

/* The numbers among some arguments, as SUM finds them: in ranges only numbers count, and other
 * arguments are coerced. The caller frees the items. */
struct numbers {
    LIST(double) list;
    value error; /* the first, or 0 */
};

struct numbers collect_numbers(const struct call *call, size_t first, size_t count);

/* Frees the items, and returns the error if there was one and else `result`. */
value numbers_result(struct numbers *numbers, value result);

/* Funcalc's error for a blank cell where a value is needed. */
static inline value empty_error(struct evaluator *e)
{
    return error_new(&e->arena, "#EMPTY!");
}

/* Calls a closure with the arguments that it lacks. */
value apply_closure(struct evaluator *e, value closure, const value *arguments, size_t count);

#endif
