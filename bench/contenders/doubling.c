/* An array that grows by doubling with realloc. */
#include "all.h"
#include "baselines/memory.h"

struct doubling {
    int32_t *items;
    size_t length, capacity;
};

struct state {
    struct doubling array;
    size_t full_length;
};

static inline void push(struct doubling *array, int32_t value)
{
    if (__builtin_expect(array->length == array->capacity, 0)) {
        array->capacity = array->capacity ? 2 * array->capacity : 8;
        array->items = or_exit(realloc(array->items, array->capacity * sizeof value));
    }
    array->items[array->length++] = value;
}

static uint64_t run_pushes(void *opaque, uint64_t step, uint64_t end)
{
    struct state *state = opaque;
    struct doubling array = state->array;
    for (size_t length = state->full_length; step < end;) {
        if (step % length == 0) {
            free(array.items);
            array = (struct doubling){0};
        }
        for (uint64_t stop = step - step % length + pass_end(step, end, length); step < stop;)
            push(&array, value_at(step++));
    }
    state->array = array;
    return 0;
}

static void *open_doubling(const struct job *job)
{
    struct state *state = or_exit(malloc(sizeof *state));
    *state = (struct state){.full_length = job->length};
    return state;
}

static int32_t peek_doubling(void *opaque, size_t index)
{
    const struct state *state = opaque;
    return index < state->array.length ? state->array.items[index] : 0;
}

static void close_doubling(void *opaque)
{
    struct state *state = opaque;
    free(state->array.items);
    free(state);
}

const struct contender doubling_contender = {"doubling", WORK_BIT(WORK_PUSH), open_doubling,
                                             run_pushes, peek_doubling,       close_doubling,
                                             NULL};
