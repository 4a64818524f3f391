#include "common/progress.h"

#include "common/memory.h"

#include <pthread.h>
#include <stdatomic.h>
#include <stdio.h>
#include <time.h>
#include <unistd.h>

/* A log gets a line now and then, and a terminal has one line rewritten. */
enum { FIRST_SECONDS = 1, TERMINAL_SECONDS = 1, LOG_SECONDS = 5 };

static struct {
    bool enabled, ticking;
    pthread_t ticker;
    const char *doing;
    size_t total;
    atomic_size_t done;
    pthread_mutex_t lock; /* guards `over` */
    pthread_cond_t ended;
    bool over;
} phase = {.lock = PTHREAD_MUTEX_INITIALIZER, .ended = PTHREAD_COND_INITIALIZER};

double seconds_now(void)
{
    struct timespec now;
    clock_gettime(CLOCK_MONOTONIC, &now);
    return (double)now.tv_sec + (double)now.tv_nsec * 1e-9;
}

static bool ends_within(int seconds)
{
    struct timespec deadline;
    clock_gettime(CLOCK_REALTIME, &deadline);
    deadline.tv_sec += seconds;
    pthread_mutex_lock(&phase.lock);
    while (!phase.over && pthread_cond_timedwait(&phase.ended, &phase.lock, &deadline) == 0)
        continue;
    bool over = phase.over;
    pthread_mutex_unlock(&phase.lock);
    return over;
}

static void *tick(void *unused)
{
    bool terminal = isatty(STDERR_FILENO), shown = false;
    int interval = terminal ? TERMINAL_SECONDS : LOG_SECONDS;
    for (; !ends_within(shown ? interval : FIRST_SECONDS); shown = true) {
        size_t done = atomic_load_explicit(&phase.done, memory_order_relaxed);
        size_t percent = MIN(done, phase.total) * 100 / MAX(phase.total, 1);
        fprintf(stderr, "pfa-sheet: %s: %zu%%%c", phase.doing, percent, terminal ? '\r' : '\n');
    }
    if (shown && terminal)
        fputs("\033[K", stderr);
    return unused;
}

void progress_enable(void)
{
    phase.enabled = true;
}

void progress_begin(const char *doing, size_t total)
{
    if (!phase.enabled)
        return;
    phase.doing = doing;
    phase.total = total;
    phase.over = false;
    atomic_store_explicit(&phase.done, 0, memory_order_relaxed);
    phase.ticking = pthread_create(&phase.ticker, NULL, tick, NULL) == 0;
}

void progress_add(size_t steps)
{
    if (phase.enabled)
        atomic_fetch_add_explicit(&phase.done, steps, memory_order_relaxed);
}

void progress_end(void)
{
    if (!phase.ticking)
        return;
    pthread_mutex_lock(&phase.lock);
    phase.over = true;
    pthread_cond_signal(&phase.ended);
    pthread_mutex_unlock(&phase.lock);
    pthread_join(phase.ticker, NULL);
    phase.ticking = false;
}
