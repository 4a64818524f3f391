/* The parts of an xlsx file that describe the workbook as a whole. */
#include "common/progress.h"
#include "common/unicode.h"
#include "files/xlsx.h"

uint32_t escaped_unit(const char *at)
{
    if (at[0] != '_' || at[1] != 'x' || strspn(at + 2, "0123456789ABCDEFabcdef") != 4 ||
        at[6] != '_')
        return 0;
    return (uint32_t)strtoul(at + 2, NULL, 16);
}

value xlsx_text(const char *escaped)
{
    enum { ESCAPE_SIZE = 7, HIGH = 0xD800, LOW = 0xDC00, HALF = 0x400 };
    if (!strstr(escaped, "_x"))
        return text_new(NULL, escaped, strlen(escaped));
    struct buffer plain = {0};
    while (*escaped) {
        uint32_t unit = escaped_unit(escaped);
        if (!unit) {
            buffer_add_char(&plain, *escaped++);
            continue;
        }
        escaped += ESCAPE_SIZE;
        if (unit - HIGH < HALF && escaped_unit(escaped) - LOW < HALF) {
            unit = 0x10000 + (unit - HIGH) * HALF + escaped_unit(escaped) - LOW;
            escaped += ESCAPE_SIZE;
        }
        utf8_add(&plain, unit - HIGH < 2 * HALF ? 0xFFFD : unit);
    }
    value text = text_new(NULL, plain.bytes, plain.size);
    free(plain.bytes);
    return text;
}

const char *xlsx_formula(struct book *book, const char *escaped)
{
    if (!strstr(escaped, "_x"))
        return escaped;
    value text = xlsx_text(escaped), kept = book_text(book, as_string(text));
    value_drop(text);
    return as_string(kept);
}

void follow_rich_text(struct xml *xml, const char *name, bool starts, bool *is_phonetic)
{
    if (is(name, "rPh"))
        *is_phonetic = starts;
    xml->is_collecting = starts && is(name, "t") && !*is_phonetic;
}

PFA_DEFINE_HASHMAP(format_numbers, uint32_t, uint16_t);

struct reader {
    struct xlsx xlsx;
    struct book *book;
    LIST(const char *) sheet_ids;
    LIST(struct pending_name) names;
    struct name *name; /* whose formula is being collected */
    format_numbers formats;
    bool is_phonetic, in_cell_styles, in_formats;
};

/* ---- workbook.xml ---- */

static void start_name(struct xml *xml, struct reader *r, const char **attributes)
{
    const char *word = xml_attribute(attributes, "name");
    uint32_t sheet = NO_SHEET;
    /* Excel keeps print areas and the like under names that start with _xl. */
    if (!word || strncmp(word, "_xl", 3) == 0 ||
        !xml_number(xml, attributes, "localSheetId", MAX_SHEETS, &sheet))
        return;
    r->name = book_add_name(r->book, word, sheet);
    xml_collect(xml);
}

static void start_in_workbook(struct xml *xml, const char *name, const char **attributes)
{
    struct reader *r = xml->context;
    if (xml->depth == 1 && !is(name, "workbook")) {
        problem_set(xml->problem, "it is not a workbook");
    } else if (is(name, "sheet") && xml->depth == 3) {
        const char *title = xml_attribute(attributes, "name"),
                   *id = xml_attribute(attributes, "id");
        if (book_add_sheet(r->book, title ? title : "", xml->problem))
            LIST_PUSH(r->sheet_ids, as_string(book_text(r->book, id ? id : "")));
    } else if (is(name, "definedName") && xml->depth == 3) {
        start_name(xml, r, attributes);
    } else if (is(name, "workbookPr") && is_true(xml_attribute(attributes, "date1904"))) {
        r->book->epoch = EPOCH_1904;
    } else if (is(name, "calcPr")) {
        /* libxlsxwriter asks for this, and has no other way to store such results. */
        r->book->stored_as_text = is_true(xml_attribute(attributes, "fullCalcOnLoad"));
        if (is(xml_attribute(attributes, "fullPrecision"), "0"))
            problem_set(xml->problem, "\"precision as displayed\" is not supported");
    }
}

static void end_in_workbook(struct xml *xml, const char *name)
{
    struct reader *r = xml->context;
    if (is(name, "definedName") && r->name) {
        const char *text = as_string(book_text(r->book, xlsx_formula(r->book, xml_collected(xml))));
        LIST_PUSH(r->names, (struct pending_name){r->name, text});
        r->name = NULL;
    }
}

/* ---- sharedStrings.xml ---- */

static void start_in_strings(struct xml *xml, const char *name, const char **attributes)
{
    struct reader *r = xml->context;
    (void)attributes;
    if (is(name, "si"))
        xml_collect(xml);
    follow_rich_text(xml, name, true, &r->is_phonetic);
}

static void end_in_strings(struct xml *xml, const char *name)
{
    struct reader *r = xml->context;
    follow_rich_text(xml, name, false, &r->is_phonetic);
    if (is(name, "si") && LIST_PUSH(r->xlsx.strings, xlsx_text(xml_collected(xml))) == MAX_STRINGS)
        problem_set(xml->problem, "there are more than %d shared strings", MAX_STRINGS);
}

