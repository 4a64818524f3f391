#include "stall.h"

#include <errno.h>
#include <sched.h>
#include <signal.h>
#include <string.h>
#include <time.h>
#include <unistd.h>

#include "support.h"

#define STALL_SIGNAL SIGURG /* which debuggers pass on in silence */

enum {
    SHORTEST_GAP_NS = 20000,
    GAP_RANGE_NS = 160000,
    SHORT_STALL_NS = 12000,
    LONG_STALL_NS = 100000
};

#ifndef sigev_notify_thread_id
#define sigev_notify_thread_id _sigev_un._tid
#endif

static _Thread_local struct {
    timer_t timer;
    uint64_t random;
    bool yields;
    volatile sig_atomic_t running;
} own;

/* The timer fires once, so a slow machine is never swamped. */
static void arm(void)
{
    long gap = SHORTEST_GAP_NS + (long)roll(&own.random, GAP_RANGE_NS);
    timer_settime(own.timer, 0, &(struct itimerspec){.it_value.tv_nsec = gap}, NULL);
}

static void stall(int signal)
{
    (void)signal;
    if (!own.running)
        return;
    int saved = errno;
    if (own.yields || roll(&own.random, 16) == 0) {
        sched_yield();
    } else {
        /* A long one outlasts a cell's grace period. */
        uint32_t longest = roll(&own.random, 6) ? SHORT_STALL_NS : LONG_STALL_NS;
        double until = seconds_now() + roll(&own.random, longest) * 1e-9;
        while (seconds_now() < until)
            continue;
    }
    arm();
    errno = saved;
}

void stalls_open(uint64_t seed, bool yields)
{
    own.random = seed;
    own.yields = yields;
    struct sigevent event = {.sigev_notify = SIGEV_THREAD_ID, .sigev_signo = STALL_SIGNAL};
    event.sigev_notify_thread_id = gettid();
    struct sigaction action = {.sa_handler = stall, .sa_flags = SA_RESTART};
    if (sigaction(STALL_SIGNAL, &action, NULL) != 0 ||
        timer_create(CLOCK_MONOTONIC, &event, &own.timer) != 0)
        give_up("cannot make a timer: %s; --no-stalls does without one", strerror(errno));
}

void stalls_close(void)
{
    timer_delete(own.timer);
}

void stalls_start(void)
{
    own.running = true;
    arm();
}

void stalls_stop(void)
{
    own.running = false;
}
