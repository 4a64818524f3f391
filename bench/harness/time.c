/* Amortised times.
 *
 * First the contenders go through the same operations in growing batches, which compares their
 * answers and shows their speeds. Then each gets a batch size of its own, warms up, and races. */
#include <math.h>

#include "trial.h"

enum { ROUNDS = 15, MIN_ROUNDS = 5, GROWTH = 4, WARM_UP_CHUNK = 4096 };

/* In seconds: how long a batch may last for the sake of a whole period, or of a fixed count. */
#define SUBJECT_PATIENCE 1.0
#define OTHERS_PATIENCE 0.05

/* In seconds: where the subject gives up on a period even in pieces. Only a cliff gets this far. */
#define PERIOD_LIMIT 10.0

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

/* The multiple of `unit` that is nearest below `count`, and at least one. */
static size_t in_whole(size_t unit, size_t count)
{
    return count < unit ? unit : count - count % unit;
}

static size_t choose_batch(const struct trial *trial, double speed, double patience)
{
    size_t fixed = amount_at(trial->row->operations, trial->job.length);
    if (fixed > 0 && speed * (double)fixed <= patience)
        return fixed;
    size_t batch = (size_t)(slice_of(trial) / speed) + 1;
    size_t period = amount_at(trial->row->period, trial->job.length);
    if (period > 0 && speed * (double)period <= patience)
        return in_whole(period, batch);
    /* A tree or a copy pays for a snapshot in the first writes after it. */
    return trial->job.work == WORK_SNAPSHOT ? in_whole(trial->job.interval, batch) : batch;
}

/* Works in pieces, so that it can stop if the operations turn very slow. Returns the seconds that
 * an operation took. */
static double warm_up(struct runner *runner, const struct job *job, size_t total, double patience)
{
    size_t done = 0, chunk = runner->contender->prepare ? total : WARM_UP_CHUNK;
    double seconds = 0;
    while (done < total && seconds <= patience) {
        size_t count = total - done < chunk ? total - done : chunk;
        seconds += runner_advance(runner, job, count, NULL);
        done += count;
    }
    return seconds / (double)done;
}

/* The subject must never be spared a rare cost. So where its period is too long for one batch, the
 * rounds share one period, and their mean takes the place of their median. */
static void settle_batch(const struct trial *trial, struct runner *runner, double *speed)
{
    bool is_subject = runner == trial->runners;
    double patience = is_subject ? SUBJECT_PATIENCE : OTHERS_PATIENCE;
    size_t period = is_subject ? amount_at(trial->row->period, trial->job.length) : 0;
    size_t batch = choose_batch(trial, *speed, patience);
    *speed = warm_up(runner, &trial->job, batch > period ? batch : period, 2 * patience);
    runner->batch = choose_batch(trial, *speed, patience);
    runner->shares_period = runner->batch < period;
    if (runner->shares_period)
        runner->batch = (size_t)fmin((double)period, PERIOD_LIMIT / *speed) / MIN_ROUNDS + 1;
}

static void replace_by_mean(struct bench_entry *entry)
{
    double total = 0;
    for (size_t round = 0; round < entry->rounds; round++)
        total += entry->nanoseconds[round];
    for (size_t round = 0; round < entry->rounds; round++)
        entry->nanoseconds[round] = total / (double)entry->rounds;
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

static void race(struct trial *trial, double *speeds)
{
    struct bench_entry entries[MAX_RUNNERS];
    double round_seconds = 0;
    for (size_t i = 0; i < trial->count; i++) {
        struct runner *runner = &trial->runners[i];
        settle_batch(trial, runner, &speeds[i]);
        round_seconds += speeds[i] * (double)runner->batch;
        entries[i] = (struct bench_entry){.prepare = prepare_batch,
                                          .run = run_batch,
                                          .context = runner,
                                          .operations = runner->batch};
    }
    double rounds = fmin(fmax(trial->seconds / round_seconds, MIN_ROUNDS), BENCH_MAX_ROUNDS);
    bench_race(entries, trial->count, (size_t)rounds);
    if (trial->runners[0].shares_period)
        replace_by_mean(&entries[0]);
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
