/* Amortised times.
 *
 * First the contenders go through the same operations in growing batches, which compares their
 * answers and shows their speeds. Then each gets a batch size of its own, warms up, and races. */
#include <math.h>

#include "trial.h"

enum { ROUNDS = 15, MIN_ROUNDS = 5, GROWTH = 4, WARM_UP_CHUNK = 4096 };

/* The longest batch, in seconds, for the sake of a whole period. The subject gets more, so that it
 * is never the one to be spared a rare cost. */
#define SUBJECT_PATIENCE 4.0
#define OTHERS_PATIENCE 0.05

static double slice_of(const struct trial *trial)
{
    return trial->seconds / ROUNDS / (double)trial->count;
}

/* Sets `speeds` to the seconds that an operation takes. A contender is done once two batches in a
 * row show that it has filled enough of a slice, since one may have paid for something only once.
 */
static bool compare_and_calibrate(struct trial *trial, double *speeds)
{
    bool done[MAX_RUNNERS] = {false};
    for (size_t count = 1, left = trial->count; left > 0; count *= GROWTH) {
        const struct runner *first = NULL;
        uint64_t expected = 0;
        for (size_t i = 0; i < trial->count; i++) {
            struct runner *runner = &trial->runners[i];
            if (done[i])
                continue;
            uint64_t answer;
            double speed = runner_advance(runner, &trial->job, count, &answer) / (double)count;
            if (!first) {
                first = runner;
                expected = answer;
            }
            if (!answers_agree(trial, first, expected, runner, answer))
                return false;
            done[i] = count > 1 && fmin(speed, speeds[i]) * (double)count > slice_of(trial) / 8;
            speeds[i] = done[i] ? fmin(speed, speeds[i]) : speed;
            left -= done[i];
        }
    }
    return true;
}

static size_t choose_batch(const struct trial *trial, double speed, double patience)
{
    size_t fixed = amount_at(trial->row->operations, trial->job.length);
    if (fixed > 0 && speed * (double)fixed <= patience)
        return fixed;
    size_t batch = (size_t)(slice_of(trial) / speed) + 1;
    size_t period = amount_at(trial->row->period, trial->job.length);
    if (period > 0 && speed * (double)period <= patience)
        return batch < period ? period : batch - batch % period;
    return batch;
}

/* Goes through a batch in pieces, so that it can stop if the operations turn very slow. Returns
 * the seconds that an operation took. */
static double warm_up(struct runner *runner, const struct job *job, double patience)
{
    size_t done = 0, chunk = runner->contender->prepare ? runner->batch : WARM_UP_CHUNK;
    double seconds = 0;
    while (done < runner->batch && seconds <= patience) {
        size_t count = runner->batch - done < chunk ? runner->batch - done : chunk;
        seconds += runner_advance(runner, job, count, NULL);
        done += count;
    }
    return seconds / (double)done;
}

/* Returns the seconds that the batch should take. */
static double settle_batch(const struct trial *trial, struct runner *runner, double speed)
{
    double patience = runner == trial->runners ? SUBJECT_PATIENCE : OTHERS_PATIENCE;
    runner->batch = choose_batch(trial, speed, patience);
    speed = warm_up(runner, &trial->job, patience);
    runner->batch = choose_batch(trial, speed, patience);
    return speed * (double)runner->batch;
}

static void prepare_batch(void *context)
{
    struct runner *runner = context;
    if (runner->contender->prepare)
        runner->contender->prepare(runner->state);
}

static void run_batch(void *context)
{
    struct runner *runner = context;
    bench_keep(runner->contender->run(runner->state, runner->step, runner->step + runner->batch));
    runner->step += runner->batch;
}

static void race(struct trial *trial, const double *speeds)
{
    struct bench_entry entries[MAX_RUNNERS];
    double round_seconds = 0;
    for (size_t i = 0; i < trial->count; i++) {
        struct runner *runner = &trial->runners[i];
        round_seconds += settle_batch(trial, runner, speeds[i]);
        entries[i] = (struct bench_entry){.prepare = prepare_batch,
                                          .run = run_batch,
                                          .context = runner,
                                          .operations = runner->batch};
    }
    double rounds = fmin(fmax(trial->seconds / round_seconds, MIN_ROUNDS), BENCH_MAX_ROUNDS);
    bench_race(entries, trial->count, (size_t)rounds);
    for (size_t i = 0; i < trial->count; i++) {
        trial->runners[i].figure = bench_time(&entries[i]);
        trial->runners[i].ratio = bench_ratio(&entries[0], &entries[i]);
    }
}

bool measure_time(struct trial *trial)
{
    double speeds[MAX_RUNNERS] = {0};
    for (size_t i = 0; i < trial->count; i++)
        runner_open(&trial->runners[i], &trial->job);
    bool agreed = compare_and_calibrate(trial, speeds);
    if (agreed)
        race(trial, speeds);
    for (size_t i = 0; i < trial->count; i++)
        runner_close(&trial->runners[i]);
    return agreed;
}
