#include "cli/job.h"
#include "formula/formula.h"

struct check {
    const struct job *job;
    store stored;
    struct draft changeable; /* marks what RAND, NOW and TODAY decide */
    struct buffer a, b;
    size_t matches, differences, unstored, skipped;
};

static const char *printed(struct buffer *out, value v)
{
    out->size = 0;
    value_print(out, v);
    return buffer_string(out);
}

static bool equal_but_for_spaces(const char *a, const char *b)
{
    for (;; a++, b++) {
        a += strspn(a, " \r\n");
        b += strspn(b, " \r\n");
        if (*a != *b || !*a)
            return *a == *b;
    }
}

static bool agrees(struct check *c, value stored, struct cell cell)
{
    value v = cell.value;
    if (is_number(stored) && is_number(v))
        return fabs(as_number(stored) - as_number(v)) <=
               c->job->options->tolerance * fmax(fabs(as_number(stored)), fabs(as_number(v)));
    if (is_fault(v) || is_number(v) || is_number(stored) || value_same(stored, v))
        return value_same(stored, v);
    const char *before = printed(&c->a, stored), *after = printed(&c->b, v);
    /* Funcalc adds " AT #3", which counts the functions that it had seen since it started. */
    if (cell.formula->defines)
        return strncmp(before, after, c->b.size) == 0 &&
               strncmp(before + c->b.size, " AT #", 5) == 0;
    /* No format has a type for these, so they are stored as they print. */
    if (is_object(v) && !is_text(v))
        return equal_but_for_spaces(before, after);
    return c->job->book->stored_as_text && is_text(stored) && strcmp(before, after) == 0;
}

static void print_difference(struct check *c, value stored, struct cell cell)
{
    c->a.size = 0;
    print_address(&c->a, c->job->book, cell.at);
    buffer_add_string(&c->a, ": stored ");
    print_literal(&c->a, stored);
    buffer_add_string(&c->a, ", computed ");
    print_literal(&c->a, cell.value);
    buffer_add_string(&c->a, ", by =");
    print_formula(&c->a, c->job->book, cell.formula, cell.at, FOR_PEOPLE);
    puts(buffer_string(&c->a));
}

static void check_cell(struct cell cell, void *context)
{
    struct check *c = context;
    if (!cell.formula)
        return;
    struct draft_tile *marks = grid_find(&c->changeable.grid, cell.at);
    value stored = store_value(c->stored, cell.at);
    if (stored == BLANK) {
        c->unstored++;
    } else if (agrees(c, stored, cell)) {
        c->matches++;
    } else if (marks && draft_load(marks, slot_of(cell.at)) == DIRTY && !is_fault(cell.value)) {
        c->skipped++;
    } else {
        c->differences++;
        print_difference(c, stored, cell);
    }
}

static void print_summary(const struct check *c)
{
    printf("%s: %zu of %zu formulas match", c->job->options->files.list.items[0], c->matches,
           c->job->recalc.evaluated);
    if (c->differences)
        printf(", %zu differ", c->differences);
    if (c->unstored)
        printf(", %zu have no stored value", c->unstored);
    if (c->skipped)
        printf(", %zu depend on RAND, NOW or TODAY", c->skipped);
    putchar('\n');
}

static bool may_be_volatile(const struct book *book)
{
    return book_find_symbol(book, "RAND") || book_find_symbol(book, "NOW") ||
           book_find_symbol(book, "TODAY");
}

enum exit_status run_check(struct job *job, struct problem *problem)
{
    struct check c = {.job = job, .stored = pfa_retain(job->cells)};
    job->recalc.sharing = BRANCH;
    job_calculate(job, false, problem);
    c.changeable.cells = job->cells;
    if (may_be_volatile(job->book)) {
        struct support *support = support_new(job->cells);
        support_mark_volatile(support, &c.changeable);
        support_free(support);
    }
    for (uint32_t sheet = 0; sheet < job->book->sheets.count; sheet++)
        store_each_cell(job->cells, sheet, check_cell, &c);
    print_summary(&c);
    draft_free(&c.changeable);
    pfa_release(c.stored);
    free(c.a.bytes);
    free(c.b.bytes);
    return report_faults(job, job->cells) || c.differences || c.unstored ? EXIT_FINDINGS
                                                                         : EXIT_FINE;
}
