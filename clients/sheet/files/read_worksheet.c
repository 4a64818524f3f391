/* The cells of one sheet of an xlsx file. */
#include "files/xlsx.h"
#include "formula/reference.h"
#include "model/number.h"

enum { ROW_DEPTH = 3, CELL_DEPTH, FIELD_DEPTH };
enum cell_type { NUMBER, SHARED_STRING, STRING, INLINE_STRING, TRUTH, ERROR, DATE };
enum formula_type { NORMAL, SHARED, ARRAY, DATA_TABLE };

PFA_DEFINE_HASHMAP(shared_formulas, uint32_t, const struct formula *);

struct worksheet {
    struct xlsx *xlsx;
    struct book *book;
    uint32_t sheet;
    uint32_t rows, columns; /* passed so far, for cells that do not say where they are */
    shared_formulas shared;
    bool in_data, is_phonetic;
    /* The cell that is being read. It owns its value. */
    struct cell cell;
    enum cell_type type;
    uint32_t style, shared_index;
    enum formula_type formula_type;
    struct area extent;
};

/* 0 if the attribute is absent, and `count` if it is none of them. */
static size_t index_of(const char *attribute, const char *const *words, size_t count)
{
    size_t index = 0;
    while (attribute && index < count && !is(attribute, words[index]))
        index++;
    return index;
}

static bool start_row(struct xml *xml, struct worksheet *w, const char **attributes)
{
    w->rows++;
    w->columns = 0;
    return xml_number(xml, attributes, "r", MAX_ROWS, &w->rows);
}

static bool start_cell(struct xml *xml, struct worksheet *w, const char **attributes)
{
    static const char *const types[] = {"n", "s", "str", "inlineStr", "b", "e", "d"};
    const char *name = xml_attribute(attributes, "r"), *end = name;
    const char *type = xml_attribute(attributes, "t");
    uint32_t column = w->columns, row = w->rows - 1;
    if (name ? !read_a1(&end, &column, &row) || *end : column >= MAX_COLUMNS || row >= MAX_ROWS)
        return REFUSE(xml->problem, "the cell %.20s lies outside A1:XFD1048576", name ? name : "");
    w->columns = column + 1;
    w->cell = (struct cell){address_of(w->sheet, column, row), BLANK, NULL};
    w->style = 0;
    size_t index = index_of(type, types, COUNT_OF(types));
    if (index == COUNT_OF(types))
        return REFUSE(xml->problem, "a cell has the unknown type \"%.20s\"", type);
    w->type = (enum cell_type)index;
    return xml_number(xml, attributes, "s", UINT32_MAX, &w->style);
}

static bool start_formula(struct xml *xml, struct worksheet *w, const char **attributes)
{
    static const char *const types[] = {"normal", "shared", "array", "dataTable"};
    size_t index = index_of(xml_attribute(attributes, "t"), types, COUNT_OF(types));
    if (index == COUNT_OF(types))
        return REFUSE(xml->problem, "its formula has an unknown type");
    w->formula_type = (enum formula_type)index;
    xml_collect(xml);
    if (w->formula_type < ARRAY)
        return xml_number(xml, attributes, "si", UINT32_MAX, &w->shared_index);
    const char *extent = xml_attribute(attributes, "ref");
    struct node node = {.sheet = NO_SHEET};
    if (!extent || !read_reference(&extent, w->cell.at, false, &node) ||
        area_corner(w->extent = node_area(&node, w->cell.at)) != w->cell.at)
        return REFUSE(xml->problem, "its array formula has no proper range");
    return true;
}

static bool end_formula(struct xml *xml, struct worksheet *w)
{
    struct source source = {.text = xlsx_formula(w->book, xml_collected(xml)), .at = w->cell.at};
    const struct formula **formula = &w->cell.formula;
    if (w->formula_type == DATA_TABLE) {
        *formula = unsupported_formula(w->book, "TABLE()", "data tables are not supported");
    } else if (*source.text) {
        source.extent = w->formula_type == ARRAY ? &w->extent : NULL;
        builder_neighbours(w->xlsx->builder, source.at, source.hints);
        if (!(*formula = parse_formula(w->book, &source, xml->problem)))
            return false;
        if (w->formula_type == SHARED)
            must(shared_formulas_insert(&w->shared, w->shared_index, *formula));
    } else if (w->formula_type == SHARED &&
               !shared_formulas_find(w->shared, w->shared_index, formula)) {
        return REFUSE(xml->problem, "it shares a formula that no cell has given");
    }
    return w->formula_type < ARRAY ||
           fill_extent(w->xlsx->builder, w->extent, *formula, xml->problem);
}

