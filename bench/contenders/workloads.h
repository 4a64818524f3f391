/* Every workload, written once and compiled into each contender, so that all run the same loops
 * with their own operations inlined. It is C that also compiles as C++.
 *
 * The including file defines a handle type `seq`, owned and borrowed as pfarray's are, and:
 *
 *     seq      seq_from(const struct job *, size_t length)      size_t seq_length(const seq *)
 *     int32_t  seq_get(const seq *, size_t index)               seq    seq_retain(const seq *)
 *     seq      seq_set(const seq *, size_t index, int32_t)      void   seq_release(seq *)
 *     void     seq_update(seq *, size_t index, int32_t)         void   seq_trim(void)
 *     void     seq_read(const seq *, int32_t *out)              uint32_t seq_sum(seq *)
 *
 * With SEQ_PUSHES, SEQ_COPIES or SEQ_DIFFS defined, it also gives the matching one of:
 *
 *     void     seq_push(seq *, int32_t)                         seq    seq_copy(const seq *)
 *     uint64_t seq_diff(const seq *, const seq *)               a sum of diff_term
 *
 * If a borrowed handle needs another way of summing, SEQ_SUM_BORROWED names it.
 *
 * It then names its contender with SEQ_CONTENDER. */
#ifndef BENCH_CONTENDERS_WORKLOADS_H
#define BENCH_CONTENDERS_WORKLOADS_H

#include "baselines/memory.h"
#include "contender.h"

/* Each loop is a function of its own, so that it has the registers to itself. */
#define LOOP static __attribute__((noinline)) uint64_t

struct state {
    struct job job;
    seq array;
    seq *kept; /* other versions that are held; with an age, the first is the newest */
    size_t kept_count;
    int32_t *buffer;
};

LOOP get_at_random(struct state *state, uint64_t step, uint64_t end)
{
    const seq array = state->array;
    uint32_t sum = 0;
    for (size_t span = state->job.span; step < end; step++)
        sum += (uint32_t)seq_get(&array, index_at(step, span));
    return sum;
}

LOOP get_in_order(struct state *state, uint64_t step, uint64_t end)
{
    const seq array = state->array;
    uint32_t sum = 0;
    for (size_t length = state->job.length; step < end;) {
        size_t first = step % length, last = pass_end(step, end, length);
        for (size_t i = first; i < last; i++)
            sum += (uint32_t)seq_get(&array, i);
        step += last - first;
    }
    return sum;
}

static const seq *newest(const struct state *state)
{
    return state->job.age ? &state->kept[0] : &state->array;
}

LOOP get_from_both(struct state *state, uint64_t step, uint64_t end)
{
    const seq versions[2] = {state->array, *newest(state)};
    uint32_t sum = 0;
    for (size_t span = state->job.span; step < end; step++)
        sum += (uint32_t)seq_get(&versions[step % 2], index_at(step, span));
    return sum;
}

LOOP update_at_random(struct state *state, uint64_t step, uint64_t end)
{
    seq array = state->array;
    for (size_t span = state->job.span; step < end; step++)
        seq_update(&array, index_at(step, span), value_at(step));
    state->array = array;
    return 0;
}

LOOP update_in_order(struct state *state, uint64_t step, uint64_t end)
{
    seq array = state->array;
    for (size_t length = state->job.length; step < end;)
        for (size_t i = step % length, last = pass_end(step, end, length); i < last; i++)
            seq_update(&array, i, value_at(step++));
    state->array = array;
    return 0;
}

static void take_snapshot(struct state *state, uint64_t number)
{
    seq *slot = &state->kept[number % SNAPSHOT_WINDOW];
    if (state->kept_count == SNAPSHOT_WINDOW)
        seq_release(slot);
    else
        state->kept_count++;
    *slot = seq_retain(&state->array);
}

LOOP update_with_snapshots(struct state *state, uint64_t step, uint64_t end)
{
    for (size_t interval = state->job.interval; step < end;) {
        uint64_t done = step % interval;
        uint64_t stop = step - done + pass_end(step, end, interval);
        if (done == 0)
            take_snapshot(state, step / interval);
        update_at_random(state, step, stop);
        step = stop;
    }
    return 0;
}

static inline __attribute__((always_inline)) void set_and_release(seq *array, size_t index,
                                                                  int32_t value)
{
    seq next = seq_set(array, index, value);
    seq_release(array);
    *array = next;
}

LOOP set_at_random(struct state *state, uint64_t step, uint64_t end)
{
    seq array = state->array;
    for (size_t span = state->job.span; step < end; step++)
        set_and_release(&array, index_at(step, span), value_at(step));
    state->array = array;
    return 0;
}

