/* xlsx, through libxlsxwriter: values, formulas, names and number formats. */
#include "common/progress.h"
#include "common/unicode.h"
#include "files/write.h"
#include "files/xlsx.h"
#include "formula/formula.h"

#include <xlsxwriter.h>
#include <zip.h>

struct writer {
    const struct book *book;
    lxw_workbook *workbook;
    lxw_worksheet *worksheet;
    lxw_format **formats;
    struct buffer formula, text;
    struct problem *problem;
};

static bool succeeded(struct writer *w, lxw_error error)
{
    return error == LXW_NO_ERROR || REFUSE(w->problem, "%s", lxw_strerror(error));
}

static lxw_format *format_for(struct writer *w, uint16_t number)
{
    const char *code = w->book->formats.items[number].code;
    if (number > 0 && !w->formats[number] && strlen(code) < LXW_FORMAT_FIELD_LEN) {
        if (!(w->formats[number] = workbook_add_format(w->workbook)))
            out_of_memory();
        format_set_num_format(w->formats[number], code);
    }
    return w->formats[number];
}

/* libxlsxwriter escapes only some of what XML cannot hold, and that only in constants. */
static const char *escaped(struct buffer *text)
{
    struct buffer plain = *text;
    *text = (struct buffer){0};
    for (const char *at = buffer_string(&plain); *at;) {
        bool looks_escaped = escaped_unit(at) != 0;
        uint32_t c = utf8_next(&at);
        if (looks_escaped || (c < ' ' && c != '\t' && c != '\n') || c == 0xFFFE || c == 0xFFFF)
            buffer_printf(text, "_x%04X_", c);
        else
            utf8_add(text, c);
    }
    free(plain.bytes);
    return buffer_string(text);
}

static const char *printed(struct writer *w, value v)
{
    w->text.size = 0;
    value_print(&w->text, v);
    return escaped(&w->text);
}

/* Text is never written as a formula, whatever it starts with. */
static lxw_error write_constant(struct writer *w, lxw_row_t row, lxw_col_t column,
                                struct field field)
{
    lxw_format *format = format_for(w, field.format);
    value v = field.value;
    if (v == BLANK)
        return LXW_NO_ERROR;
    if (is_number(v))
        return worksheet_write_number(w->worksheet, row, column, as_number(v), format);
    if (has_kind(v, KIND_BOOLEAN))
        return worksheet_write_boolean(w->worksheet, row, column, as_boolean(v), format);
    const char *text = printed(w, v);
    if (has_kind(v, KIND_ERROR))
        return worksheet_write_formula_str(w->worksheet, row, column, text, format, text);
    return worksheet_write_string(w->worksheet, row, column, text, format);
}

static const char *spelled(struct writer *w, const struct formula *formula, address at)
{
    w->formula.size = 0;
    buffer_add_char(&w->formula, '=');
    print_formula(&w->formula, w->book, formula, at, FOR_XLSX);
    return escaped(&w->formula);
}

static lxw_error write_formula(struct writer *w, struct cell cell, lxw_format *format)
{
    lxw_row_t row = row_of(cell.at);
    lxw_col_t column = (lxw_col_t)column_of(cell.at);
    const char *text = spelled(w, cell.formula, cell.at);
    double x = is_number(cell.value) ? as_number(cell.value) : 0;
    struct area extent = cell.formula->extent;
    /* Its references could not be adjusted to this cell or this notation. */
    if (formula_flaw(cell.formula))
        return worksheet_write_string(w->worksheet, row, column, text, NULL);
    if (cell.formula->is_array)
        return worksheet_write_array_formula_num(w->worksheet, row, column, extent.bottom,
                                                 (lxw_col_t)extent.right, text, format, x);
    if (is_number(cell.value))
        return worksheet_write_formula_num(w->worksheet, row, column, text, format, x);
    return worksheet_write_formula_str(w->worksheet, row, column, text, format,
                                       printed(w, cell.value));
}

/* Inside an array formula there is no room for the formula that would stand for an error. */
static lxw_error write_result(struct writer *w, struct cell cell, struct field field)
{
    lxw_row_t row = row_of(cell.at);
    lxw_col_t column = (lxw_col_t)column_of(cell.at);
    if (cell.formula && is_error(cell.value))
        return worksheet_write_string(w->worksheet, row, column, printed(w, cell.value), NULL);
    return write_constant(w, row, column, field);
}

static void write_cell(struct cell cell, void *context)
{
    struct writer *w = context;
    if (has_problem(w->problem))
        return;
    struct field field = {cell.value, book_format(w->book, cell.at, cell.value)};
    lxw_error error = cell.formula && formula_origin(cell.formula, cell.at) == cell.at
                          ? write_formula(w, cell, format_for(w, field.format))
                          : write_result(w, cell, field);
    if (!succeeded(w, error))
        refuse_in_cell(w->problem, w->book, cell.at);
    progress_add(1);
}

static bool add_sheet(struct writer *w, const char *name)
{
    if (!succeeded(w, workbook_validate_sheet_name(w->workbook, name)))
        return REFUSE_AT(w->problem, "the sheet %s", name);
    if (!(w->worksheet = workbook_add_worksheet(w->workbook, name)))
        out_of_memory();
    return true;
}

