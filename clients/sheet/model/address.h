/* Where cells are. Sheets, columns and rows count from 0. */
#ifndef SHEET_ADDRESS_H
#define SHEET_ADDRESS_H

#include "common/memory.h"

enum { ROW_BITS = 20, COLUMN_BITS = 14, SHEET_BITS = 14 };
enum { MAX_ROWS = 1 << ROW_BITS, MAX_COLUMNS = 1 << COLUMN_BITS, MAX_SHEETS = 4096 };

/* A tile is a run of this many cells down one column. */
enum { TILE_ROWS = 256 };

/* 48 bits, which sort by sheet, then column, then row. */
typedef uint64_t address;

/* A rectangle on one sheet, with both its edges. */
struct area {
    uint32_t sheet, top, left, bottom, right;
};

static inline address address_of(uint32_t sheet, uint32_t column, uint32_t row)
{
    return ((address)sheet << COLUMN_BITS | column) << ROW_BITS | row;
}

static inline uint32_t sheet_of(address at)
{
    return (uint32_t)(at >> (ROW_BITS + COLUMN_BITS));
}

static inline uint32_t column_of(address at)
{
    return (uint32_t)(at >> ROW_BITS) % MAX_COLUMNS;
}

static inline uint32_t row_of(address at)
{
    return (uint32_t)(at % MAX_ROWS);
}

/* Which of its column's tiles holds the cell, and where in that tile. */
static inline uint32_t band_of(address at)
{
    return row_of(at) / TILE_ROWS;
}

static inline uint32_t slot_of(address at)
{
    return (uint32_t)(at % TILE_ROWS);
}

/* A key that sorts by sheet, then row, then column. */
static inline uint64_t reading_order(address at)
{
    return ((uint64_t)sheet_of(at) << ROW_BITS | row_of(at)) << COLUMN_BITS | column_of(at);
}

/* For qsort, on addresses or on structs that begin with one. */
int compare_reading_order(const void *a, const void *b);

static inline address area_corner(struct area area)
{
    return address_of(area.sheet, area.left, area.top);
}

static inline uint32_t area_rows(struct area area)
{
    return area.bottom - area.top + 1;
}

static inline uint32_t area_columns(struct area area)
{
    return area.right - area.left + 1;
}

static inline size_t area_size(struct area area)
{
    return (size_t)area_rows(area) * area_columns(area);
}

/* Each reads "BC" or "12" or "BC12" and steps over it, or fails and leaves `*text` alone. */
bool read_column(const char **text, uint32_t *column);
bool read_row(const char **text, uint32_t *row);
bool read_a1(const char **text, uint32_t *column, uint32_t *row);

void print_column(struct buffer *out, uint32_t column);

/* Without the sheet. */
void print_a1(struct buffer *out, address at);

#endif
