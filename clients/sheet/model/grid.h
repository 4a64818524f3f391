/* A mutable map from tiles to pointers, for the tiles that are being built or recalculated.
 * Threads may read it at once, while none changes it. All zero is empty. */
#ifndef SHEET_GRID_H
#define SHEET_GRID_H

#include "model/address.h"

/* The root, a sheet or a column. */
struct grid {
    void **children;
    size_t count;
};

static inline void *grid_child(const struct grid *grid, size_t index)
{
    return grid && index < grid->count ? grid->children[index] : NULL;
}

/* The pointer for the tile that holds `at`, or NULL. */
static inline void *grid_find(const struct grid *grid, address at)
{
    return grid_child(grid_child(grid_child(grid, sheet_of(at)), column_of(at)), band_of(at));
}

/* Where that pointer is kept, until the next call. */
void **grid_place(struct grid *grid, address at);

/* Empties the grid, and calls free on its pointers. */
void grid_free(struct grid *grid);

#endif