static bool write_name(struct writer *w, const struct name *name)
{
    if (formula_flaw(name->formula))
        return true;
    w->text.size = 0;
    if (name->sheet != NO_SHEET)
        buffer_printf(&w->text, "%s!", w->book->sheets.items[name->sheet]);
    buffer_add_string(&w->text, name->symbol->spelling);
    const char *formula = spelled(w, name->formula, 0);
    if (w->text.size >= LXW_DEFINED_NAME_LENGTH || w->formula.size >= LXW_DEFINED_NAME_LENGTH)
        problem_set(w->problem, "libxlsxwriter cannot write one so long");
    else
        succeeded(w, workbook_define_name(w->workbook, buffer_string(&w->text), formula));
    return !has_problem(w->problem) || REFUSE_AT(w->problem, "the name %s", name->symbol->spelling);
}

static void write_sheets(struct writer *w, store cells)
{
    for (uint32_t sheet = 0; sheet < w->book->sheets.count && !has_problem(w->problem); sheet++)
        if (add_sheet(w, w->book->sheets.items[sheet]))
            store_each_cell(cells, sheet, write_cell, w);
    for (size_t i = 0; i < w->book->names.count && !has_problem(w->problem); i++)
        write_name(w, w->book->names.items[i]);
}

static void write_fields(struct writer *w, const struct table *table)
{
    if (table->columns > MAX_COLUMNS || table->fields.count / table->columns > MAX_ROWS)
        problem_set(w->problem, "the table is larger than a sheet");
    add_sheet(w, "Sheet1");
    for (size_t i = 0; i < table->fields.count && !has_problem(w->problem); i++) {
        succeeded(w, write_constant(w, (lxw_row_t)(i / table->columns),
                                    (lxw_col_t)(i % table->columns), table->fields.items[i]));
        progress_add(1);
    }
}

static bool add_1904_attribute(zip_t *zip, struct buffer *part)
{
    static const char name[] = "xl/workbook.xml", tag[] = "<workbookPr";
    struct buffer old = {0};
    char block[4096];
    zip_file_t *file = zip_fopen(zip, name, 0);
    for (zip_int64_t size; file && (size = zip_fread(file, block, sizeof block)) > 0;)
        buffer_add(&old, block, (size_t)size);
    const char *at = file && zip_fclose(file) == 0 ? strstr(buffer_string(&old), tag) : NULL;
    if (at)
        buffer_printf(part, "%.*s%s date1904=\"1\"%s", (int)(at - old.bytes), old.bytes, tag,
                      at + strlen(tag));
    free(old.bytes);
    zip_source_t *source = at ? zip_source_buffer(zip, part->bytes, part->size, 0) : NULL;
    if (source && zip_file_add(zip, name, source, ZIP_FL_OVERWRITE) >= 0)
        return true;
    zip_source_free(source);
    return false;
}

/* libxlsxwriter 1.1 knows only the 1900 date system. */
static bool mark_as_1904(const char *path, struct problem *problem)
{
    struct buffer part = {0};
    zip_t *zip = zip_open(path, 0, NULL);
    bool ok = zip && add_1904_attribute(zip, &part) && zip_close(zip) == 0;
    if (zip && !ok)
        zip_discard(zip);
    free(part.bytes);
    return ok || REFUSE(problem, "the 1904 date system could not be recorded");
}

static size_t read_part(void *file, char *to, size_t size, struct problem *problem)
{
    zip_int64_t count = zip_fread(file, to, size);
    if (count < 0)
        return REFUSE(problem, "%s", zip_file_strerror(file));
    return (size_t)count;
}

static void ignore_element(struct xml *xml, const char *name, const char **attributes)
{
    (void)xml, (void)name, (void)attributes;
}

/* libxlsxwriter builds each part in a temporary file, and does not notice if that is cut short. */
static bool check_parts(const char *path, struct problem *problem)
{
    struct problem flaw = {0};
    zip_t *zip = zip_open(path, ZIP_RDONLY, NULL);
    bool ok = zip != NULL;
    for (zip_int64_t i = 0; ok && i < zip_get_num_entries(zip, 0); i++) {
        zip_file_t *file = zip_fopen_index(zip, (zip_uint64_t)i, 0);
        struct xml xml = {.start = ignore_element, .problem = &flaw};
        ok = file && xml_parse(&xml, NULL, read_part, file);
        if (file)
            zip_fclose(file);
    }
    if (zip)
        zip_discard(zip);
    return ok || REFUSE(problem, "it came out incomplete: TMPDIR, or else /tmp, may be full");
}

bool write_xlsx(const struct document *document, const char *path, struct problem *problem)
{
    lxw_workbook_options options = {.tmpdir = getenv("TMPDIR")};
    struct writer w = {.book = document->book,
                       .workbook = workbook_new_opt(path, &options),
                       .formats = allocate(document->book->formats.count, sizeof *w.formats),
                       .problem = problem};
    if (!w.workbook)
        out_of_memory();
    if (document->table)
        write_fields(&w, document->table);
    else
        write_sheets(&w, document->cells);
    succeeded(&w, workbook_close(w.workbook));
    free(w.formats);
    free(w.formula.bytes);
    free(w.text.bytes);
    return !has_problem(problem) && check_parts(path, problem) &&
           (w.book->epoch == EPOCH_1900 || mark_as_1904(path, problem));
}
