#ifndef EXAMPLES_SUDOKU_H
#define EXAMPLES_SUDOKU_H

#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

enum { CELLS = 81, ALL_DIGITS = 0x1ff };

/* Row by row: 1 to 9, or 0 for a blank. */
struct grid {
    uint8_t digits[CELLS];
};

struct puzzle {
    struct grid grid;
    size_t line;
};

struct lines;

/* Reads at least one puzzle into a block that the caller frees, or exits with a message. */
struct puzzle *read_puzzles(struct lines *lines, size_t *count);

/* For each cell, the other eight of its row, of its column and of its box. */
extern uint8_t neighbours[CELLS][3][8];

/* Each fills in the blanks, unless there is no solution. */
bool solve_on_a_trail(struct grid *grid);
bool solve_persistently(struct grid *grid);
bool solve_in_parallel(struct grid *grid);

#endif
