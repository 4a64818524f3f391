/* pfarray's collections, through the interface that a user would choose. */
#include "baselines/memory.h"
#include "collections/contender.h"

#include <pfarray.h>

PFA_DEFINE_HASHMAP(numbers, uint64_t, uint64_t);

struct state {
    numbers map;
    size_t interval, keep, taken;
    numbers snapshots[];
};

static void must(pfa_status status)
{
    if (status != PFA_OK)
        or_exit(NULL);
}

static void *open_map(size_t reserved, size_t interval, size_t keep)
{
    struct state *state = or_exit(calloc(1, sizeof *state + keep * sizeof(numbers)));
    state->interval = interval;
    state->keep = keep;
    must(numbers_reserve(&state->map, reserved));
    return state;
}

static void close_map(void *opened)
{
    struct state *state = opened;
    for (size_t k = 0; k < state->keep; k++)
        numbers_release(state->snapshots[k]);
    numbers_release(state->map);
    free(state);
}

static uint64_t insert(void *opened, uint64_t first, uint64_t end)
{
    struct state *state = opened;
    numbers map = state->map;
    for (uint64_t step = first; step < end; step++)
        must(numbers_insert(&map, key_of(step), step));
    state->map = map;
    return numbers_count(map);
}

static uint64_t remove_keys(void *opened, uint64_t first, uint64_t end)
{
    struct state *state = opened;
    for (uint64_t step = first; step < end; step++)
        must(numbers_remove(&state->map, key_of(step)));
    return numbers_count(state->map);
}

static uint64_t insert_keeping(void *opened, uint64_t first, uint64_t end)
{
    struct state *state = opened;
    for (uint64_t step = first, wait = 0; step < end; step++, wait--) {
        if (wait == 0) {
            numbers *snapshot = &state->snapshots[state->taken++ % state->keep];
            numbers_release(*snapshot);
            *snapshot = numbers_retain(state->map);
            wait = state->interval;
        }
        must(numbers_insert(&state->map, key_of(step), step));
    }
    return numbers_count(state->map);
}

static uint64_t find_in(numbers map, uint64_t first, uint64_t end)
{
    uint64_t sum = 0;
    for (uint64_t step = first, value; step < end; step++)
        if (numbers_find(map, key_of(step), &value))
            sum += value;
    return sum;
}

static uint64_t find(void *state, uint64_t first, uint64_t end)
{
    return find_in(((struct state *)state)->map, first, end);
}

static uint64_t find_old(void *state, uint64_t first, uint64_t end)
{
    return find_in(((struct state *)state)->snapshots[0], first, end);
}

static uint64_t try_from(numbers map, uint64_t first, uint64_t end)
{
    uint64_t sum = 0;
    for (uint64_t step = first; step < end; step++) {
        numbers tried = numbers_inserted(map, key_of(step), step);
        sum += numbers_count(tried);
        numbers_release(tried);
    }
    return sum;
}

static uint64_t retry(void *state, uint64_t first, uint64_t end)
{
    return try_from(((struct state *)state)->map, first, end);
}

static uint64_t branch(void *state, uint64_t first, uint64_t end)
{
    return try_from(((struct state *)state)->snapshots[0], first, end);
}

const struct contender pfarray_map = {open_map,       close_map, insert, remove_keys, find,
                                      insert_keeping, find_old,  retry,  branch};

uint64_t pfarray_unions(size_t count)
{
    pfa_unionfind sets = pfa_unionfind_new(count);
    for (uint64_t step = 0; step < 2 * count; step += 2)
        must(pfa_unionfind_unite(&sets, member_of(step, count), member_of(step + 1, count), NULL));
    size_t left = pfa_unionfind_count(sets);
    pfa_unionfind_release(sets);
    return left;
}
