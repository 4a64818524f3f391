/* Scenarios. Each is a minimal recalculation that branches from one base, and they run in parallel.
 */
#include "cli/job.h"
#include "common/progress.h"
#include "model/number.h"

enum { MAX_SCENARIOS = 1000000, MAX_TABLE_FIELDS = 1 << 26 };

PFA_DEFINE_HASHSET(address_set, address);

/* Cells that vary together, and `width` edits for each way to set them. */
struct axis {
    size_t width;
    struct edits edits;
};

struct sweep {
    struct job *job;
    LIST(struct axis) axes;
    size_t scenarios, inputs;
    struct addresses shown;
    struct support *support;
    struct recalc recalc;
    struct table table;
    atomic_size_t first_faulty;
};

static bool too_many(struct problem *problem)
{
    return REFUSE(problem, "there are more than %d scenarios", MAX_SCENARIOS);
}

/* FROM..TO or FROM..TO:STEP, which `text` is cut into. */
static bool add_steps(struct axis *axis, address at, char *text, struct problem *problem)
{
    char *to = strstr(text, ".."), *by = strchr(to, ':');
    double first, last, step = 1;
    *to = '\0';
    if (by)
        *by++ = '\0';
    if (!parse_plain_number(text, &first) || !parse_plain_number(to + 2, &last) ||
        (by && !parse_plain_number(by, &step)))
        return REFUSE(problem, "a run of numbers is FROM..TO or FROM..TO:STEP");
    if (step == 0 || (last - first) / step < 0)
        return REFUSE(problem, "steps of %g do not lead from %g to %g", step, first, last);
    double steps = floor((last - first) / step + 1e-9);
    if (steps + (double)axis->edits.list.count >= MAX_SCENARIOS)
        return too_many(problem);
    for (int i = 0; i <= steps; i++) {
        /* So that 0.1 * 3 is 0.3, and -0.3 + 0.1 * 3 is 0. */
        double x = round_to_shown(first + round_to_shown(i * step));
        LIST_PUSH(axis->edits.list, (struct cell){at, number(x), NULL});
    }
    return true;
}

static bool add_values(const struct job *job, struct axis *axis, address at, char *list,
                       struct problem *problem)
{
    for (char *item; (item = strsep(&list, ","));) {
        struct entry entry;
        item += strspn(item, " ");
        if (*item == '=')
            return REFUSE(problem, "a scenario sets values, and not formulas");
        if (*item != '\'' && strstr(item, "..")) {
            if (!add_steps(axis, at, item, problem))
                return false;
        } else if (parse_entry(job, item, at, &entry, problem)) {
            LIST_PUSH(axis->edits.list, entry.cell);
        } else {
            return false;
        }
    }
    return true;
}

static struct axis *add_axis(struct sweep *s, size_t width)
{
    LIST_PUSH(s->axes, (struct axis){.width = width});
    s->inputs += width;
    return &s->axes.items[s->axes.count - 1];
}

static bool is_one_cell(struct area area, struct problem *problem)
{
    return area_size(area) == 1 || REFUSE(problem, "only one cell can be varied, and not a range");
}

static bool parse_vary(struct sweep *s, const char *text, struct problem *problem)
{
    struct area area;
    const char *values = parse_target(s->job, text, &area, problem);
    if (!values || !is_one_cell(area, problem))
        return false;
    char *list = duplicate(values);
    bool ok = add_values(s->job, add_axis(s, 1), area_corner(area), list, problem);
    free(list);
    return ok;
}

static bool parse_heading(const struct job *job, value heading, address *at,
                          struct problem *problem)
{
    struct buffer target = {0};
    struct area area = {0};
    value_print(&target, heading);
    buffer_add_char(&target, '=');
    bool ok =
        parse_target(job, buffer_string(&target), &area, problem) && is_one_cell(area, problem);
    *at = area_corner(area);
    free(target.bytes);
    return ok;
}

/* A date stays the same date, even if the workbook counts its days from another epoch. */
static value carry_over(const struct job *file, address from, struct book *book, address to)
{
    static const struct date any_day = {2000, 1, 1};
    value v = store_value(file->cells, from);
    enum date_parts parts = file->book->formats.items[book_format(file->book, from, v)].parts;
    if (!parts || !is_number(v))
        return v;
    double shift =
        date_to_serial(book->epoch, any_day) - date_to_serial(file->book->epoch, any_day);
    v = parts & HAS_DATE ? number(as_number(v) + shift) : v;
    book_note_date(book, to, v, parts);
    return v;
}

