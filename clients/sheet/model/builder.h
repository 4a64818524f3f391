/* Collects the cells of a file, in any order, and makes the first version of its store. */
#ifndef SHEET_BUILDER_H
#define SHEET_BUILDER_H

#include "model/book.h"

/* At most 33,554,432 cells, if the tiles are full. */
enum { MAX_TILES = 1 << 17 };

/* Start with `book` set and the rest zero. */
struct builder {
    struct book *book;
    struct grid grid;
    LIST(struct loose_tile *) tiles;
};

/* Borrows the value, which is not a temporary. For a formula that is the file's stored value, or
 * BLANK if it has none. Fails past a limit. */
bool builder_put(struct builder *builder, struct cell cell, struct problem *problem);

const struct formula *builder_formula(const struct builder *builder, address at);

/* The formula of the cell above or to the left, as a hint for parse_formula. */
void builder_neighbours(const struct builder *builder, address at, const struct formula *out[2]);

/* Frees the builder's memory. */
store builder_finish(struct builder *builder);

#endif
