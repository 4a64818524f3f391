#include "cost/meter.h"

#include <pthread.h>
#include <stdlib.h>

THREAD_LOCAL struct meter *pfa_thread_meter;
uint64_t pfa_epoch = 1;

static uint64_t begin_epoch(void)
{
    return shared_fetch_add(&pfa_epoch, 1, RELAXED) + 1;
}

/* ---- Forks ---- */

static struct spans spans_of(const struct tally *tally)
{
    return (struct spans){tally->of[SPAN], tally->of[SERIAL_SPAN]};
}

static COLD bool grow_forks(struct forks *forks)
{
    size_t capacity = max_size(2 * forks->capacity, 8);
    struct fork *open = realloc(forks->open, capacity * sizeof *open);
    if (!open)
        return false;
    forks->open = open;
    forks->capacity = capacity;
    return true;
}

/* The three steps of a fork stay out of line, so that each level of a deep one needs little stack.
 */
static NOINLINE bool begin_left(struct meter *meter)
{
    struct forks *forks = &meter->forks;
    if (forks->depth == forks->capacity && !grow_forks(forks)) {
        pfa_meter_disturb(meter, current_epoch());
        return false;
    }
    uint64_t now = ++forks->clock;
    struct spans spans = spans_of(&meter->tally);
    forks->open[forks->depth++] =
        (struct fork){.began = now, .side_began = now, .at_fork = spans, .after_left = spans};
    return true;
}

static NOINLINE void begin_right(struct meter *meter)
{
    struct fork *fork = innermost_fork(&meter->forks);
    fork->side_began = ++meter->forks.clock;
    fork->after_left = spans_of(&meter->tally);
    meter->tally.of[SPAN] = fork->at_fork.model;
    meter->tally.of[SERIAL_SPAN] = fork->at_fork.serial;
}

static NOINLINE void join(struct meter *meter)
{
    const struct fork *fork = innermost_fork(&meter->forks);
    uint64_t *counts = meter->tally.of;
    counts[FORKS]++;
    count_up(&counts[WORK], capped(fork->extra_work + 1));
    count_up(&counts[EXTRA_WORK], capped(fork->extra_work));
    counts[LEAF_GETS] -= fork->extra_gets;
    counts[INTERIOR_GETS] += fork->extra_gets;
    counts[LEAF_SETS] -= fork->extra_sets;
    counts[INTERIOR_SETS] += fork->extra_sets;
    counts[SPAN] = max_count(counts[SPAN], fork->after_left.model);
    counts[SERIAL_SPAN] = max_count(counts[SERIAL_SPAN], fork->after_left.serial);
    count_up(&counts[SPAN], 1);
    count_up(&counts[SERIAL_SPAN], 1);
    meter->forks.depth--;
}

void pfa_meter_fork(pfa_task_fn *left, void *left_argument, pfa_task_fn *right,
                    void *right_argument)
{
    struct meter *meter = current_meter();
    if (unlikely(!meter || !begin_left(meter))) {
        left(left_argument);
        right(right_argument);
        return;
    }
    left(left_argument);
    begin_right(meter);
    right(right_argument);
    join(meter);
}

/* ---- Measurements ---- */

static struct tally final_tally(struct meter *meter, size_t depth, uint64_t epoch)
{
    while (meter->forks.depth > depth)
        join(meter);
    struct tally tally = meter->tally;
    tally.of[INEXACT] = shared_load(&meter->disturbed_in, RELAXED) >= epoch;
    return tally;
}

void pfa_measurement_begin(struct meter *meter, struct measurement *measurement)
{
    *measurement = (struct measurement){.outer = meter->measurement,
                                        .outer_tally = meter->tally,
                                        .depth = meter->forks.depth,
                                        .epoch = begin_epoch()};
    meter->measurement = measurement;
    meter->tally = (struct tally){0};
}

struct tally pfa_measurement_end(struct meter *meter)
{
    const struct measurement *measurement = meter->measurement;
    struct tally tally = final_tally(meter, measurement->depth, measurement->epoch);
    tally_append(&meter->tally, &measurement->outer_tally);
    meter->measurement = measurement->outer;
    return tally;
}

/* ---- The meters that are running ---- */

static pthread_mutex_t running_lock = PTHREAD_MUTEX_INITIALIZER;
static struct meter *running;

static void forget_other_threads(void)
{
    pthread_mutex_init(&running_lock, NULL);
    running = pfa_thread_meter;
    if (running)
        running->next = NULL;
}

static void prepare_for_children(void)
{
    pthread_atfork(NULL, NULL, forget_other_threads);
}

void pfa_meter_start(struct meter *meter)
{
    static pthread_once_t once = PTHREAD_ONCE_INIT;
    pthread_once(&once, prepare_for_children);
    *meter = (struct meter){.name = begin_epoch()};
    pthread_mutex_lock(&running_lock);
    meter->next = running;
    running = meter;
    pthread_mutex_unlock(&running_lock);
    pfa_thread_meter = meter;
}

struct tally pfa_meter_stop(struct meter *meter)
{
    pfa_thread_meter = NULL;
    pthread_mutex_lock(&running_lock);
    struct meter **link = &running;
    while (*link != meter)
        link = &(*link)->next;
    *link = meter->next;
    pthread_mutex_unlock(&running_lock);

    struct tally tally = final_tally(meter, 0, meter->name);
    pfa_notes_free(&meter->notes);
    free(meter->forks.open);
    return tally;
}

void pfa_meter_disturb(struct meter *meter, uint64_t epoch)
{
    uint64_t latest = shared_load(&meter->disturbed_in, RELAXED);
    while (latest < epoch && !shared_cas(&meter->disturbed_in, &latest, epoch, RELAXED, RELAXED))
        continue;
}

void pfa_meter_disturb_named(uint64_t name)
{
    pthread_mutex_lock(&running_lock);
    for (struct meter *meter = running; meter; meter = meter->next)
        if (meter->name == name)
            pfa_meter_disturb(meter, current_epoch());
    pthread_mutex_unlock(&running_lock);
}