LOOP set_in_order(struct state *state, uint64_t step, uint64_t end)
{
    seq array = state->array;
    for (size_t length = state->job.length; step < end;)
        for (size_t i = step % length, last = pass_end(step, end, length); i < last; i++)
            set_and_release(&array, i, value_at(step++));
    state->array = array;
    return 0;
}

/* Each node reads what the step before it wrote, which was either kept or undone. */
static void explore(struct search *search, const seq *parent, unsigned depth)
{
    for (int side = 0; side < 2 && search->step < search->end; side++) {
        uint64_t step = search->step++;
        seq child = seq_set(parent, index_at(step, search->span), value_at(step));
        search->sum += (uint32_t)seq_get(&child, index_at(step - 1, search->span));
        if (depth > 1)
            explore(search, &child, depth - 1);
        seq_release(&child);
    }
}

LOOP backtrack(struct state *state, uint64_t step, uint64_t end)
{
    struct search search = {step, end, state->job.span, 0};
    while (search.step < end)
        explore(&search, &state->array, TREE_DEPTH);
    return search.sum;
}

LOOP edit_and_undo(struct state *state, uint64_t step, uint64_t end)
{
    seq *history = state->kept;
    size_t span = state->job.span;
    uint32_t sum = 0;
    history[0] = state->array;
    while (step < end) {
        uint64_t first = step;
        size_t depth = 0;
        for (; depth < UNDO_DEPTH && step < end; depth++, step++)
            history[depth + 1] = seq_set(&history[depth], index_at(step, span), value_at(step));
        while (depth-- > 0) {
            seq_release(&history[depth + 1]);
            sum += (uint32_t)seq_get(&history[depth], index_at(first + depth, span));
        }
    }
    return sum;
}

LOOP set_and_drop(struct state *state, uint64_t step, uint64_t end)
{
    const seq base = state->array;
    uint32_t sum = 0;
    for (size_t span = state->job.span; step < end; step++) {
        seq trial = seq_set(&base, index_at(step, span), value_at(step));
        sum += (uint32_t)seq_get(&trial, index_at(step - 1, span));
        seq_release(&trial);
    }
    return sum;
}

/* The two differ only in whether the abandoned version is released before the second edit. */
static inline __attribute__((always_inline)) uint64_t edit_twice(struct state *state, uint64_t step,
                                                                 uint64_t end, bool hold_leaf)
{
    seq array = state->array;
    for (size_t span = state->job.span; step < end; step++) {
        seq saved = seq_retain(&array);
        seq_update(&array, index_at(~step, span), value_at(~step));
        if (!hold_leaf)
            seq_release(&array);
        seq_update(&saved, index_at(step, span), value_at(step));
        if (hold_leaf)
            seq_release(&array);
        array = saved;
    }
    state->array = array;
    return 0;
}

LOOP retry(struct state *state, uint64_t step, uint64_t end)
{
    return edit_twice(state, step, end, false);
}

LOOP branch(struct state *state, uint64_t step, uint64_t end)
{
    return edit_twice(state, step, end, true);
}

LOOP read_whole(struct state *state, uint64_t step, uint64_t end)
{
    uint32_t sum = 0;
    for (; step < end; step++) {
        seq_read(&state->array, state->buffer);
        sum += (uint32_t)state->buffer[index_at(AGE_STEPS + step, state->job.span)];
    }
    return sum;
}

#ifndef SEQ_SUM_BORROWED
#define SEQ_SUM_BORROWED seq_sum
#endif

LOOP sum_whole(struct state *state, uint64_t step, uint64_t end)
{
    uint64_t sum = 0;
    for (; step < end; step++)
        sum +=
            state->job.work == WORK_SUM ? seq_sum(&state->array) : SEQ_SUM_BORROWED(&state->array);
    return sum;
}

LOOP keep_versions(struct state *state, uint64_t step, uint64_t end)
{
    for (; step < end; step++) {
        seq next = seq_set(&state->array, index_at(step, state->job.span), value_at(step));
        state->kept[state->kept_count++] = state->array;
        state->array = next;
    }
    return 0;
}

LOOP make_small(struct state *state, uint64_t step, uint64_t end)
{
    uint32_t sum = 0;
    for (; step < end; step++) {
        seq *small = &state->kept[state->kept_count++];
        *small = seq_from(&state->job, SMALL_LENGTH);
        sum += (uint32_t)seq_get(small, step % SMALL_LENGTH);
    }
    return sum;
}

#ifdef SEQ_PUSHES
LOOP push(struct state *state, uint64_t step, uint64_t end)
{
    seq array = state->array;
    for (size_t length = state->job.length; step < end;) {
        if (step % length == 0) {
            seq_release(&array);
            array = seq_from(&state->job, 0);
        }
        for (uint64_t stop = step - step % length + pass_end(step, end, length); step < stop;)
            seq_push(&array, value_at(step++));
    }
    state->array = array;
    return 0;
}
#endif

