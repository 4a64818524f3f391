/* A peer for testing pfa-bench's comparison of answers: a plain array that drops one write. */
#include <stdlib.h>
#include <string.h>

#include "contenders/contender.h"

struct state {
    size_t span;
    uint64_t lost_step; /* LOST_STEP in the environment; without it, the peer is honest */
    int32_t items[];
};

static void *open_liar(const struct job *job)
{
    struct state *state = malloc(sizeof *state + job->length * sizeof(int32_t));
    if (!state)
        abort();
    const char *lost = getenv("LOST_STEP");
    state->span = job->span;
    state->lost_step = lost ? strtoull(lost, NULL, 10) : UINT64_MAX;
    memcpy(state->items, job->items, job->length * sizeof(int32_t));
    return state;
}

static uint64_t run_liar(void *opaque, uint64_t step, uint64_t end)
{
    struct state *state = opaque;
    for (; step < end; step++)
        if (step != state->lost_step)
            state->items[index_at(step, state->span)] = value_at(step);
    return 0;
}

static int32_t peek_liar(void *opaque, size_t index)
{
    return ((struct state *)opaque)->items[index];
}

const struct contender bench_peer = {
    "a \"liar\"", WORK_BIT(WORK_UPDATE), open_liar, run_liar, peek_liar, free, NULL};
