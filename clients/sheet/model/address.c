#include "model/address.h"

#include "common/unicode.h"

int compare_reading_order(const void *a, const void *b)
{
    uint64_t x = reading_order(*(const address *)a), y = reading_order(*(const address *)b);
    return (x > y) - (x < y);
}

bool read_column(const char **text, uint32_t *column)
{
    const char *at = *text;
    uint32_t number = 0;
    for (; is_letter(*at) && number <= MAX_COLUMNS; at++)
        number = number * 26 + ((uint32_t)*at & 0x1F);
    if (number == 0 || number > MAX_COLUMNS)
        return false;
    *column = number - 1;
    *text = at;
    return true;
}

bool read_row(const char **text, uint32_t *row)
{
    const char *at = *text;
    uint32_t number = 0;
    for (; is_digit(*at) && number <= MAX_ROWS; at++)
        number = number * 10 + (uint32_t)(*at - '0');
    if (number == 0 || number > MAX_ROWS)
        return false;
    *row = number - 1;
    *text = at;
    return true;
}

bool read_a1(const char **text, uint32_t *column, uint32_t *row)
{
    const char *at = *text;
    if (!read_column(&at, column) || !read_row(&at, row))
        return false;
    *text = at;
    return true;
}

void print_column(struct buffer *out, uint32_t column)
{
    if (column >= 26)
        print_column(out, column / 26 - 1);
    buffer_add_char(out, (char)('A' + column % 26));
}

void print_a1(struct buffer *out, address at)
{
    print_column(out, column_of(at));
    buffer_printf(out, "%u", row_of(at) + 1);
}
