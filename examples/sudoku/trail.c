/* The same search on one plain array, with a hand-written undo trail, to time the other against. */
#include "sudoku.h"

static uint16_t cells[CELLS];

/* Each change takes a digit from a cell, so there are at most this many. */
static struct change {
    uint16_t cell, old;
} trail[CELLS * 8];
static size_t changes;

/* The length of the trail when it was made. */
typedef size_t board;

static inline board board_new(size_t length, uint16_t digits)
{
    for (size_t cell = 0; cell < length; cell++)
        cells[cell] = digits;
    return changes;
}

static inline uint16_t board_get(board state, size_t cell)
{
    (void)state;
    return cells[cell];
}

static inline void board_put(board *state, size_t cell, unsigned digits)
{
    (void)state;
    trail[changes++] = (struct change){(uint16_t)cell, cells[cell]};
    cells[cell] = (uint16_t)digits;
}

static inline board board_retain(board state)
{
    (void)state;
    return changes;
}

static inline void board_release(board state)
{
    while (changes > state) {
        changes--;
        cells[trail[changes].cell] = trail[changes].old;
    }
}

#include "search.h"

bool solve_on_a_trail(struct grid *grid)
{
    return solve(grid);
}
