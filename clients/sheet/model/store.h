/* One version of every cell's value and formula: persistent arrays, nested four deep.
 *
 *     store -> sheet -> column -> tile -> values, formulas
 *
 * Any array may be shorter than its level allows, or all zero: the rest is blank. A store is an
 * ordinary handle, so it is retained, released and put in a pfa_cell as one. Versions share all
 * that neither has changed. Formulas belong to the book, and are not counted. */
#ifndef SHEET_STORE_H
#define SHEET_STORE_H

#include "model/value.h"

struct formula;

typedef pfa_array store;

/* `formulas` is no longer than `values`, and NULL marks a constant. */
struct tile {
    pfa_array values, formulas;
};

struct cell {
    address at;
    value value;
    const struct formula *formula;
};

/* How a new version is made from one that stays in use. */
enum sharing {
    SUCCEED, /* write in place, so that the old version reads through a log: best for undo */
    BRANCH   /* copy the arrays that change, and leave the old version a leaf: best for scenarios */
};

/* ---- Reading. Results are on loan from the store. ---- */

struct tile store_tile(store cells, address at);
value store_value(store cells, address at);
struct cell store_cell(store cells, address at);
const struct formula *tile_formula(struct tile tile, uint32_t slot);

/* Reads `count` values down from `at`, all in one tile. Returns whether that has formulas. */
bool store_read(store cells, address at, size_t count, value *out);

/* Every cell from this column on is blank. */
uint32_t store_columns(store cells, uint32_t sheet);

/* Every cell from this row on is blank, in the columns of `area`. */
uint32_t store_rows(store cells, struct area area);

typedef void tile_fn(address first, struct tile tile, void *context);
typedef void cell_fn(struct cell cell, void *context);

/* Visit those that are not empty: tiles in the order of addresses, and cells row by row. */
void store_each_tile(store cells, tile_fn *visit, void *context);
void store_each_cell(store cells, uint32_t sheet, cell_fn *visit, void *context);

typedef void change_fn(struct cell before, struct cell after, void *context);

/* Visits, in no set order, each cell of two sheets whose values or formulas may differ. It skips
 * whatever the two share, so for versions of one workbook the cost follows the changes. */
void store_diff(store a, uint32_t sheet_a, store b, uint32_t sheet_b, change_fn *visit,
                void *context);

/* ---- Writing ---- */

/* Values are retained. `formulas` may be NULL. */
struct tile tile_new(size_t count, const value *values, const struct formula *const *formulas);

/* `tile` with these values, which are as many as it had. */
struct tile tile_with_values(struct tile tile, const value *next, enum sharing sharing);

struct placed_tile {
    address first;
    struct tile tile;
};

/* Returns a version with these tiles, which it takes over. They are in the order of addresses. */
store store_with_tiles(store cells, const struct placed_tile *placed, size_t count,
                       enum sharing sharing);

/* Returns a version with these cells. Where an address repeats, the last one wins. */
store store_with_cells(store cells, const struct cell *edits, size_t count, enum sharing sharing);

#endif
