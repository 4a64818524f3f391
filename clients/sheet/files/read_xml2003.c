/* Excel 2003 XML. A formula may name a later sheet, so a first pass finds the sheets and names. */
#include "common/progress.h"
#include "files/read.h"
#include "files/xml.h"
#include "formula/reference.h"
#include "model/number.h"

#include <strings.h>

/* Workbook, Worksheet, Table, and then these. */
enum { SHEET_DEPTH = 2, ROW_DEPTH = 4, CELL_DEPTH, DATA_DEPTH };

PFA_DEFINE_HASHMAP(style_formats, value, uint16_t);

struct reader {
    struct builder *builder;
    struct book *book;
    LIST(struct pending_name) names;
    style_formats formats; /* by the book's text of the style's ID */
    value style;
    size_t styles, texts, marked_texts;
    bool in_sheet, in_formula, in_cell;
    uint32_t sheets, rows, columns; /* passed so far */
    uint32_t rows_spanned;
    struct cell cell; /* owns its value */
    uint16_t format;
    value type;
};

static const char *attribute_or_empty(const char **attributes, const char *name)
{
    const char *text = xml_attribute(attributes, name);
    return text ? text : "";
}

/* ---- The first pass ---- */

static uint16_t named_format(struct book *book, const char *code)
{
    static const char *const codes[][2] = {{"General Date", "yyyy-mm-dd hh:mm"},
                                           {"Short Date", "yyyy-mm-dd"},
                                           {"Medium Date", "dd-mmm-yy"},
                                           {"Long Date", "dddd, mmmm dd, yyyy"},
                                           {"Short Time", "h:mm"},
                                           {"Medium Time", "h:mm AM/PM"},
                                           {"Long Time", "h:mm:ss AM/PM"},
                                           {"Fixed", "0.00"},
                                           {"Standard", "#,##0.00"},
                                           {"Percent", "0.00%"},
                                           {"Scientific", "0.00E+00"},
                                           {"Currency", "#,##0.00"},
                                           {"Euro Currency", "#,##0.00"},
                                           {"General Number", "General"},
                                           {"Yes/No", "General"},
                                           {"True/False", "General"},
                                           {"On/Off", "General"},
                                           {"", "General"}};
    for (size_t i = 0; i < COUNT_OF(codes); i++)
        if (strcasecmp(code, codes[i][0]) == 0)
            code = codes[i][1];
    return book_add_format(book, code);
}

static void survey_start(struct xml *xml, const char *name, const char **attributes)
{
    struct reader *r = xml->context;
    if (xml->depth == 1 && !is(name, "Workbook"))
        problem_set(xml->problem, "it is XML, but not an Excel 2003 workbook");
    if (xml->depth == SHEET_DEPTH && (r->in_sheet = is(name, "Worksheet"))) {
        book_add_sheet(r->book, attribute_or_empty(attributes, "Name"), xml->problem);
    } else if (is(name, "NamedRange")) {
        uint32_t sheet = r->in_sheet ? (uint32_t)r->book->sheets.count - 1 : NO_SHEET;
        struct name *named = book_add_name(r->book, attribute_or_empty(attributes, "Name"), sheet);
        value text = book_text(r->book, attribute_or_empty(attributes, "RefersTo"));
        LIST_PUSH(r->names, (struct pending_name){named, as_string(text)});
    } else if (is(name, "Style")) {
        r->styles++;
        r->style = book_text(r->book, attribute_or_empty(attributes, "ID"));
    } else if (is(name, "NumberFormat")) {
        uint16_t format = named_format(r->book, attribute_or_empty(attributes, "Format"));
        must(style_formats_insert(&r->formats, r->style, format));
    } else if (is(name, "Date1904")) {
        r->book->epoch = EPOCH_1904;
    } else if (is(name, "PrecisionAsDisplayed")) {
        problem_set(xml->problem, "\"precision as displayed\" is not supported");
    } else if (is(name, "Cell")) {
        r->in_formula = xml_attribute(attributes, "Formula") != NULL;
    } else if (is(name, "Data") && !r->in_formula &&
               is(xml_attribute(attributes, "Type"), "String")) {
        xml_collect(xml);
    }
}

static void survey_end(struct xml *xml, const char *name)
{
    struct reader *r = xml->context;
    if (xml->is_collecting && is(name, "Data")) {
        r->texts++;
        r->marked_texts += *xml_collected(xml) == '\'';
    }
}

/* Funcalc saves no styles, and starts every text with an apostrophe. */
static bool is_from_funcalc(const struct reader *r)
{
    return r->styles == 0 && r->texts > 0 && r->marked_texts == r->texts;
}

/* ---- The second pass ---- */

static bool start_row(struct xml *xml, struct reader *r, const char **attributes)
{
    r->rows += 1 + r->rows_spanned;
    r->rows_spanned = r->columns = 0;
    if (!xml_number(xml, attributes, "Index", MAX_ROWS, &r->rows) ||
        !xml_number(xml, attributes, "Span", MAX_ROWS, &r->rows_spanned))
        return false;
    return r->rows - 1 < MAX_ROWS || REFUSE(xml->problem, "a row is not from 1 to %d", MAX_ROWS);
}