/* ---- styles.xml ---- */

/* The formats that a file uses by number alone. */
static const char *const built_in_formats[] = {[1] = "0",
                                               [2] = "0.00",
                                               [3] = "#,##0",
                                               [4] = "#,##0.00",
                                               [9] = "0%",
                                               [10] = "0.00%",
                                               [11] = "0.00E+00",
                                               [12] = "# ?/?",
                                               [13] = "# ?\?/?\?",
                                               [14] = "yyyy-mm-dd",
                                               [15] = "d-mmm-yy",
                                               [16] = "d-mmm",
                                               [17] = "mmm-yy",
                                               [18] = "h:mm AM/PM",
                                               [19] = "h:mm:ss AM/PM",
                                               [20] = "h:mm",
                                               [21] = "h:mm:ss",
                                               [22] = "yyyy-mm-dd h:mm",
                                               [37] = "#,##0 ;(#,##0)",
                                               [38] = "#,##0 ;[Red](#,##0)",
                                               [39] = "#,##0.00;(#,##0.00)",
                                               [40] = "#,##0.00;[Red](#,##0.00)",
                                               [45] = "mm:ss",
                                               [46] = "[h]:mm:ss",
                                               [47] = "mm:ss.0",
                                               [48] = "##0.0E+0",
                                               [49] = "@"};

static void start_in_styles(struct xml *xml, const char *name, const char **attributes)
{
    struct reader *r = xml->context;
    if (xml->depth == 2) {
        r->in_formats = is(name, "numFmts");
        r->in_cell_styles = is(name, "cellXfs");
    }
    uint32_t id = 0;
    uint16_t format = 0;
    if (xml->depth != 3 || !xml_number(xml, attributes, "numFmtId", UINT32_MAX, &id))
        return;
    const char *code = r->in_formats ? xml_attribute(attributes, "formatCode") : NULL;
    if (r->in_cell_styles && !format_numbers_find(r->formats, id, &format) &&
        id < COUNT_OF(built_in_formats))
        code = built_in_formats[id];
    if (code && id < MAX_STYLES) {
        format = book_add_format(r->book, code);
        must(format_numbers_insert(&r->formats, id, format));
    }
    if (r->in_cell_styles && LIST_PUSH(r->xlsx.formats, format) == MAX_STYLES)
        problem_set(xml->problem, "there are more than %d styles", MAX_STYLES);
}

/* ---- The whole ---- */

static bool parse_part(struct reader *r, const struct relationship *link, struct xml xml)
{
    xml.context = r;
    xml.problem = r->xlsx.problem;
    return !link || package_parse(&r->xlsx.package, link->part, xml);
}

static bool read_sheets(struct reader *r, const struct relationships *links)
{
    for (uint32_t sheet = 0; sheet < r->sheet_ids.count; sheet++) {
        const struct relationship *link = find_relationship(links, r->sheet_ids.items[sheet], NULL);
        if (!link)
            return REFUSE(r->xlsx.problem, "the sheet %s is missing", r->book->sheets.items[sheet]);
        if (is(link->type, "worksheet") && !read_worksheet(&r->xlsx, link->part, sheet))
            return false;
    }
    return true;
}

static bool read_parts(struct reader *r, struct relationships *top, struct relationships *links)
{
    struct problem *problem = r->xlsx.problem;
    if (!package_relationships(&r->xlsx.package, "", top, problem))
        return false;
    const struct relationship *root = find_relationship(top, NULL, "officeDocument");
    if (!root || strstr(root->part, ".bin"))
        return REFUSE(problem, "it is not an xlsx workbook");
    return parse_part(r, root, (struct xml){.start = start_in_workbook, .end = end_in_workbook}) &&
           parse_names(r->book, r->names.items, r->names.count, false, problem) &&
           package_relationships(&r->xlsx.package, root->part, links, problem) &&
           parse_part(r, find_relationship(links, NULL, "sharedStrings"),
                      (struct xml){.start = start_in_strings, .end = end_in_strings}) &&
           parse_part(r, find_relationship(links, NULL, "styles"),
                      (struct xml){.start = start_in_styles}) &&
           read_sheets(r, links);
}

bool read_xlsx(struct builder *builder, const struct buffer *file, struct problem *problem)
{
    struct reader r = {.xlsx = {.builder = builder, .problem = problem}, .book = builder->book};
    struct relationships top = {0}, links = {0};
    if (!package_open(&r.xlsx.package, file, problem))
        return false;
    progress_begin("reading", package_size(&r.xlsx.package));
    bool ok = read_parts(&r, &top, &links);
    progress_end();
    for (size_t i = 0; i < r.xlsx.strings.count; i++)
        value_drop(r.xlsx.strings.items[i]);
    free(r.xlsx.strings.items);
    free(r.xlsx.formats.items);
    free(r.sheet_ids.items);
    free(r.names.items);
    free(top.list.items);
    free(links.list.items);
    format_numbers_release(r.formats);
    package_close(&r.xlsx.package);
    return ok;
}
