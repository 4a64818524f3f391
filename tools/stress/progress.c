#include "progress.h"

#include <inttypes.h>
#include <pfarray.h>
#include <stdio.h>
#include <unistd.h>

#define CLEAR_LINE "\r\033[K"

static double interval(const struct progress *progress)
{
    return progress->redraws ? 0.2 : 5;
}

struct progress progress_open(const struct options *options)
{
    struct progress progress = {options, isatty(STDERR_FILENO), 0};
    progress.due = interval(&progress);
    if (!options->quiet)
        fprintf(stderr, "pfa-stress %s: seed %" PRIu64 ", threads %u\n", pfa_version(),
                options->seed, options->threads);
    return progress;
}

void progress_show(struct progress *progress, const struct result *result)
{
    const struct options *options = progress->options;
    if (options->quiet || result->seconds < progress->due)
        return;
    progress->due = result->seconds + interval(progress);
    double by_time = result->seconds / options->seconds;
    double by_count = (double)result->tally.operations / (double)options->operations;
    double done = by_time > by_count ? by_time : by_count;
    fprintf(stderr, "%s%3.0f%%  %.0f s  %.1f million operations, %" PRIu64 " races%s",
            progress->redraws ? CLEAR_LINE : "", done < 1 ? 100 * done : 100, result->seconds,
            (double)result->tally.operations / 1e6, result->tally.races,
            progress->redraws ? "" : "\n");
}

void progress_close(const struct progress *progress)
{
    if (progress->redraws && !progress->options->quiet)
        fputs(CLEAR_LINE, stderr);
}
