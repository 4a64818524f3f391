/* The prompt. It reads commands from a terminal or from a script on standard input. */
#include "cli/job.h"
#include "formula/formula.h"
#include "recalc/session.h"

#include <editline/readline.h>
#include <locale.h>
#include <pthread.h>
#include <unistd.h>

struct prompt {
    struct job *job;
    struct session session;
    struct edits edits; /* of the step that is running */
    pthread_t background;
    bool is_running, is_over;
    struct problem problem;
};

static const char help[] =
    "set CELLS=ENTRY     change cells and recalculate, as in set B2=5 or set B3==B2*2\n"
    "start CELLS=ENTRY   the same in the background, while get shows the last complete values\n"
    "wait                wait for that to end\n"
    "get CELLS           show values and formulas\n"
    "undo, redo          step back or forward, with no recalculation\n"
    "changes             list the cells that differ from when the prompt started\n"
    "recalc              recalculate what depends on RAND, NOW and TODAY\n"
    "save FILE           write CSV, JSON or xlsx, by the extension\n"
    "help, quit\n";

static store current(const struct prompt *p)
{
    return p->session.versions.items[p->session.position];
}

static void *make_edits(void *prompt)
{
    struct prompt *p = prompt;
    session_edit(&p->session, p->edits.list.items, p->edits.list.count);
    return NULL;
}

static void report_step(struct prompt *p)
{
    size_t count = p->session.recalc.evaluated;
    edits_free(&p->edits);
    printf("%zu formula%s recalculated\n", count, count == 1 ? "" : "s");
    fflush(stdout);
    report_faults(p->job, current(p));
}

static void finish_step(struct prompt *p)
{
    if (!p->is_running)
        return;
    pthread_join(p->background, NULL);
    p->is_running = false;
    report_step(p);
}

static void run_step(struct prompt *p, const char *edit, bool in_background)
{
    struct job now = *p->job;
    now.cells = current(p);
    if (edit && !parse_edit(&now, edit, &p->edits, &p->problem))
        return;
    p->session.recalc.now = serial_now(now.book->epoch);
    p->session.recalc.shows_progress = !in_background;
    p->is_running = in_background && pthread_create(&p->background, NULL, make_edits, p) == 0;
    if (!p->is_running) {
        make_edits(p);
        report_step(p);
    }
}

static void set(struct prompt *p, const char *rest)
{
    run_step(p, rest, false);
}

static void start(struct prompt *p, const char *rest)
{
    run_step(p, rest, true);
}

static void recalc(struct prompt *p)
{
    run_step(p, NULL, false);
}

static void print_cell(const struct book *book, struct cell cell)
{
    struct buffer line = {0};
    print_address(&line, book, cell.at);
    buffer_add_string(&line, cell.value == BLANK ? " is blank" : " = ");
    if (is_text(cell.value))
        print_literal(&line, cell.value);
    else
        print_field(&line, book,
                    (struct field){cell.value, book_format(book, cell.at, cell.value)});
    if (cell.formula) {
        buffer_add_string(&line, "  (=");
        print_formula(&line, book, cell.formula, cell.at, FOR_PEOPLE);
        buffer_add_char(&line, ')');
    }
    puts(buffer_string(&line));
    free(line.bytes);
}

static void get(struct prompt *p, const char *rest)
{
    struct addresses wanted = {0};
    store cells = session_current(&p->session);
    parse_cells(p->job, cells, rest, &wanted, &p->problem);
    for (size_t i = 0; i < wanted.list.count; i++)
        print_cell(p->job->book, store_cell(cells, wanted.list.items[i]));
    pfa_release(cells);
    free(wanted.list.items);
}

static void undo(struct prompt *p)
{
    if (!session_undo(&p->session))
        problem_set(&p->problem, "there is nothing to undo");
}

static void redo(struct prompt *p)
{
    if (!session_redo(&p->session))
        problem_set(&p->problem, "there is nothing to redo");
}

static void changes(struct prompt *p)
{
    const struct book *book = p->job->book;
    struct table table =
        table_of_changes((struct side){book, p->job->cells}, (struct side){book, current(p)});
    write_table(p->job, &table, &p->problem);
    table_free(&table);
}

static void save(struct prompt *p, const char *path)
{
    enum file_format format;
    if (format_of_path(path, &format, &p->problem) &&
        spares_inputs(p->job->options, path, &p->problem))
        write_cells(p->job, current(p), path, format, &p->problem);
}

static void show_help(struct prompt *p)
{
    (void)p;
    fputs(help, stdout);
}

static void quit(struct prompt *p)
{
    p->is_over = true;
}

static const struct action {
    const char *name;
    void (*alone)(struct prompt *p);
    void (*with)(struct prompt *p, const char *rest);
} actions[] = {{"set", NULL, set},          {"start", NULL, start},   {"get", NULL, get},
               {"save", NULL, save},        {"undo", undo, NULL},     {"redo", redo, NULL},
               {"wait", finish_step, NULL}, {"recalc", recalc, NULL}, {"changes", changes, NULL},
               {"help", show_help, NULL},   {"quit", quit, NULL},     {"exit", quit, NULL}};

static void obey(struct prompt *p, char *line)
{
    line += strspn(line, " \t");
    for (char *end = line + strlen(line); end > line && strchr(" \t\r\n", end[-1]);)
        *--end = '\0';
    const char *name = strsep(&line, " \t"), *rest = line ? line + strspn(line, " \t") : "";
    const struct action *action = actions;
    if (!*name || *name == '#')
        return;
    while (action < actions + COUNT_OF(actions) && strcmp(action->name, name) != 0)
        action++;
    if (action == actions + COUNT_OF(actions)) {
        problem_set(&p->problem, "there is no command %.40s; try help", name);
    } else if (!*rest != !action->with) {
        problem_set(&p->problem, "%s %s; try help", name, *rest ? "stands alone" : "needs more");
    } else {
        if (action->with != get)
            finish_step(p);
        if (action->with)
            action->with(p, rest);
        else
            action->alone(p);
    }
}

/* For the caller to free; NULL at the end. */
static char *read_line(bool is_terminal)
{
    char *line = NULL;
    size_t room = 0;
    if (is_terminal) {
        if ((line = readline("> ")) && *line)
            add_history(line);
    } else if (getline(&line, &room, stdin) < 0) {
        free(line);
        return NULL;
    }
    return line;
}

enum exit_status run_prompt(struct job *job, struct problem *problem)
{
    if (!job_calculate(job, true, problem))
        return EXIT_TROUBLE;
    struct prompt p = {.job = job};
    bool is_terminal = isatty(STDIN_FILENO);
    if (is_terminal)
        setlocale(LC_CTYPE, "");
    report_faults(job, job->cells);
    session_start(&p.session, job->book, job->cells, job->recalc);
    char *line;
    for (size_t number = 1; !p.is_over && (line = read_line(is_terminal)); number++) {
        p.problem = (struct problem){0};
        obey(&p, line);
        free(line);
        fflush(stdout);
        /* A script stops at its first mistake, lest it save what it did not mean. */
        if (has_problem(&p.problem) && is_terminal) {
            fprintf(stderr, "pfa-sheet: %s\n", p.problem.text);
        } else if (has_problem(&p.problem)) {
            problem_set(problem, "line %zu: %s", number, p.problem.text);
            break;
        }
    }
    finish_step(&p);
    session_end(&p.session);
    return has_problem(problem) ? EXIT_TROUBLE : EXIT_FINE;
}
