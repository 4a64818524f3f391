#include "cli/job.h"

#include "common/unicode.h"
#include "formula/formula.h"
#include "recalc/faults.h"

enum { MOST_FAULTS_SHOWN = 100 };

bool job_open(struct job *job, const struct options *options, const char *path,
              struct problem *problem)
{
    struct workbook workbook;
    *job = (struct job){.options = options};
    if (!read_workbook(path, options->read, &workbook, problem))
        return false;
    job->book = workbook.book;
    job->cells = workbook.cells;
    if (options->has_dialect)
        job->book->dialect = options->dialect;
    job->recalc = (struct recalc){.book = job->book,
                                  .threads = (uint32_t)pfa_pool_size(),
                                  .shows_progress = true,
                                  .seed = options->seed,
                                  .now = serial_now(job->book->epoch)};
    job->sheet = options->sheet ? book_find_sheet(job->book, options->sheet) : 0;
    return job->sheet != NO_SHEET ||
           REFUSE(problem, "%s has no sheet named %s", path, options->sheet);
}

void job_close(struct job *job)
{
    workbook_free(&(struct workbook){job->book, job->cells});
}

static void replace_cells(struct job *job, store next)
{
    pfa_release(job->cells);
    job->cells = next;
}

bool job_calculate(struct job *job, bool edited, struct problem *problem)
{
    struct edits edits = {0};
    bool ok = !edited || parse_set_options(job, &edits, problem);
    if (ok) {
        for (size_t i = 0; i < edits.list.count; i++)
            book_note_formula(job->book, edits.list.items[i].at, edits.list.items[i].formula);
        replace_cells(job,
                      store_with_cells(job->cells, edits.list.items, edits.list.count, SUCCEED));
        replace_cells(job, recalculate_all(&job->recalc, job->cells));
    }
    edits_free(&edits);
    return ok;
}

void edits_free(struct edits *edits)
{
    for (size_t i = 0; i < edits->list.count; i++)
        value_drop(edits->list.items[i].value);
    free(edits->list.items);
    *edits = (struct edits){0};
}

static bool check_size(struct area area, struct problem *problem)
{
    return area_size(area) <= MAX_NAMED_CELLS ||
           REFUSE(problem, "the range has more than %d cells", MAX_NAMED_CELLS);
}

/* An array formula is changed whole or not at all, as in Excel. */
static bool check_arrays(const struct job *job, struct area area, struct problem *problem)
{
    for (uint32_t column = area.left; column <= area.right; column++) {
        for (uint32_t row = area.top; row <= area.bottom; row++) {
            struct cell cell = store_cell(job->cells, address_of(area.sheet, column, row));
            struct area whole =
                cell.formula && cell.formula->is_array ? cell.formula->extent : area;
            if (whole.top < area.top || whole.bottom > area.bottom || whole.left < area.left ||
                whole.right > area.right) {
                problem_set(problem, "it is only part of an array formula");
                return refuse_in_cell(problem, job->book, cell.at);
            }
        }
    }
    return true;
}

const char *parse_target(const struct job *job, const char *text, struct area *area,
                         struct problem *problem)
{
    const char *quoted = *text == '\'' ? strstr(text, "'!") : NULL;
    const char *equals = strchr(quoted ? quoted : text, '=');
    if (!equals) {
        problem_set(problem, "an = must follow the cell, as in Sheet1!B2=5");
        return NULL;
    }
    char *name = duplicate(text), *end = name + (equals - text);
    while (end > name && end[-1] == ' ')
        end--;
    *end = '\0';
    bool ok = parse_area(job->book, name, job->sheet, area, problem) &&
              check_size(*area, problem) && check_arrays(job, *area, problem);
    free(name);
    return ok ? equals + 1 + strspn(equals + 1, " ") : NULL;
}