/* BLANK if the text does not suit the type. */
static value parse_value(const struct worksheet *w, const char *text)
{
    double x;
    switch (w->type) {
    case NUMBER:
        return parse_plain_number(text, &x) ? number(x) : BLANK;
    case SHARED_STRING:
        if (!parse_plain_number(text, &x) || x < 0 || x >= (double)w->xlsx->strings.count)
            return BLANK;
        return value_keep(w->xlsx->strings.items[(size_t)x]);
    case TRUTH:
        return is_true(text) || is(text, "0") || is(text, "false") ? boolean(is_true(text)) : BLANK;
    case ERROR:
        return error_new(NULL, text);
    case DATE:
        return parse_date(text, w->book->epoch, MONTH_FIRST, &x) ? number(x) : BLANK;
    default:
        return xlsx_text(text);
    }
}

static bool end_value(struct xml *xml, struct worksheet *w)
{
    const char *text = xml_collected(xml);
    if (!*text && w->type != STRING && w->type != INLINE_STRING)
        return true;
    value_drop(w->cell.value);
    w->cell.value = parse_value(w, text);
    if (w->cell.value != BLANK)
        return true;
    if (w->type == SHARED_STRING)
        return REFUSE(xml->problem, "there is no shared string \"%.30s\"", text);
    return REFUSE(xml->problem, "its value \"%.30s\" does not suit its type", text);
}

static bool end_cell(struct xml *xml, struct worksheet *w)
{
    struct cell cell = w->cell;
    if (!cell.formula)
        cell.formula = builder_formula(w->xlsx->builder, cell.at);
    bool ok = builder_put(w->xlsx->builder, cell, xml->problem);
    if (ok && (cell.value != BLANK || cell.formula) && w->style < w->xlsx->formats.count)
        book_set_format(w->book, cell.at, w->xlsx->formats.items[w->style]);
    value_drop(cell.value);
    w->cell.value = BLANK;
    return ok;
}

static void on_start(struct xml *xml, const char *name, const char **attributes)
{
    struct worksheet *w = xml->context;
    if (xml->depth < ROW_DEPTH)
        w->in_data = is(name, "sheetData");
    if (xml->depth == 1 && !is(name, "worksheet"))
        problem_set(xml->problem, "it is not a worksheet");
    if (!w->in_data || xml->depth < ROW_DEPTH)
        return;
    if (xml->depth == ROW_DEPTH) {
        start_row(xml, w, attributes);
    } else if (xml->depth == CELL_DEPTH) {
        start_cell(xml, w, attributes);
    } else if (xml->depth > FIELD_DEPTH) {
        follow_rich_text(xml, name, true, &w->is_phonetic);
    } else if (is(name, "f")) {
        if (!start_formula(xml, w, attributes))
            refuse_in_cell(xml->problem, w->book, w->cell.at);
    } else {
        xml_collect(xml);
        xml->is_collecting = is(name, "v");
    }
}

static void on_end(struct xml *xml, const char *name)
{
    struct worksheet *w = xml->context;
    bool ok = true;
    if (!w->in_data || xml->depth < CELL_DEPTH)
        return;
    if (xml->depth == CELL_DEPTH)
        ok = end_cell(xml, w);
    else if (xml->depth > FIELD_DEPTH)
        follow_rich_text(xml, name, false, &w->is_phonetic);
    else if (is(name, "f"))
        ok = end_formula(xml, w);
    else if (is(name, "v") || is(name, "is"))
        ok = end_value(xml, w);
    if (!ok)
        refuse_in_cell(xml->problem, w->book, w->cell.at);
}

bool read_worksheet(struct xlsx *xlsx, const char *part, uint32_t sheet)
{
    struct worksheet w = {.xlsx = xlsx, .book = xlsx->builder->book, .sheet = sheet};
    struct xml xml = {.start = on_start, .end = on_end, .context = &w, .problem = xlsx->problem};
    bool ok = package_parse(&xlsx->package, part, xml);
    value_drop(w.cell.value);
    shared_formulas_release(w.shared);
    return ok;
}
