/* The operations that treat each element by itself: tabulate, map, for-each and copy. */
#include "bulk/ends.h"
#include "bulk/sweep.h"

/* Copying less than this is quicker than waking a worker. */
#define COPY_GRAIN_BYTES ((size_t)256 << 10)

struct mapping {
    struct result result;
    union {
        pfa_tabulate_fn *tabulate;
        pfa_map_fn *map;
    };
    void *context;
};

/* Fills a new array, by a sweep that has only its input and its `visit` so far. */
static pfa_array produce(struct sweep *sweep, struct mapping *job, const pfa_type *type,
                         size_t length)
{
    pfa_status status = pfa_result_open(&job->result, type, length);
    if (status != PFA_OK)
        return pfa_failure(status);
    sweep->plan = pfa_plan(length, max_size(type->size, input_size(sweep->input)), MAX_STRIPS);
    sweep->job = job;
    sweep->undo = pfa_result_release;
    return pfa_result_close(&job->result, pfa_sweep(sweep));
}

static pfa_status tabulate_block(void *argument, const struct block *block)
{
    const struct mapping *job = argument;
    return job->tabulate(result_slot(&job->result, block->first), block->first, block->count,
                         job->context);
}

pfa_array pfa_parallel_tabulate(const pfa_type *type, size_t length, pfa_tabulate_fn *fn,
                                void *context)
{
    if (!fn)
        return pfa_failure(PFA_EINVAL);
    struct mapping job = {.result.call = THIS_CALL, .tabulate = fn, .context = context};
    return produce(&(struct sweep){.visit = tabulate_block}, &job, type, length);
}

static pfa_status map_block(void *argument, const struct block *block)
{
    const struct mapping *job = argument;
    return job->map(result_slot(&job->result, block->first), block->items, block->first,
                    block->count, job->context);
}

pfa_array pfa_parallel_map(pfa_array array, const pfa_type *type, pfa_map_fn *fn, void *context)
{
    pfa_status status = input_check(array, fn != NULL, THIS_CALL);
    if (status != PFA_OK)
        return pfa_failure(status);
    struct mapping job = {.result.call = THIS_CALL, .map = fn, .context = context};
    struct sweep sweep = {.input = array, .visit = map_block};
    return produce(&sweep, &job, type, pfa_length(array));
}

struct showing {
    pfa_each_fn *fn;
    void *context;
};

static pfa_status show_block(void *argument, const struct block *block)
{
    const struct showing *job = argument;
    return job->fn(block->items, block->first, block->count, job->context);
}

pfa_status pfa_parallel_for_each(pfa_array array, pfa_each_fn *fn, void *context)
{
    pfa_status status = input_check(array, fn != NULL, THIS_CALL);
    if (status != PFA_OK)
        return status;
    return pfa_sweep(&(struct sweep){
        .plan = pfa_plan(pfa_length(array), input_size(array), MAX_STRIPS),
        .input = array,
        .job = &(struct showing){fn, context},
        .visit = show_block,
    });
}

struct copying {
    struct result result;
    pfa_array input;
};

static void copy_range(size_t begin, size_t end, void *context)
{
    const struct copying *job = context;
    input_read(job->input, begin, end - begin, result_slot(&job->result, begin));
}

pfa_array pfa_parallel_copy(pfa_array array)
{
    pfa_status status = input_check(array, true, THIS_CALL);
    const pfa_type *type = pfa_type_of(array);
    if (!type)
        return pfa_failure(status);
    struct copying job = {.result.call = THIS_CALL, .input = array};
    size_t length = pfa_length(array);
    status = pfa_result_open(&job.result, type, length);
    if (status != PFA_OK)
        return pfa_failure(status);
    size_t grain = max_size(COPY_GRAIN_BYTES / type->size, length / MAX_STRIPS + 1);
    pfa_parallel_for(0, length, grain, copy_range, &job);
    return pfa_result_retain_and_close(&job.result, PFA_OK);
}
