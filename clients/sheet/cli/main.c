/* pfa-sheet: recalculates workbooks. See pfa-sheet.1, and docs/sheet.md for the design. */
#include "cli/job.h"
#include "common/progress.h"

#include <errno.h>
#include <signal.h>

static enum exit_status run(const struct options *options, struct problem *problem)
{
    static enum exit_status (*const commands[])(struct job *,
                                                struct problem *) = {[CALC] = run_calc,
                                                                     [CHECK] = run_check,
                                                                     [SWEEP] = run_sweep,
                                                                     [DIFF] = run_diff,
                                                                     [PROMPT] = run_prompt};
    must(pfa_pool_configure(&(pfa_pool_options){.workers = options->threads}));
    if (!options->quiet)
        progress_enable();
    struct job job;
    enum exit_status status = EXIT_TROUBLE;
    if (job_open(&job, options, options->files.list.items[0], problem))
        status = commands[options->command](&job, problem);
    job_close(&job);
    if (fflush(stdout) != 0 || ferror(stdout))
        problem_set(problem, "standard output: %s", strerror(errno));
    return has_problem(problem) ? EXIT_TROUBLE : status;
}

int main(int count, char **words)
{
    struct options options;
    struct problem problem = {0};
    /* So that a write past `ulimit -f` fails, and is reported and cleared up. */
    signal(SIGXFSZ, SIG_IGN);
    bool understood = parse_options(count, words, &options, &problem);
    enum exit_status status = understood ? run(&options, &problem) : EXIT_TROUBLE;
    if (has_problem(&problem))
        fprintf(stderr, "pfa-sheet: %s\n%s", problem.text,
                understood ? "" : "Try pfa-sheet --help.\n");
    options_free(&options);
    return (int)status;
}
