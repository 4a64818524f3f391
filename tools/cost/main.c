/* pfa-cost: runs a program in cost mode, and reports what it cost. */
#include <errno.h>
#include <string.h>
#include <sys/stat.h>
#include <sys/wait.h>
#include <unistd.h>

#include "options.h"
#include "output.h"
#include "run.h"
#include "support.h"

/* A file is opened before the run, so that a bad path wastes no time, but is emptied only when
 * there is something to put in it. */
struct output {
    const char *path;
    FILE *file; /* NULL if it is not wanted */
};

static _Noreturn void cannot_write(const struct output *output)
{
    give_up("cannot write %s: %s", output->path, strerror(errno));
}

static struct output open_output(const char *path)
{
    struct output output = {path, NULL};
    if (path && !(output.file = strcmp(path, "-") == 0 ? stdout : fopen(path, "ae")))
        cannot_write(&output);
    return output;
}

static bool is_same_file(const struct stat *file, int descriptor)
{
    struct stat other;
    return fstat(descriptor, &other) == 0 && file->st_dev == other.st_dev &&
           file->st_ino == other.st_ino;
}

/* Not a device, nor where the program's own output went. */
static bool is_replaced(const struct output *output, struct stat *file)
{
    return output->file && fstat(fileno(output->file), file) == 0 && S_ISREG(file->st_mode) &&
           !is_same_file(file, STDOUT_FILENO) && !is_same_file(file, STDERR_FILENO);
}

static FILE *begin_output(const struct output *output)
{
    struct stat file;
    if (is_replaced(output, &file) && ftruncate(fileno(output->file), 0) != 0)
        cannot_write(output);
    return output->file;
}

static void end_output(const struct output *output)
{
    if (fflush(output->file) != 0 || ferror(output->file))
        cannot_write(output);
}

static void refuse_clash(const struct output *a, const struct output *b)
{
    struct stat file;
    if (b->file && is_replaced(a, &file) && is_same_file(&file, fileno(b->file)))
        give_up("%s is named for two outputs", b->path);
}

static void explain_silence(const char *program, const struct summary *summary, int status)
{
    fprintf(stderr, "pfa-cost: no report: %s ", program);
    if (WIFSIGNALED(status))
        fprintf(stderr, "was killed by signal %d (%s)\n", WTERMSIG(status),
                strsignal(WTERMSIG(status)));
    else if (summary->begun > 0)
        fputs("did not finish through exit() on a thread that used pfarray\n", stderr);
    else
        fputs("made no array and no fork, or does not use pfarray\n", stderr);
}

struct outputs {
    struct output report, plot, tree;
};

static struct outputs open_outputs(const struct options *options)
{
    struct outputs outputs = {.report = {"standard error", stderr}};
    if (options->output)
        outputs.report = open_output(options->output);
    outputs.plot = open_output(options->plot);
    outputs.tree = open_output(options->tree);
    refuse_clash(&outputs.report, &outputs.plot);
    refuse_clash(&outputs.report, &outputs.tree);
    refuse_clash(&outputs.plot, &outputs.tree);
    return outputs;
}

static void write_outputs(const struct outputs *outputs, const struct options *options,
                          const struct summary *summary)
{
    static void (*const writers[])(FILE *, const struct summary *, size_t) = {
        [TABLE] = write_table, [JSON] = write_json, [CSV] = write_csv};
    writers[options->format](begin_output(&outputs->report), summary, options->top);
    end_output(&outputs->report);
    if (outputs->plot.file) {
        draw_speedup(begin_output(&outputs->plot), summary);
        end_output(&outputs->plot);
    }
    if (outputs->tree.file) {
        draw_tree(begin_output(&outputs->tree), summary);
        end_output(&outputs->tree);
    }
}

int main(int count, char **arguments)
{
    struct options options = parse_options(count, arguments);
    struct outputs outputs = open_outputs(&options);
    int status = 0;
    FILE *report = run_program(&options, &status);
    struct summary summary = read_summary(report, options.callers);
    fclose(report);
    if (summary.ended > 0)
        write_outputs(&outputs, &options, &summary);
    else
        explain_silence(options.command[0], &summary, status);
    free_summary(&summary);
    end_as(status);
}