static bool read_formula(struct xml *xml, struct reader *r, const char **attributes)
{
    struct source source = {
        .text = xml_attribute(attributes, "Formula"), .at = r->cell.at, .r1c1 = true};
    const char *range = xml_attribute(attributes, "ArrayRange");
    struct node node = {.sheet = NO_SHEET};
    struct area extent = {0};
    if (!source.text || !*source.text)
        return true;
    if (range && (!read_reference(&range, source.at, true, &node) ||
                  area_corner(extent = node_area(&node, source.at)) != source.at))
        return REFUSE(xml->problem, "its array formula has no proper range");
    source.extent = range ? &extent : NULL;
    builder_neighbours(r->builder, source.at, source.hints);
    r->cell.formula = parse_formula(r->book, &source, xml->problem);
    return r->cell.formula &&
           (!range || fill_extent(r->builder, extent, r->cell.formula, xml->problem));
}

static bool start_cell(struct xml *xml, struct reader *r, const char **attributes)
{
    uint32_t column = r->columns + 1, merged = 0;
    if (!xml_number(xml, attributes, "Index", MAX_COLUMNS, &column) ||
        !xml_number(xml, attributes, "MergeAcross", MAX_COLUMNS, &merged))
        return false;
    if (column - 1 >= MAX_COLUMNS || r->rows == 0)
        return REFUSE(xml->problem, "a column is not from 1 to %d", MAX_COLUMNS);
    r->columns = column + merged;
    address at = address_of(r->sheets - 1, column - 1, r->rows - 1);
    r->cell = (struct cell){at, BLANK, builder_formula(r->builder, at)};
    r->format = 0;
    style_formats_find(r->formats, book_text(r->book, attribute_or_empty(attributes, "StyleID")),
                       &r->format);
    return read_formula(xml, r, attributes) || refuse_in_cell(xml->problem, r->book, at);
}

static void on_start(struct xml *xml, const char *name, const char **attributes)
{
    struct reader *r = xml->context;
    if (xml->depth == SHEET_DEPTH && (r->in_sheet = is(name, "Worksheet"))) {
        r->sheets++;
        r->rows = r->rows_spanned = 0;
    } else if (r->in_sheet && xml->depth == ROW_DEPTH && is(name, "Row")) {
        start_row(xml, r, attributes);
    } else if (r->in_sheet && xml->depth == CELL_DEPTH && is(name, "Cell")) {
        r->in_cell = start_cell(xml, r, attributes);
    } else if (r->in_cell && xml->depth == DATA_DEPTH && is(name, "Data")) {
        r->type = book_text(r->book, attribute_or_empty(attributes, "Type"));
        xml_collect(xml);
    }
}

/* BLANK if the text does not suit the type. */
static value parse_value(struct reader *r, const char *type, const char *text)
{
    double x;
    if (is(type, "String")) {
        text += r->book->dialect == DIALECT_FUNCALC && *text == '\'' && !r->cell.formula;
        return text_new(NULL, text, strlen(text));
    }
    if (is(type, "Error"))
        return error_new(NULL, text);
    if (is(type, "Boolean"))
        return is_true(text) || is(text, "0") ? boolean(is_true(text)) : BLANK;
    if (is(type, "Number"))
        return parse_plain_number(text, &x) ? number(x) : BLANK;
    /* A time of day alone is stored on the day before the first. */
    bool is_time = strncmp(text, "1899-12-3", 9) == 0 && strchr(text, 'T');
    if (!is(type, "DateTime") ||
        !parse_date(is_time ? strchr(text, 'T') + 1 : text, r->book->epoch, MONTH_FIRST, &x))
        return BLANK;
    if (!r->book->formats.items[r->format].parts)
        r->format = book_date_format(r->book, is_time ? HAS_TIME : HAS_DATE);
    return number(x);
}

static void on_end(struct xml *xml, const char *name)
{
    struct reader *r = xml->context;
    if (r->in_cell && xml->depth == DATA_DEPTH && is(name, "Data")) {
        const char *text = xml_collected(xml);
        value_drop(r->cell.value);
        r->cell.value = parse_value(r, as_string(r->type), text);
        if (r->cell.value == BLANK && *text)
            problem_set(xml->problem, "its value \"%.30s\" does not suit its type", text);
    } else if (r->in_cell && xml->depth == CELL_DEPTH) {
        if (builder_put(r->builder, r->cell, xml->problem) &&
            (r->cell.value != BLANK || r->cell.formula))
            book_set_format(r->book, r->cell.at, r->format);
        value_drop(r->cell.value);
        r->cell.value = BLANK;
        r->in_cell = false;
    }
    if (has_problem(xml->problem))
        refuse_in_cell(xml->problem, r->book, r->cell.at);
}

static size_t read_string(void *source, char *to, size_t size, struct problem *problem)
{
    const char **rest = source;
    (void)problem;
    size = strnlen(*rest, size);
    memcpy(to, *rest, size);
    *rest += size;
    return size;
}

static bool run_pass(const struct buffer *file, struct xml xml)
{
    const char *rest = file->bytes + strspn(file->bytes, " \t\r\n");
    return xml_parse(&xml, "UTF-8", read_string, &rest);
}

bool read_xml2003(struct builder *builder, const struct buffer *file, struct problem *problem)
{
    struct reader r = {.builder = builder, .book = builder->book};
    struct xml survey = {
        .start = survey_start, .end = survey_end, .context = &r, .problem = problem};
    struct xml cells = {.start = on_start, .end = on_end, .context = &r, .problem = problem};
    progress_begin("reading", file->size * 2);
    bool ok =
        run_pass(file, survey) && parse_names(r.book, r.names.items, r.names.count, true, problem);
    r.book->dialect = is_from_funcalc(&r) ? DIALECT_FUNCALC : DIALECT_EXCEL;
    ok = ok && run_pass(file, cells);
    progress_end();
    value_drop(r.cell.value);
    style_formats_release(r.formats);
    free(r.names.items);
    return ok;
}
