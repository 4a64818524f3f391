/* The DPLL search: guess a variable, set whatever literals that forces, and on a conflict go back
 * to the latest guess and take its other side.
 *
 * It is compiled twice. The including file defines `values`, which holds an `enum value` for each
 * variable, and values_new, _get, _put, _retain, _release and _resume. */
#include "common/must.h"
#include "formula.h"

#include <stdatomic.h>

/* So that both builds inline the same functions. */
#define HOT static inline __attribute__((always_inline))

/* A variable's value, xor the low bit of a literal, is that literal's. UNSET may give 3. */
enum value { IS_TRUE, IS_FALSE, UNSET };

/* The road not taken: all that backtracking needs. */
struct alternative {
    values state;
    size_t position; /* in the formula's order */
};

struct solver {
    const struct formula *formula;
    const atomic_bool *stop;
    size_t pending;
    literal *set; /* `pending` literals that are set, but whose clauses are yet to be visited */
    struct alternative *alternatives;
};

static struct solver solver_open(const struct formula *formula, const atomic_bool *stop)
{
    return (struct solver){formula, stop, 0, must_resize(NULL, formula->used, sizeof(literal)),
                           must_resize(NULL, formula->used, sizeof(struct alternative))};
}

static void solver_close(struct solver *solver)
{
    free(solver->set);
    free(solver->alternatives);
}

HOT void set_true(struct solver *solver, values *state, literal chosen)
{
    values_put(state, chosen / 2, (uint8_t)(chosen % 2));
    solver->set[solver->pending++] = chosen;
}

/* Sets the clause's last hope, if it has only one. This and the next two give false for a conflict.
 */
HOT bool visit(struct solver *solver, values *state, const literal *clause)
{
    const values now = *state; /* A get is a barrier, after which `*state` would be loaded again. */
    literal hope = 0;
    for (literal next; (next = *clause++);) {
        unsigned value = values_get(now, next / 2) ^ next % 2;
        if (value == IS_FALSE || next == hope)
            continue;
        if (value == IS_TRUE || hope)
            return true;
        hope = next;
    }
    if (hope)
        set_true(solver, state, hope);
    return hope;
}

static bool propagate(struct solver *solver, values *state)
{
    const struct formula *formula = solver->formula;
    const literal *literals = formula->literals;
    while (solver->pending > 0) {
        literal refuted = solver->set[--solver->pending] ^ 1;
        const uint32_t *end = formula->uses + formula->first_use[refuted + 1];
        for (const uint32_t *use = formula->uses + formula->first_use[refuted]; use < end; use++)
            if (!visit(solver, state, literals + *use))
                return false;
    }
    return true;
}

/* Sets the variable at `position` in the order. */
static bool guess(struct solver *solver, values *state, size_t position, enum value value)
{
    solver->pending = 0;
    set_true(solver, state, 2 * solver->formula->order[position] + value);
    return propagate(solver, state);
}

static bool set_what_is_given(struct solver *solver, values *state)
{
    const literal *literals = solver->formula->literals;
    for (size_t at = 0; at < solver->formula->size; at++)
        if ((at == 0 || literals[at - 1] == 0) && !visit(solver, state, literals + at))
            return false;
    return propagate(solver, state);
}

static size_t first_unset(const struct formula *formula, values state, size_t position)
{
    while (position < formula->used && values_get(state, formula->order[position]) != UNSET)
        position++;
    return position;
}

/* Replaces `*state` with a model, or else with a dead end. Nothing is undone: a dead end is simply
 * dropped for an older version. They wait in an array, since there may be millions. */
static bool search(struct solver *solver, values *state, size_t position)
{
    size_t depth = 0;
    bool alive = true;
    while (alive &&
           (position = first_unset(solver->formula, *state, position)) < solver->formula->used) {
        solver->alternatives[depth++] = (struct alternative){values_retain(*state), position};
        alive = guess(solver, state, position, IS_FALSE);
        while (!alive && depth > 0 && !atomic_load_explicit(solver->stop, memory_order_relaxed)) {
            values_release(*state);
            *state = values_resume(solver->alternatives[--depth].state);
            position = solver->alternatives[depth].position;
            alive = guess(solver, state, position, IS_TRUE);
        }
    }
    while (depth > 0)
        values_release(solver->alternatives[--depth].state);
    return alive;
}

static void read_model(const struct formula *formula, values state, bool *model)
{
    for (size_t variable = 1; variable <= formula->variables; variable++)
        model[variable] = values_get(state, variable) == IS_TRUE;
}

static bool solve(const struct formula *formula, bool *model)
{
    atomic_bool never = false;
    struct solver solver = solver_open(formula, &never);
    values state = values_new(formula->variables + 1, UNSET);
    bool solved = set_what_is_given(&solver, &state) && search(&solver, &state, 0);
    if (solved)
        read_model(formula, state, model);
    values_release(state);
    solver_close(&solver);
    return solved;
}
