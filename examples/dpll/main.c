/* A small SAT solver. search.h is the search, and persistent.c runs it on pfarray. */
#include "common/solver.h"
#include "formula.h"

static const char usage[] =
    "Usage: dpll [--parallel] [--time] FILE\n"
    "Reads a formula in DIMACS CNF. Prints \"s SATISFIABLE\" and a model, or \"s UNSATISFIABLE\".";

/* A counting sort. Each literal's count is first put two places up, and ends one place up. */
static void index_uses(struct formula *formula)
{
    size_t length = 2 * formula->variables + 4;
    uint32_t *first = memset(must_resize(NULL, length, sizeof *first), 0, length * sizeof *first);
    for (size_t at = 0; at < formula->size; at++)
        first[formula->literals[at] + 2]++;
    for (size_t k = 1; k < length; k++)
        first[k] += first[k - 1];
    formula->uses = must_resize(NULL, formula->size, sizeof *formula->uses);
    for (uint32_t at = 0, clause = 0; at < formula->size; at++) {
        formula->uses[first[formula->literals[at] + 1]++] = clause;
        clause = formula->literals[at] ? clause : at + 1;
    }
    formula->first_use = first;
}

static uint32_t count_uses(const struct formula *formula, size_t variable)
{
    return formula->first_use[2 * variable + 2] - formula->first_use[2 * variable];
}

static int busiest_first(const void *left, const void *right, void *formula)
{
    uint32_t a = *(const uint32_t *)left, b = *(const uint32_t *)right;
    int more = (int)count_uses(formula, b) - (int)count_uses(formula, a);
    return more != 0 ? more : (int)a - (int)b;
}

static void choose_order(struct formula *formula)
{
    formula->order = must_resize(NULL, formula->variables, sizeof *formula->order);
    for (uint32_t variable = 1; variable <= formula->variables; variable++)
        if (count_uses(formula, variable) > 0)
            formula->order[formula->used++] = variable;
    qsort_r(formula->order, formula->used, sizeof *formula->order, busiest_first, formula);
}

static bool satisfies(const bool *model, const struct formula *formula)
{
    bool holds = false;
    for (size_t at = 0; at < formula->size; at++) {
        literal next = formula->literals[at];
        if (next == 0 && !holds)
            return false;
        holds = next != 0 && (holds || model[next / 2] != next % 2);
    }
    return true;
}

/* Returns a model that has been checked, for the caller to free, or NULL if there is none. */
static bool *find_model(enum method method, const struct formula *formula)
{
    static bool (*const solvers[METHODS])(const struct formula *, bool *) = {
        solve_on_a_trail, solve_persistently, solve_in_parallel};
    bool *model = must_resize(NULL, formula->variables + 1, sizeof *model);
    if (!solvers[method](formula, model)) {
        free(model);
        return NULL;
    }
    if (!satisfies(model, formula))
        errx(EXIT_FAILURE, "the search gave a wrong model");
    return model;
}

static size_t is_satisfiable(enum method method, const void *formula)
{
    bool *model = find_model(method, formula);
    bool found = model != NULL;
    free(model);
    return found;
}

static void print_model(const bool *model, size_t variables)
{
    printf("s SATISFIABLE\nv");
    for (size_t variable = 1; variable <= variables; variable++)
        printf(" %s%zu%s", model[variable] ? "" : "-", variable, variable % 10 ? "" : "\nv");
    printf(" 0\n");
}

int main(int argc, char **argv)
{
    struct solver_options options = solver_options(argc, argv, usage);
    struct formula formula = read_formula(options.path);
    index_uses(&formula);
    choose_order(&formula);

    bool *model = find_model(options.parallel ? IN_PARALLEL : PERSISTENT, &formula);
    if (model)
        print_model(model, formula.variables);
    else
        puts("s UNSATISFIABLE");
    must_flush();
    if (options.timed)
        solver_race(is_satisfiable, &formula);
    free(model);
    free(formula.literals);
    free(formula.first_use);
    free(formula.uses);
    free(formula.order);
    return EXIT_SUCCESS;
}