/* An empty field leaves its cell as the base has it, and an empty row is no scenario. */
static void add_scenario(const struct job *job, struct axis *axis, const address *targets,
                         const struct job *file, uint32_t row)
{
    bool is_empty = true;
    for (uint32_t column = 0; column < axis->width; column++)
        is_empty &= store_value(file->cells, address_of(0, column, row)) == BLANK;
    for (uint32_t column = 0; !is_empty && column < axis->width; column++) {
        value v = carry_over(file, address_of(0, column, row), job->book, targets[column]);
        struct cell edit = v == BLANK ? store_cell(job->cells, targets[column])
                                      : (struct cell){targets[column], v, NULL};
        edit.value = value_keep(edit.value);
        LIST_PUSH(axis->edits.list, edit);
    }
}

static bool add_scenarios(struct sweep *s, struct job *file, struct problem *problem)
{
    job_calculate(file, false, problem);
    uint32_t width = store_columns(file->cells, 0);
    uint32_t rows = store_rows(file->cells, (struct area){.right = MAX_COLUMNS - 1});
    if (report_faults(file, file->cells))
        return REFUSE(problem, "some of its cells have no value");
    if (rows < 2 || (size_t)rows * width > MAX_TABLE_FIELDS)
        return rows < 2 ? REFUSE(problem, "it has no scenarios") : too_many(problem);
    address *targets = allocate(width, sizeof *targets);
    bool ok = true;
    for (uint32_t column = 0; ok && column < width; column++) {
        address at = address_of(0, column, 0);
        ok = parse_heading(s->job, store_value(file->cells, at), &targets[column], problem) ||
             refuse_in_cell(problem, file->book, at);
    }
    struct axis *axis = add_axis(s, width);
    for (uint32_t row = 1; ok && row < rows; row++)
        add_scenario(s->job, axis, targets, file, row);
    free(targets);
    return ok && (axis->edits.list.count > 0 || REFUSE(problem, "it has no scenarios"));
}

static bool read_scenarios(struct sweep *s, struct problem *problem)
{
    struct options options = *s->job->options;
    struct job file;
    options.sheet = NULL;
    bool ok = job_open(&file, &options, options.scenarios, problem) &&
              (add_scenarios(s, &file, problem) || REFUSE_AT(problem, "%s", options.scenarios));
    job_close(&file);
    return ok;
}

static size_t axis_length(const struct axis *axis)
{
    return axis->edits.list.count / axis->width;
}

/* Otherwise the last would win, and the table would hold scenarios that nobody asked for. */
static bool check_distinct(const struct sweep *s, struct problem *problem)
{
    address_set seen = {0};
    for (const struct axis *axis = s->axes.items; axis < s->axes.items + s->axes.count; axis++) {
        for (size_t i = 0; i < axis->width && !has_problem(problem); i++) {
            address at = axis->edits.list.items[i].at;
            if (address_set_contains(seen, at)) {
                problem_set(problem, "it is varied twice");
                refuse_in_cell(problem, s->job->book, at);
            }
            must(address_set_insert(&seen, at));
        }
    }
    address_set_release(seen);
    return !has_problem(problem);
}

static bool plan(struct sweep *s, struct problem *problem)
{
    const struct options *options = s->job->options;
    if (options->scenarios && !read_scenarios(s, problem))
        return false;
    for (size_t i = 0; i < options->varies.list.count; i++)
        if (!parse_vary(s, options->varies.list.items[i], problem))
            return REFUSE_AT(problem, "--vary %.60s", options->varies.list.items[i]);
    s->scenarios = 1;
    for (size_t i = 0; i < s->axes.count; i++)
        if ((s->scenarios *= axis_length(&s->axes.items[i])) > MAX_SCENARIOS)
            return too_many(problem);
    if (!check_distinct(s, problem) || !parse_show_options(s->job, &s->shown, problem))
        return false;
    s->table.columns = s->inputs + s->shown.list.count;
    return s->scenarios * s->table.columns <= MAX_TABLE_FIELDS ||
           REFUSE(problem, "the table would have more than %d fields", MAX_TABLE_FIELDS);
}

