/* The search on a persistent array, where branches need nothing more to run in parallel. */
#include "common/must.h"

PFA_DEFINE(values, uint8_t);

static inline void values_put(values *state, size_t variable, uint8_t value)
{
    must(values_update(state, variable, value));
}

/* An old version is ready to use as it is. */
static inline values values_resume(values state)
{
    return state;
}

#include "search.h"

bool solve_persistently(const struct formula *formula, bool *model)
{
    return solve(formula, model);
}

/* Guesses this deep are forked, and the rest are searched in turn. */
enum { FORK_DEPTH = 8 };

struct race {
    const struct formula *formula;
    atomic_bool won;
    bool *model;
};

struct branch {
    struct race *race;
    values state; /* borrowed by both sides at once */
    size_t position;
    enum value value;
    int depth;
};

static void take_branch(void *argument);

static void search_forking(struct race *race, struct solver *solver, values *state, size_t position,
                           int depth)
{
    position = first_unset(race->formula, *state, position);
    if (position < race->formula->used && depth < FORK_DEPTH)
        pfa_par(take_branch, &(struct branch){race, *state, position, IS_FALSE, depth + 1},
                take_branch, &(struct branch){race, *state, position, IS_TRUE, depth + 1});
    else if (search(solver, state, position) && !atomic_exchange(&race->won, true))
        read_model(race->formula, *state, race->model);
}

static void take_branch(void *argument)
{
    const struct branch *branch = argument;
    if (atomic_load(&branch->race->won))
        return;
    struct solver solver = solver_open(branch->race->formula, &branch->race->won);
    values state = values_retain(branch->state);
    if (guess(&solver, &state, branch->position, branch->value))
        search_forking(branch->race, &solver, &state, branch->position, branch->depth);
    values_release(state);
    solver_close(&solver);
}

bool solve_in_parallel(const struct formula *formula, bool *model)
{
    struct race race = {formula, false, model};
    struct solver solver = solver_open(formula, &race.won);
    values state = values_new(formula->variables + 1, UNSET);
    must(values_error(state));
    if (set_what_is_given(&solver, &state))
        search_forking(&race, &solver, &state, 0, 0);
    values_release(state);
    solver_close(&solver);
    return race.won;
}