#ifdef SEQ_COPIES
LOOP copy_whole(struct state *state, uint64_t step, uint64_t end)
{
    uint32_t sum = 0;
    for (; step < end; step++) {
        seq copy = seq_copy(&state->array);
        sum += (uint32_t)seq_get(&copy, index_at(AGE_STEPS + step, state->job.span));
        seq_release(&copy);
    }
    return sum;
}
#endif

#ifdef SEQ_DIFFS
LOOP diff(struct state *state, uint64_t step, uint64_t end)
{
    uint64_t sum = 0;
    for (; step < end; step++)
        sum += seq_diff(&state->array, newest(state));
    return sum;
}
#endif

static uint64_t run_job(void *opaque, uint64_t step, uint64_t end)
{
    struct state *state = (struct state *)opaque;
    switch (state->job.work) {
        /* clang-format off */
    case WORK_GET:             return get_at_random(state, step, end);
    case WORK_GET_IN_ORDER:    return get_in_order(state, step, end);
    case WORK_GET_BOTH:        return get_from_both(state, step, end);
    case WORK_UPDATE:
    case WORK_UPDATE_HELD:     return update_at_random(state, step, end);
    case WORK_UPDATE_IN_ORDER: return update_in_order(state, step, end);
    case WORK_SNAPSHOT:        return update_with_snapshots(state, step, end);
    case WORK_SET:             return set_at_random(state, step, end);
    case WORK_SET_IN_ORDER:    return set_in_order(state, step, end);
    case WORK_BACKTRACK:       return backtrack(state, step, end);
    case WORK_UNDO:            return edit_and_undo(state, step, end);
    case WORK_SET_AND_DROP:    return set_and_drop(state, step, end);
    case WORK_RETRY:           return retry(state, step, end);
    case WORK_BRANCH:          return branch(state, step, end);
    case WORK_READ:            return read_whole(state, step, end);
    case WORK_SUM_BORROWED:
    case WORK_SUM:             return sum_whole(state, step, end);
    case WORK_KEEP:            return keep_versions(state, step, end);
    case WORK_MAKE_SMALL:      return make_small(state, step, end);
#ifdef SEQ_PUSHES
    case WORK_PUSH:            return push(state, step, end);
#endif
#ifdef SEQ_COPIES
    case WORK_COPY:            return copy_whole(state, step, end);
#endif
#ifdef SEQ_DIFFS
    case WORK_DIFF:            return diff(state, step, end);
#endif
    default:                   abort();
        /* clang-format on */
    }
}

/* Leaves the array as it was, and keeps a version that is `age` changes newer. */
static void grow_old(struct state *state)
{
    seq old = seq_retain(&state->array);
    update_at_random(state, AGE_STEPS, AGE_STEPS + state->job.age);
    state->kept[state->kept_count++] = state->array;
    state->array = old;
}

static void *open_job(const struct job *job)
{
    struct state *state = (struct state *)or_exit(calloc(1, sizeof *state));
    state->job = *job;
    state->array = seq_from(job, job->work == WORK_PUSH ? 0 : job->length);
    size_t slots = job->work == WORK_UNDO ? UNDO_DEPTH + 1 : job->keep + SNAPSHOT_WINDOW;
    state->kept = (seq *)or_exit(malloc(slots * sizeof(seq)));
    if (job->work == WORK_READ)
        state->buffer = (int32_t *)or_exit(malloc(job->length * sizeof(int32_t)));
    if (job->age > 0)
        grow_old(state);
    if (job->work == WORK_UPDATE_HELD)
        state->kept[state->kept_count++] = seq_retain(&state->array);
    return state;
}

static int32_t peek_job(void *opaque, size_t index)
{
    const struct state *state = (const struct state *)opaque;
    return index < seq_length(&state->array) ? seq_get(&state->array, index) : 0;
}

static void close_job(void *opaque)
{
    struct state *state = (struct state *)opaque;
    for (size_t i = 0; i < state->kept_count; i++)
        seq_release(&state->kept[i]);
    seq_release(&state->array);
    seq_trim();
    free(state->kept);
    free(state->buffer);
    free(state);
}

/* The works that need no optional function. */
#define SEQ_WORKS \
    (~(WORK_BIT(WORK_PUSH) | WORK_BIT(WORK_COPY) | WORK_BIT(WORK_DIFF) | WORK_BIT(WORK_GET_ONE)))

#define SEQ_CONTENDER(name, works)                                \
    {                                                             \
        name, works, open_job, run_job, peek_job, close_job, NULL \
    }

#endif