bool parse_entry(const struct job *job, const char *text, address at, struct entry *entry,
                 struct problem *problem)
{
    struct conventions conventions = job->options->read.conventions;
    if (!utf8_is_valid(text))
        return REFUSE(problem, "it is not UTF-8");
    if (*text == '\'') {
        *entry =
            (struct entry){{at, text_new(NULL, text + 1, strlen(text + 1)), NULL}, HAS_NEITHER};
        return true;
    }
    /* 1.234 is taken as a program would write it, but 1,234 could be either. */
    if (!conventions.decimal_mark && !strchr(text, ','))
        conventions.decimal_mark = '.';
    if (!read_entry(job->book, text, at, conventions, NULL, entry, problem))
        return false;
    const char *flaw = entry->cell.formula ? formula_flaw(entry->cell.formula) : NULL;
    if (entry->parts)
        book_note_date(job->book, at, entry->cell.value, entry->parts);
    return !flaw || REFUSE(problem, "%s", flaw);
}

bool parse_edit(const struct job *job, const char *text, struct edits *edits,
                struct problem *problem)
{
    struct area area;
    struct entry entry;
    const char *rest = parse_target(job, text, &area, problem);
    if (!rest || !parse_entry(job, rest, area_corner(area), &entry, problem))
        return false;
    for (uint32_t column = area.left; column <= area.right; column++) {
        for (uint32_t row = area.top; row <= area.bottom; row++) {
            address at = address_of(area.sheet, column, row);
            LIST_PUSH(edits->list,
                      (struct cell){at, value_keep(entry.cell.value), entry.cell.formula});
            if (entry.parts)
                book_note_date(job->book, at, entry.cell.value, entry.parts);
        }
    }
    value_drop(entry.cell.value);
    return true;
}

bool parse_set_options(const struct job *job, struct edits *edits, struct problem *problem)
{
    const struct words *sets = &job->options->sets;
    for (size_t i = 0; i < sets->list.count; i++)
        if (!parse_edit(job, sets->list.items[i], edits, problem))
            return REFUSE_AT(problem, "--set %.60s", sets->list.items[i]);
    return true;
}

bool parse_cells(const struct job *job, store cells, const char *text, struct addresses *out,
                 struct problem *problem)
{
    struct area area;
    if (!parse_area(job->book, text, job->sheet, &area, problem))
        return false;
    if (area_rows(area) == MAX_ROWS)
        area.bottom = MAX(store_rows(cells, area), 1) - 1;
    if (area_columns(area) == MAX_COLUMNS)
        area.right = MAX(store_columns(cells, area.sheet), 1) - 1;
    if (!check_size(area, problem))
        return false;
    for (uint32_t row = area.top; row <= area.bottom; row++)
        for (uint32_t column = area.left; column <= area.right; column++)
            LIST_PUSH(out->list, address_of(area.sheet, column, row));
    return true;
}

bool parse_show_options(const struct job *job, struct addresses *out, struct problem *problem)
{
    const struct words *shows = &job->options->shows;
    for (size_t i = 0; i < shows->list.count; i++)
        if (!parse_cells(job, job->cells, shows->list.items[i], out, problem))
            return REFUSE_AT(problem, "--show %.60s", shows->list.items[i]);
    return true;
}

bool report_faults(const struct job *job, store cells)
{
    struct buffer lines = {0};
    size_t count = describe_faults(&lines, "pfa-sheet: ", job->book, cells, MOST_FAULTS_SHOWN);
    fputs(buffer_string(&lines), stderr);
    free(lines.bytes);
    return count > 0;
}

bool write_table(const struct job *job, const struct table *table, struct problem *problem)
{
    struct document document = {.book = job->book, .table = table};
    return write_document(&document, job->options->output, job->options->format, problem);
}

bool write_cells(const struct job *job, store cells, const char *path, enum file_format format,
                 struct problem *problem)
{
    const struct book *book = job->book;
    bool is_chosen = job->options->sheet != NULL;
    struct document document = {book, NULL, cells,
                                is_chosen || format == FORMAT_CSV ? job->sheet : NO_SHEET};
    if (format == FORMAT_CSV && !is_chosen && book->sheets.count > 1 && !job->options->quiet)
        fprintf(stderr,
                "pfa-sheet: CSV holds one sheet, so this is only %s, the first of %zu; "
                "--sheet chooses another\n",
                book->sheets.items[0], book->sheets.count);
    if (format == FORMAT_XLSX && book->dialect == DIALECT_FUNCALC && !job->options->quiet)
        fputs("pfa-sheet: xlsx cannot record Funcalc's dialect: read it with --dialect funcalc\n",
              stderr);
    return write_document(&document, path, format, problem);
}
