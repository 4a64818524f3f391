/* Reads puzzles: each is a line of 81 cells, or nine lines of nine. */
#include "common/lines.h"
#include "common/must.h"
#include "sudoku.h"

#include <string.h>

/* Counts a line's cells, and stores as many as there is `space` for. */
static size_t read_cells(struct lines *lines, const char *text, uint8_t *digits, size_t space)
{
    size_t count = 0;
    for (const char *at = text; *at && *at != '#'; at++) {
        if (strchr(" \t|+-=,;\"", *at))
            continue;
        if (!strchr("0123456789._*", *at))
            lines_fail(lines, lines_number(lines),
                       "column %td: expected a digit, or . for a blank (a comment starts with #)",
                       at - text + 1);
        if (count < space)
            digits[count] = *at >= '1' && *at <= '9' ? (uint8_t)(*at - '0') : 0;
        count++;
    }
    return count;
}

/* Returns false at the end of the file. */
static bool read_puzzle(struct lines *lines, struct puzzle *puzzle)
{
    size_t filled = 0;
    for (char *text; filled < CELLS && (text = lines_next(lines));) {
        if (filled == 0 && strncmp(text, "Grid ", 5) == 0) /* Project Euler's headings */
            continue;
        if (filled == 0)
            puzzle->line = lines_number(lines);
        size_t count = read_cells(lines, text, puzzle->grid.digits + filled, CELLS - filled);
        if (count != 0 && count != 9 && (count != CELLS || filled > 0))
            lines_fail(lines, lines_number(lines),
                       "found %zu cells, but expected %s (write a blank as . or 0)", count,
                       filled > 0 ? "9 for the next row" : "81 for a puzzle, or 9 for a row");
        filled += count;
    }
    if (filled > 0 && filled < CELLS)
        lines_fail(lines, puzzle->line, "this puzzle ends after %zu of its 9 rows", filled / 9);
    return filled > 0;
}

struct puzzle *read_puzzles(struct lines *lines, size_t *count)
{
    struct puzzle *puzzles = NULL, next;
    for (*count = 0; read_puzzle(lines, &next); puzzles[(*count)++] = next)
        if ((*count & (*count - 1)) == 0)
            puzzles = must_resize(puzzles, 2 * *count, sizeof next);
    if (*count == 0)
        lines_fail(lines, 0, "there is no puzzle in it");
    return puzzles;
}
