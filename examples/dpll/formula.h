#ifndef EXAMPLES_FORMULA_H
#define EXAMPLES_FORMULA_H

#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

enum { MAX_VARIABLES = 10000000, MAX_LITERALS = 500000000 };

/* Variable v, from 1, has the literals 2v and, for its negation, 2v + 1. */
typedef uint32_t literal;

struct formula {
    size_t variables;
    size_t size;
    literal *literals; /* the clauses in a row, each ending in 0 */

    /* The clauses that contain literal l start at literals + uses[first_use[l]], and so on up to
     * first_use[l + 1]. */
    uint32_t *first_use, *uses;
    size_t used;
    uint32_t *order; /* the variables that are used, in the order to guess them */
};

/* Reads DIMACS CNF into the first three fields, or exits with a message. */
struct formula read_formula(const char *path);

/* Each returns whether there is a model, and if so sets `model[v]` for every variable. */
bool solve_on_a_trail(const struct formula *formula, bool *model);
bool solve_persistently(const struct formula *formula, bool *model);
bool solve_in_parallel(const struct formula *formula, bool *model);

#endif
