/* Progress on standard error: one line that is redrawn on a terminal, else a line now and then. */
#ifndef STRESS_PROGRESS_H
#define STRESS_PROGRESS_H

#include "run.h"

struct progress {
    const struct options *options;
    bool redraws;
    double due; /* in seconds from the start */
};

struct progress progress_open(const struct options *options);
void progress_show(struct progress *progress, const struct result *result);
void progress_close(const struct progress *progress);

#endif
