#include "cli/job.h"
#include "formula/formula.h"

struct change {
    struct cell before, after;
};

struct comparison {
    struct side before, after;
    LIST(struct change) changes;
    struct buffer old_formula, new_formula;
    struct table table;
};

/* Without the =, which would have to be escaped in CSV. */
static const char *spell(struct buffer *out, const struct book *book, struct cell cell)
{
    out->size = 0;
    if (cell.formula)
        print_formula(out, book, cell.formula, cell.at, FOR_PEOPLE);
    return buffer_string(out);
}

static void note_change(struct cell before, struct cell after, void *context)
{
    struct comparison *c = context;
    if (!value_same(before.value, after.value) ||
        strcmp(spell(&c->old_formula, c->before.book, before),
               spell(&c->new_formula, c->after.book, after)) != 0)
        LIST_PUSH(c->changes, (struct change){before, after});
}

static void add_value(struct comparison *c, address at, value v)
{
    table_add(&c->table, v, book_format(c->after.book, at, v));
}

static void add_formula(struct comparison *c, const struct book *book, struct cell cell)
{
    if (cell.formula)
        table_add_text(&c->table, spell(&c->old_formula, book, cell));
    else
        table_add(&c->table, BLANK, 0);
}

/* A side that lacks the sheet has MAX_SHEETS for it, where every cell is blank. */
static void compare_sheets(struct comparison *c, uint32_t before, uint32_t after)
{
    c->changes.count = 0;
    store_diff(c->before.cells, before, c->after.cells, after, note_change, c);
    if (c->changes.count > 0)
        qsort(c->changes.items, c->changes.count, sizeof *c->changes.items, compare_reading_order);
    for (size_t i = 0; i < c->changes.count; i++) {
        struct change change = c->changes.items[i];
        if (after == MAX_SHEETS)
            table_add_address(&c->table, c->before.book, change.before.at);
        else
            table_add_address(&c->table, c->after.book, change.after.at);
        add_value(c, change.after.at, change.before.value);
        add_value(c, change.after.at, change.after.value);
        add_formula(c, c->before.book, change.before);
        add_formula(c, c->after.book, change.after);
    }
}

/* Two workbooks of one sheet each are compared whatever those are called. */
static uint32_t counterpart(const struct book *book, uint32_t sheet, const struct book *other)
{
    if (book->sheets.count == 1 && other->sheets.count == 1)
        return 0;
    return MIN(book_find_sheet(other, book->sheets.items[sheet]), (uint32_t)MAX_SHEETS);
}

struct table table_of_changes(struct side before, struct side after)
{
    static const char *const headings[] = {"cell", "before", "after", "formula before",
                                           "formula after"};
    struct comparison c = {.before = before, .after = after, .table.columns = COUNT_OF(headings)};
    for (size_t i = 0; i < COUNT_OF(headings); i++)
        table_add_text(&c.table, headings[i]);
    for (uint32_t sheet = 0; sheet < before.book->sheets.count; sheet++)
        compare_sheets(&c, sheet, counterpart(before.book, sheet, after.book));
    for (uint32_t sheet = 0; sheet < after.book->sheets.count; sheet++)
        if (counterpart(after.book, sheet, before.book) == MAX_SHEETS)
            compare_sheets(&c, MAX_SHEETS, sheet);
    free(c.changes.items);
    free(c.old_formula.bytes);
    free(c.new_formula.bytes);
    return c.table;
}

/* The job has yet to be edited and calculated. */
static enum exit_status compare_with(struct side before, struct job *job, struct problem *problem)
{
    if (!job_calculate(job, true, problem))
        return EXIT_TROUBLE;
    struct table table = table_of_changes(before, (struct side){job->book, job->cells});
    bool differ = table.fields.count > table.columns, written = write_table(job, &table, problem);
    table_free(&table);
    if (!written)
        return EXIT_TROUBLE;
    return report_faults(job, job->cells) || differ ? EXIT_FINDINGS : EXIT_FINE;
}

enum exit_status run_diff(struct job *job, struct problem *problem)
{
    const struct words *files = &job->options->files;
    job_calculate(job, false, problem);
    struct side before = {job->book, pfa_retain(job->cells)};
    enum exit_status status = EXIT_TROUBLE;
    if (files->list.count == 1) {
        status = compare_with(before, job, problem);
    } else {
        struct job other;
        if (job_open(&other, job->options, files->list.items[1], problem)) {
            if (other.book->epoch == job->book->epoch)
                other.recalc.now = job->recalc.now;
            else if (!job->options->quiet)
                fputs("pfa-sheet: only one workbook counts days from 1904: dates are compared as "
                      "numbers, and shown as the second would show them\n",
                      stderr);
            status = compare_with(before, &other, problem);
        }
        job_close(&other);
    }
    pfa_release(before.cells);
    return status;
}
