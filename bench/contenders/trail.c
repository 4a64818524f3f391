/* A plain array with an undo trail, as solvers and editors keep by hand. It is not persistent: an
 * old state can be reached only by undoing, and so losing, the newer ones.
 *
 * The trail is a ring with space for the changes that the job could still take back. */
#include "all.h"
#include "flat.h"

struct change {
    uint32_t index;
    int32_t old_value;
};

struct trail {
    int32_t *items;
    struct change *changes;
    size_t mask; /* one less than the ring's size, a power of two */
    size_t count;
};

struct state {
    struct job job;
    struct trail trail;
};

static inline void write_step(struct trail *trail, uint64_t step, size_t span)
{
    size_t index = index_at(step, span);
    trail->changes[trail->count++ & trail->mask] =
        (struct change){(uint32_t)index, trail->items[index]};
    trail->items[index] = value_at(step);
}

/* Returns the value that it puts back. */
static inline uint32_t undo(struct trail *trail)
{
    struct change change = trail->changes[--trail->count & trail->mask];
    trail->items[change.index] = change.old_value;
    return (uint32_t)change.old_value;
}

static void explore(struct search *search, struct trail *trail, unsigned depth)
{
    for (int side = 0; side < 2 && search->step < search->end; side++) {
        uint64_t step = search->step++;
        write_step(trail, step, search->span);
        search->sum += (uint32_t)trail->items[index_at(step - 1, search->span)];
        if (depth > 1)
            explore(search, trail, depth - 1);
        undo(trail);
    }
}

static uint64_t backtrack(struct trail trail, struct search search, unsigned depth)
{
    while (search.step < search.end)
        explore(&search, &trail, depth);
    return search.sum;
}

static uint64_t edit_and_undo(struct trail trail, size_t span, uint64_t step, uint64_t end)
{
    uint32_t sum = 0;
    while (step < end) {
        while (trail.count < UNDO_DEPTH && step < end)
            write_step(&trail, step++, span);
        while (trail.count > 0)
            sum += undo(&trail);
    }
    return sum;
}

static uint64_t retry(struct trail trail, size_t span, uint64_t step, uint64_t end)
{
    for (; step < end; step++) {
        write_step(&trail, ~step, span);
        undo(&trail);
        trail.items[index_at(step, span)] = value_at(step);
    }
    return 0;
}

static uint64_t write_steps(struct trail *saved, size_t span, uint64_t step, uint64_t end)
{
    struct trail trail = *saved;
    for (; step < end; step++)
        write_step(&trail, step, span);
    *saved = trail;
    return 0;
}

static uint64_t run_trail(void *opaque, uint64_t step, uint64_t end)
{
    struct state *state = opaque;
    size_t span = state->job.span;
    switch (state->job.work) {
    case WORK_BACKTRACK:
        return backtrack(state->trail, (struct search){step, end, span, 0}, TREE_DEPTH);
    case WORK_UNDO:
        return edit_and_undo(state->trail, span, step, end);
    case WORK_RETRY:
        return retry(state->trail, span, step, end);
    default:
        return write_steps(&state->trail, span, step, end);
    }
}

static void *open_trail(const struct job *job)
{
    size_t ring = 1;
    while (ring < SNAPSHOT_WINDOW * job->interval || ring < UNDO_DEPTH)
        ring *= 2;
    struct state *state = or_exit(malloc(sizeof *state));
    state->job = *job;
    state->trail = (struct trail){
        .items = flat_clone(job->allocator, job->items, job->length * sizeof(int32_t)),
        .changes = or_exit(malloc(ring * sizeof(struct change))),
        .mask = ring - 1,
    };
    return state;
}

static int32_t peek_trail(void *opaque, size_t index)
{
    const struct state *state = opaque;
    return state->trail.items[index];
}

static void close_trail(void *opaque)
{
    struct state *state = opaque;
    flat_free(state->job.allocator, state->trail.items, state->job.length * sizeof(int32_t));
    free(state->trail.changes);
    free(state);
}

#define TRAIL_WORKS                                                            \
    (WORK_BIT(WORK_SNAPSHOT) | WORK_BIT(WORK_SET) | WORK_BIT(WORK_BACKTRACK) | \
     WORK_BIT(WORK_UNDO) | WORK_BIT(WORK_RETRY))

const struct contender trail_contender = {"trail",    TRAIL_WORKS, open_trail, run_trail,
                                          peek_trail, close_trail, NULL};
