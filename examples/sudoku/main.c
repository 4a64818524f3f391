/* Solves sudokus by backtracking. search.h is the search, and persistent.c runs it on pfarray. */
#include "common/lines.h"
#include "common/solver.h"
#include "sudoku.h"

static const char usage[] =
    "Usage: sudoku [--parallel] [--time] FILE\n"
    "Prints a line of 81 digits for each puzzle, or \"no solution\". A puzzle is a line of 81\n"
    "cells, or nine lines of nine, with . or 0 for a blank.";

uint8_t neighbours[CELLS][3][8];

static void find_neighbours(size_t cell)
{
    size_t row = cell / 9, column = cell % 9, found[3] = {0};
    for (size_t other = 0; other < CELLS; other++) {
        bool shares[3] = {other / 9 == row, other % 9 == column,
                          other / 27 == row / 3 && other % 9 / 3 == column / 3};
        for (size_t unit = 0; unit < 3; unit++)
            if (shares[unit] && other != cell)
                neighbours[cell][unit][found[unit]++] = (uint8_t)other;
    }
}

static bool (*const solvers[METHODS])(struct grid *) = {solve_on_a_trail, solve_persistently,
                                                        solve_in_parallel};

struct input {
    struct puzzle *puzzles;
    size_t count;
};

static size_t count_solvable(enum method method, const void *context)
{
    const struct input *input = context;
    size_t solved = 0;
    for (size_t k = 0; k < input->count; k++) {
        struct grid grid = input->puzzles[k].grid;
        solved += solvers[method](&grid);
    }
    return solved;
}

static bool print_solution(const struct lines *lines, struct puzzle puzzle, enum method method)
{
    if (!solvers[method](&puzzle.grid)) {
        lines_note(lines, puzzle.line, "this puzzle has no solution");
        puts("no solution");
        return false;
    }
    for (size_t cell = 0; cell < CELLS; cell++)
        putchar('0' + puzzle.grid.digits[cell]);
    putchar('\n');
    return true;
}

int main(int argc, char **argv)
{
    struct solver_options options = solver_options(argc, argv, usage);
    struct lines *lines = lines_open(options.path);
    struct input input;
    input.puzzles = read_puzzles(lines, &input.count);
    for (size_t cell = 0; cell < CELLS; cell++)
        find_neighbours(cell);

    size_t solved = 0;
    for (size_t k = 0; k < input.count; k++)
        solved +=
            print_solution(lines, input.puzzles[k], options.parallel ? IN_PARALLEL : PERSISTENT);
    must_flush();
    if (options.timed)
        solver_race(count_solvable, &input);
    free(input.puzzles);
    lines_close(lines);
    return solved == input.count ? EXIT_SUCCESS : EXIT_FAILURE;
}
