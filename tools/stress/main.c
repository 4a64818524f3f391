/* pfa-stress: runs or loads a history, and reports on it. See pfa-stress.1. */
#include <errno.h>
#include <inttypes.h>
#include <libgen.h>
#include <malloc.h>
#include <stdlib.h>
#include <string.h>
#include <sys/stat.h>
#include <unistd.h>

#include "plan.h"
#include "run.h"
#include "shrink.h"
#include "syntax.h"
#include "timeline.h"

/* ---- Files ---- */

/* A long run should not end by finding that it has nowhere to put its result. */
static void insist_writable(const char *path)
{
    if (!path)
        return;
    struct stat status;
    bool exists = stat(path, &status) == 0;
    if (exists && S_ISDIR(status.st_mode))
        give_up("cannot write %s: %s", path, strerror(EISDIR));
    if (!exists && (errno != ENOENT || !path[0]))
        give_up("cannot write %s: %s", path, strerror(errno));
    char *copy = memcpy(allocate(strlen(path) + 1, 1), path, strlen(path));
    if (access(exists ? path : dirname(copy), W_OK) != 0)
        give_up("cannot write %s: %s", path, strerror(errno));
    free(copy);
}

static bool is_same_file(const char *a, const char *b)
{
    struct stat of_a, of_b;
    if (!a || !b)
        return false;
    return strcmp(a, b) == 0 || (stat(a, &of_a) == 0 && stat(b, &of_b) == 0 &&
                                 of_a.st_dev == of_b.st_dev && of_a.st_ino == of_b.st_ino);
}

static void check_paths(const struct options *options)
{
    insist_writable(options->save);
    insist_writable(options->svg);
    if (is_same_file(options->save, options->svg) || is_same_file(options->check, options->save) ||
        is_same_file(options->check, options->svg))
        give_up("--check, --save and --svg each need a file of their own");
}

static FILE *create(const char *path)
{
    FILE *file = fopen(path, "w");
    if (!file)
        give_up("cannot write %s: %s", path, strerror(errno));
    return file;
}

static void finish(FILE *file, const char *path)
{
    if (ferror(file) || fclose(file) != 0)
        give_up("cannot write %s: %s", path, strerror(errno));
}

static struct result check_file(const struct options *options)
{
    bool is_piped = strcmp(options->check, "-") == 0;
    const char *name = is_piped ? "standard input" : options->check;
    FILE *in = is_piped ? stdin : fopen(name, "r");
    if (!in)
        give_up("cannot read %s: %s", name, strerror(errno));
    struct result result = {0};
    struct complaint complaint;
    if (!parse_history(in, &result.history, &complaint))
        give_up("%s: %s", name, complaint.text);
    fclose(in);
    result.finding = check_history(&result.history, options->budget, &result.tally);
    return result;
}

/* ---- Reporting ---- */

struct origin {
    char text[160];
};

/* The options that repeat a round, and what the round was like. */
static struct origin origin_of(const struct options *options, uint64_t round)
{
    static const char *const lists[] = {"",      "narrow",       "wide",      "narrow,wide",
                                        "owned", "narrow,owned", "wide,owned"};
    struct plan plan = plan_round(options->seed, round, options->families);
    bool all = options->families == ALL_FAMILIES;
    struct origin origin;
    snprintf(origin.text, sizeof origin.text,
             "pfa-stress --threads %u --seed %" PRIu64 " --round %" PRIu64 "%s%s  # %s elements%s",
             options->threads, options->seed, round, all ? "" : " --elements ",
             all ? "" : lists[options->families], plan.kind->name,
             plan.clocked ? "" : ", no clock");
    return origin;
}

static void show_failure(const struct options *options, const struct result *result)
{
    struct history excerpt = shrink(&result->history, &result->finding, options->budget);
    printf("Shrunk from %u calls to %u:\n\n", result->history.count, excerpt.count);
    print_history(stdout, &excerpt, result->finding.text);
    putchar('\n');
    if (options->timeline) {
        draw_text(stdout, &excerpt);
        putchar('\n');
    }
    if (options->svg) {
        FILE *file = create(options->svg);
        draw_svg(file, &excerpt, result->finding.text);
        finish(file, options->svg);
    }
    history_free(&excerpt);
}

static void explain(const struct options *options, const struct result *result)
{
    if (result->finding.verdict == FAIL) {
        printf("Wrong: %s.\n", result->finding.text);
        show_failure(options, result);
    } else {
        printf("Undecided: %s. A larger --budget may decide it.\n", result->finding.text);
    }
    if (!options->check)
        printf("To repeat the round: %s\n", origin_of(options, result->round).text);
}

static void save(const struct options *options, const struct result *result)
{
    FILE *file = create(options->save);
    print_history(file, &result->history,
                  options->check ? NULL : origin_of(options, result->round).text);
    finish(file, options->save);
}

static void summarise(const struct options *options, const struct result *result)
{
    static const char *const verdicts[] = {[PASS] = "PASS", [UNKNOWN] = "UNKNOWN", [FAIL] = "FAIL"};
    const struct tally *tally = &result->tally;
    if (!options->check && !options->quiet && tally->races == 0 && result->finding.verdict == PASS)
        fputs("pfa-stress: no race was provoked, so this run says little\n", stderr);
    printf("%s: %" PRIu64 " operations checked, %" PRIu64 " races, %" PRIu64 " rebases, %" PRIu64
           " rewinds",
           verdicts[result->finding.verdict], tally->operations, tally->races, tally->rebases,
           tally->rewinds);
    if (result->unknowns > 0)
        printf(", %" PRIu64 " of %" PRIu64 " rounds undecided", result->unknowns, result->rounds);
    if (!options->check)
        printf("; seed %" PRIu64 ", %.1f s", options->seed, result->seconds);
    putchar('\n');
}

/* Each check takes and frees the same few blocks, which should not go back to the system. */
static void keep_freed_memory(void)
{
#ifdef M_TRIM_THRESHOLD
    mallopt(M_MMAP_THRESHOLD, 16 << 20);
    mallopt(M_TRIM_THRESHOLD, 64 << 20);
#endif
}

int main(int argc, char **argv)
{
    static const int statuses[] = {
        [PASS] = EXIT_PASSED, [UNKNOWN] = EXIT_UNKNOWN, [FAIL] = EXIT_FAILED};
    struct options options = parse_options(argc, argv);
    check_paths(&options);
    keep_freed_memory();
    struct result result = options.check ? check_file(&options) : run(&options);
    if (result.finding.verdict != PASS)
        explain(&options, &result);
    summarise(&options, &result);
    if (options.save)
        save(&options, &result);
    history_free(&result.history);
    if (fflush(stdout) != 0)
        give_up("cannot write the report: %s", strerror(errno));
    return statuses[result.finding.verdict];
}
