/* The search on a persistent array, where branches need nothing more to run in parallel. */
#include "common/must.h"

#include <stdatomic.h>

PFA_DEFINE(board, uint16_t);

static inline void board_put(board *state, size_t cell, unsigned digits)
{
    must(board_update(state, cell, (uint16_t)digits));
}

#include "search.h"

bool solve_persistently(struct grid *grid)
{
    return solve(grid);
}

/* Guesses this deep are forked, and the rest are searched in turn. */
enum { FORK_DEPTH = 6 };

struct race {
    atomic_bool won;
    struct grid *solution;
};

struct choice {
    struct race *race;
    board state; /* borrowed by all the guesses at once */
    size_t cell;
    unsigned digits;
    int depth;
};

static void try_digits(size_t first, size_t end, void *context);

static void search_forking(struct race *race, board state, int depth)
{
    size_t cell = best_cell(state);
    struct grid solution;
    if (cell < CELLS && depth < FORK_DEPTH)
        pfa_parallel_for(0, 9, 1, try_digits,
                         &(struct choice){race, state, cell, board_get(state, cell), depth});
    else if (search(state, &solution) && !atomic_exchange(&race->won, true))
        *race->solution = solution;
}

static void try_digits(size_t first, size_t end, void *context)
{
    const struct choice *choice = context;
    for (unsigned digit = 1U << first; digit < 1U << end; digit *= 2) {
        if (!(choice->digits & digit) || atomic_load(&choice->race->won))
            continue;
        board guess = board_retain(choice->state);
        if (assign(&guess, choice->cell, digit))
            search_forking(choice->race, guess, choice->depth + 1);
        board_release(guess);
    }
}

bool solve_in_parallel(struct grid *grid)
{
    struct race race = {false, grid};
    board state = board_new(CELLS, ALL_DIGITS);
    must(board_error(state));
    if (assign_givens(&state, grid))
        search_forking(&race, state, 0);
    board_release(state);
    return race.won;
}