/* The last axis varies fastest. The caller frees the edits, whose values are on loan. */
static struct cell *edits_of(const struct sweep *s, size_t scenario)
{
    struct cell *edits = allocate(s->inputs, sizeof *edits), *end = edits + s->inputs;
    for (size_t i = s->axes.count; i-- > 0;) {
        const struct axis *axis = &s->axes.items[i];
        end -= axis->width;
        memcpy(end, axis->edits.list.items + scenario % axis_length(axis) * axis->width,
               axis->width * sizeof *end);
        scenario /= axis_length(axis);
    }
    return edits;
}

static address column_address(const struct sweep *s, const struct cell *edits, size_t column)
{
    return column < s->inputs ? edits[column].at : s->shown.list.items[column - s->inputs];
}

static void note_fault(struct sweep *s, size_t scenario)
{
    size_t first = atomic_load(&s->first_faulty);
    while (scenario < first && !atomic_compare_exchange_weak(&s->first_faulty, &first, scenario))
        continue;
}

static store calculate(const struct sweep *s, const struct cell *edits)
{
    struct recalc recalc = s->recalc;
    return recalculate_edits(&recalc, s->support, s->job->cells, edits, s->inputs);
}

static void run_scenarios(size_t begin, size_t end, void *context)
{
    struct sweep *s = context;
    for (size_t scenario = begin; scenario < end; scenario++) {
        struct cell *edits = edits_of(s, scenario);
        struct field *row = s->table.fields.items + (scenario + 1) * s->table.columns;
        store cells = calculate(s, edits);
        for (size_t column = 0; column < s->table.columns; column++) {
            address at = column_address(s, edits, column);
            value v = store_value(cells, at);
            row[column] = (struct field){value_keep(v), book_format(s->job->book, at, v)};
            if (is_fault(v))
                note_fault(s, scenario);
        }
        pfa_release(cells);
        free(edits);
        progress_add(1);
    }
}

static void fill_table(struct sweep *s)
{
    struct cell *edits = edits_of(s, 0);
    for (size_t column = 0; column < s->table.columns; column++)
        table_add_address(&s->table, s->job->book, column_address(s, edits, column));
    free(edits);
    size_t fields = (s->scenarios + 1) * s->table.columns;
    LIST_RESERVE(s->table.fields, fields);
    s->table.fields.count = fields;

    s->support = support_new(s->job->cells);
    s->recalc = s->job->recalc;
    s->recalc.sharing = BRANCH;
    s->recalc.shows_progress = false;
    progress_begin("running scenarios", s->scenarios);
    /* Either the scenarios keep the threads busy, or each scenario does. */
    if (s->scenarios >= s->recalc.threads) {
        s->recalc.threads = 1;
        pfa_parallel_for(0, s->scenarios, 1, run_scenarios, s);
    } else {
        run_scenarios(0, s->scenarios, s);
    }
    progress_end();
}

static bool explain_first_fault(const struct sweep *s)
{
    size_t scenario = atomic_load(&s->first_faulty);
    if (scenario == SIZE_MAX)
        return false;
    struct cell *edits = edits_of(s, scenario);
    store cells = calculate(s, edits);
    fprintf(stderr, "pfa-sheet: scenario %zu is the first in which cells have no value\n",
            scenario + 1);
    report_faults(s->job, cells);
    pfa_release(cells);
    free(edits);
    return true;
}

enum exit_status run_sweep(struct job *job, struct problem *problem)
{
    struct sweep s = {.job = job, .first_faulty = SIZE_MAX};
    enum exit_status status = EXIT_TROUBLE;
    if (job_calculate(job, true, problem) && plan(&s, problem)) {
        fill_table(&s);
        if (write_table(job, &s.table, problem))
            status = explain_first_fault(&s) ? EXIT_FINDINGS : EXIT_FINE;
    }
    for (size_t i = 0; i < s.axes.count; i++)
        edits_free(&s.axes.items[i].edits);
    free(s.axes.items);
    free(s.shown.list.items);
    support_free(s.support);
    table_free(&s.table);
    return status;
}
