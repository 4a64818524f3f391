/* The search: deduce what can be deduced, and then guess in a cell with the fewest candidates.
 *
 * It is compiled twice. The including file defines `board`, which holds a bit for each digit that a
 * cell may still take, and board_new, _get, _put, _retain and _release. */
#include "sudoku.h"

static bool eliminate(board *state, size_t cell, unsigned digit);

static unsigned lowest(unsigned digits)
{
    return digits & -digits;
}

/* This and the next three return false on meeting a contradiction. */
static bool assign(board *state, size_t cell, unsigned digit)
{
    unsigned digits = board_get(*state, cell);
    for (unsigned others = digits & ~digit; others; others &= others - 1)
        if (!eliminate(state, cell, lowest(others)))
            return false;
    return digits & digit;
}

/* If only one of these cells can take `digit`, it must. */
static bool find_place(board *state, const uint8_t others[8], unsigned digit)
{
    size_t places = 0, place = 0;
    for (size_t k = 0; k < 8 && places < 2; k++) {
        if (board_get(*state, others[k]) & digit) {
            places++;
            place = others[k];
        }
    }
    return places == 2 || (places == 1 && assign(state, place, digit));
}

static bool eliminate_nearby(board *state, size_t cell, unsigned digit)
{
    for (size_t unit = 0; unit < 3; unit++)
        for (size_t k = 0; k < 8; k++)
            if (!eliminate(state, neighbours[cell][unit][k], digit))
                return false;
    return true;
}

static bool eliminate(board *state, size_t cell, unsigned digit)
{
    unsigned digits = board_get(*state, cell), left = digits & ~digit;
    if (left == digits || left == 0)
        return left != 0;
    board_put(state, cell, left);
    if (left == lowest(left) && !eliminate_nearby(state, cell, left))
        return false;
    for (size_t unit = 0; unit < 3; unit++)
        if (!find_place(state, neighbours[cell][unit], digit))
            return false;
    return true;
}

static bool assign_givens(board *state, const struct grid *grid)
{
    for (size_t cell = 0; cell < CELLS; cell++)
        if (grid->digits[cell] && !assign(state, cell, 1U << (grid->digits[cell] - 1)))
            return false;
    return true;
}

/* CELLS if all are decided. */
static size_t best_cell(board state)
{
    size_t best = CELLS;
    int fewest = 10;
    for (size_t cell = 0; cell < CELLS && fewest > 2; cell++) {
        int count = __builtin_popcount(board_get(state, cell));
        if (count > 1 && count < fewest) {
            best = cell;
            fewest = count;
        }
    }
    return best;
}

/* Borrows `state`. Nothing is undone: a wrong guess's board is simply dropped. */
static bool search(board state, struct grid *solution)
{
    size_t cell = best_cell(state);
    if (cell == CELLS) {
        for (cell = 0; cell < CELLS; cell++)
            solution->digits[cell] = (uint8_t)(1 + __builtin_ctz(board_get(state, cell)));
        return true;
    }
    bool solved = false;
    for (unsigned digits = board_get(state, cell); digits && !solved; digits &= digits - 1) {
        board guess = board_retain(state);
        solved = assign(&guess, cell, lowest(digits)) && search(guess, solution);
        board_release(guess);
    }
    return solved;
}

static bool solve(struct grid *grid)
{
    board state = board_new(CELLS, ALL_DIGITS);
    bool solved = assign_givens(&state, grid) && search(state, grid);
    board_release(state);
    return solved;
}
