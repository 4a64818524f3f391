/* Gets from one pfarray version, by one thread or split between two.
 *
 * The helper thread starts off the clock and spins until `end` is set, so that the time is that of
 * the gets. The caller writes `step` and `end`, and the helper writes `ready`, `sum` and `done`. */
#include <pthread.h>
#include <sched.h>
#include <stdatomic.h>

#include "all.h"
#include "baselines/memory.h"

PFA_DEFINE(ints, int32_t);

struct state {
    struct job job;
    ints array;
    pthread_t helper;
    bool has_helper;
    uint64_t step;
    uint32_t sum;
    _Atomic uint64_t end;
    atomic_bool ready, done;
};

static uint32_t get_steps(const struct state *state, uint64_t step, uint64_t end)
{
    ints array = state->array;
    size_t span = state->job.work == WORK_GET_ONE ? 1 : state->job.span;
    uint32_t sum = 0;
    for (; step < end; step++)
        sum += (uint32_t)ints_get(array, index_at(step, span));
    return sum;
}

static void *help(void *opaque)
{
    struct state *state = opaque;
    atomic_store(&state->ready, true);
    while (atomic_load(&state->end) == 0)
        sched_yield();
    state->sum = get_steps(state, state->step, atomic_load(&state->end));
    atomic_store(&state->done, true);
    return NULL;
}

static void join_helper(struct state *state)
{
    if (state->has_helper)
        pthread_join(state->helper, NULL);
    state->has_helper = false;
}

/* A new thread may start on its parent's processor, and stay there for longer than a batch. */
static void avoid_this_processor(pthread_attr_t *attributes)
{
    cpu_set_t others;
    int here = sched_getcpu();
    if (here < 0 || sched_getaffinity(0, sizeof others, &others) != 0 || CPU_COUNT(&others) < 2)
        return;
    CPU_CLR((size_t)here, &others);
    pthread_attr_setaffinity_np(attributes, sizeof others, &others);
}

static void start_helper(void *opaque)
{
    struct state *state = opaque;
    join_helper(state);
    atomic_store(&state->end, 0);
    atomic_store(&state->ready, false);
    atomic_store(&state->done, false);
    pthread_attr_t attributes;
    pthread_attr_init(&attributes);
    avoid_this_processor(&attributes);
    state->has_helper = pthread_create(&state->helper, &attributes, help, state) == 0;
    pthread_attr_destroy(&attributes);
    if (!state->has_helper) {
        fputs("pfa-bench: cannot start a thread\n", stderr);
        exit(EXIT_FAILURE);
    }
    while (!atomic_load(&state->ready))
        sched_yield();
}

static uint64_t run_alone(void *state, uint64_t step, uint64_t end)
{
    return get_steps(state, step, end);
}

static uint64_t run_with_helper(void *opaque, uint64_t step, uint64_t end)
{
    struct state *state = opaque;
    uint64_t middle = step + (end - step) / 2;
    state->step = middle;
    atomic_store(&state->end, end);
    uint32_t sum = get_steps(state, step, middle);
    while (!atomic_load(&state->done))
        sched_yield();
    return sum + state->sum;
}

static void *open_shared(const struct job *job)
{
    struct state *state = or_exit(calloc(1, sizeof *state));
    state->job = *job;
    state->array = ints_from(job->length, job->items);
    check_status(ints_error(state->array));
    return state;
}

static int32_t peek_shared(void *opaque, size_t index)
{
    const struct state *state = opaque;
    return ints_get(state->array, index);
}

static void close_shared(void *opaque)
{
    struct state *state = opaque;
    join_helper(state);
    ints_release(state->array);
    free(state);
}

#define WORKS (WORK_BIT(WORK_GET) | WORK_BIT(WORK_GET_ONE))

const struct contender one_thread_contender = {"1-thread",  WORKS,        open_shared, run_alone,
                                               peek_shared, close_shared, NULL};
const struct contender two_threads_contender = {
    "2-threads", WORKS, open_shared, run_with_helper, peek_shared, close_shared, start_helper};
