#include "model/grid.h"

#include <string.h>

static void **child_place(struct grid *grid, size_t index)
{
    size_t had = grid->count;
    if (index >= had) {
        grid->children = list_enlarge(grid->children, &grid->count, index + 1, sizeof(void *));
        memset(grid->children + had, 0, (grid->count - had) * sizeof(void *));
    }
    return &grid->children[index];
}

static struct grid *branch(struct grid *grid, size_t index)
{
    void **place = child_place(grid, index);
    if (!*place)
        *place = allocate(1, sizeof(struct grid));
    return *place;
}

void **grid_place(struct grid *grid, address at)
{
    return child_place(branch(branch(grid, sheet_of(at)), column_of(at)), band_of(at));
}

static void free_children(struct grid *grid, int levels_below)
{
    for (size_t i = 0; i < grid->count; i++) {
        if (grid->children[i] && levels_below > 0)
            free_children(grid->children[i], levels_below - 1);
        free(grid->children[i]);
    }
    free(grid->children);
}

void grid_free(struct grid *grid)
{
    free_children(grid, 2);
    *grid = (struct grid){0};
}
