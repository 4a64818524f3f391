#include "sheet/fixture.h"

#include "model/number.h"
#include "recalc/faults.h"

#include <stdio.h>

static struct problem problem;
static struct buffer text_shown;

static void insist(bool ok)
{
    if (!ok) {
        fprintf(stderr, "fixture: %s\n", problem.text);
        abort();
    }
}

struct builder new_workbook(void)
{
    struct book *book = book_new();
    insist(book_add_sheet(book, "S", &problem) && book_add_sheet(book, "T", &problem) &&
           book_add_sheet(book, "@F", &problem));
    return (struct builder){.book = book};
}

static struct area area_named(const struct book *book, const char *name)
{
    struct area area;
    insist(parse_area(book, name, 0, &area, &problem));
    return area;
}

address cell_at(const struct book *book, const char *name)
{
    return area_corner(area_named(book, name));
}

struct cell entry_at(struct book *book, address at, const char *text)
{
    struct cell cell = {at, BLANK, NULL};
    double x;
    if (*text == '=') {
        cell.formula = parse_formula(book, &(struct source){.text = text, .at = at}, &problem);
        insist(cell.formula != NULL);
    } else if (*text) {
        cell.value = parse_plain_number(text, &x) ? number(x) : book_text(book, text);
    }
    return cell;
}

struct cell entry(struct book *book, const char *name, const char *text)
{
    return entry_at(book, cell_at(book, name), text);
}

void fill(struct builder *builder, const char *range, const char *text)
{
    struct area area = area_named(builder->book, range);
    struct cell cell = entry(builder->book, range, text);
    for (uint32_t column = area.left; column <= area.right; column++) {
        for (uint32_t row = area.top; row <= area.bottom; row++) {
            cell.at = address_of(area.sheet, column, row);
            insist(builder_put(builder, cell, &problem));
        }
    }
}

void define_name(struct book *book, const char *name, const char *formula)
{
    book_add_name(book, name, NO_SHEET)->formula = entry_at(book, 0, formula).formula;
}

store calculated(struct builder *builder, uint32_t threads)
{
    store loaded = builder_finish(builder);
    struct recalc recalc = {.book = builder->book, .threads = threads, .is_eager = true};
    store cells = recalculate_all(&recalc, loaded);
    pfa_release(loaded);
    return cells;
}

const char *shown(const struct book *book, store cells, const char *name)
{
    text_shown.size = 0;
    value_print(&text_shown, store_value(cells, cell_at(book, name)));
    return buffer_string(&text_shown);
}

const char *faults(const struct book *book, store cells)
{
    text_shown.size = 0;
    describe_faults(&text_shown, "", book, cells, SIZE_MAX);
    return buffer_string(&text_shown);
}
