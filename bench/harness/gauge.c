/* Figures that need no race: bytes allocated, and the slowest single operation.
 *
 * The contenders run one after another. The subject does all of the row's operations; the others
 * stop when their time is up, since some are a thousand times slower. */
#include <math.h>

#include "baselines/memory.h"
#include "contenders/all.h"
#include "heap.h"
#include "trial.h"

enum {
    CHECKED_OPERATIONS = 16,
    CHUNK = 1024,
    PAUSE_REPEATS = 3,
    OTHERS_KEEP = 100000 /* a trie's kept version takes a kilobyte */
};

typedef double gauge_fn(const struct trial *trial, struct runner *runner, size_t operations);

static size_t at_most(size_t count, size_t limit)
{
    return count < limit ? count : limit;
}

static double patience_for(const struct trial *trial, const struct runner *runner, double seconds)
{
    return runner == trial->runners ? HUGE_VAL : seconds;
}

static double gauge_bytes(const struct trial *trial, struct runner *runner, size_t operations)
{
    struct job job = trial->job;
    job.allocator = &heap_counting_allocator;
    if (job.work == WORK_KEEP && runner != trial->runners)
        operations = at_most(operations, OTHERS_KEEP);
    size_t at_start = heap_bytes();
    runner_open(runner, &job);
    size_t when_open = heap_bytes();
    for (double left = patience_for(trial, runner, 1); runner->step < operations && left > 0;)
        left -= runner_advance(runner, &job, at_most(operations - runner->step, CHUNK), NULL);
    double at_end = (double)heap_bytes(), done = (double)runner->step;
    runner_close(runner);
    if (trial->row->measure == MEASURE_BYTES_PER_ELEMENT)
        return (at_end - (double)at_start) / (double)job.length;
    return (at_end - (double)when_open) / done;
}

/* An interrupt can make any operation slow, but not the same one in every repeat. So each
 * operation counts with its best time. */
static double gauge_pause(const struct trial *trial, struct runner *runner, size_t operations)
{
    float *best = or_exit(malloc(operations * sizeof *best));
    for (int repeat = 0; repeat < PAUSE_REPEATS; repeat++) {
        double left = repeat == 0 ? patience_for(trial, runner, trial->seconds / 4) : HUGE_VAL;
        size_t done = 0;
        runner_open(runner, &trial->job);
        do {
            float seconds = (float)runner_advance(runner, &trial->job, 1, NULL);
            best[done] = repeat == 0 ? seconds : fminf(best[done], seconds);
            left -= seconds;
        } while (++done < operations && left > 0);
        runner_close(runner);
        operations = done;
    }
    float worst = 0;
    for (size_t i = 0; i < operations; i++)
        worst = fmaxf(worst, best[i]);
    free(best);
    return worst * 1e9;
}

static bool compare(struct trial *trial, size_t operations)
{
    uint64_t answers[MAX_RUNNERS];
    for (size_t i = 0; i < trial->count; i++) {
        struct runner *runner = &trial->runners[i];
        runner_open(runner, &trial->job);
        runner_advance(runner, &trial->job, at_most(operations, CHECKED_OPERATIONS), &answers[i]);
        runner_close(runner);
        if (!answers_agree(trial, trial->runners, answers[0], runner, answers[i]))
            return false;
    }
    return true;
}

static struct bench_summary exactly(double figure)
{
    return (struct bench_summary){figure, figure, figure};
}

static bool measure_with(struct trial *trial, gauge_fn *gauge)
{
    size_t operations = amount_at(trial->row->operations, trial->job.length);
    if (operations == 0)
        operations = pfarray_trail_capacity(&trial->job);
    if (trial->job.work == WORK_KEEP || trial->job.work == WORK_MAKE_SMALL)
        trial->job.keep = operations;
    if (!compare(trial, operations))
        return false;
    for (size_t i = 0; i < trial->count; i++) {
        struct runner *runner = &trial->runners[i];
        double figure = gauge(trial, runner, operations);
        runner->figure = exactly(figure);
        runner->ratio = exactly(figure > 0 ? trial->runners[0].figure.median / figure : 0);
    }
    return true;
}

bool measure_bytes(struct trial *trial)
{
    return measure_with(trial, gauge_bytes);
}

bool measure_pause(struct trial *trial)
{
    return measure_with(trial, gauge_pause);
}
