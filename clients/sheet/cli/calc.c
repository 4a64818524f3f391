#include "cli/job.h"

static bool write_shown(const struct job *job, struct problem *problem)
{
    struct addresses shown = {0};
    struct table table = {.columns = 2};
    table_add_text(&table, "cell");
    table_add_text(&table, "value");
    bool ok = parse_show_options(job, &shown, problem);
    for (size_t i = 0; ok && i < shown.list.count; i++) {
        address at = shown.list.items[i];
        table_add_address(&table, job->book, at);
        value v = store_value(job->cells, at);
        table_add(&table, v, book_format(job->book, at, v));
    }
    ok = ok && write_table(job, &table, problem);
    table_free(&table);
    free(shown.list.items);
    return ok;
}

enum exit_status run_calc(struct job *job, struct problem *problem)
{
    const struct options *options = job->options;
    if (!job_calculate(job, true, problem))
        return EXIT_TROUBLE;
    if (options->shows.list.count
            ? !write_shown(job, problem)
            : !write_cells(job, job->cells, options->output, options->format, problem))
        return EXIT_TROUBLE;
    return report_faults(job, job->cells) ? EXIT_FINDINGS : EXIT_FINE;
}
