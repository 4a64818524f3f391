/* The same search on one plain array, with a hand-written undo trail, to time the other against. */
#include "common/must.h"
#include "formula.h"

#include <string.h>

static uint8_t *assignment;
static uint32_t *trail; /* the variables that are set, in order */

/* The length of the trail. */
typedef size_t values;

static inline values values_new(size_t length, uint8_t fill)
{
    assignment = memset(must_resize(NULL, length, sizeof *assignment), fill, length);
    trail = must_resize(NULL, length, sizeof *trail);
    return 0;
}

static inline uint8_t values_get(values state, size_t variable)
{
    (void)state;
    return assignment[variable];
}

static inline void values_put(values *state, size_t variable, uint8_t value)
{
    trail[(*state)++] = (uint32_t)variable;
    assignment[variable] = value;
}

static inline values values_retain(values state)
{
    return state;
}

static values released;

static inline void values_release(values state)
{
    released = state;
}

/* Undoes the version that was just released, back to `state`. Variable 0 is never set. */
static inline values values_resume(values state)
{
    uint8_t unset = assignment[0], *all = assignment;
    for (const uint32_t *entry = trail + state, *end = trail + released; entry < end; entry++)
        all[*entry] = unset;
    return state;
}

#include "search.h"

bool solve_on_a_trail(const struct formula *formula, bool *model)
{
    bool solved = solve(formula, model);
    free(assignment);
    free(trail);
    return solved;
}
