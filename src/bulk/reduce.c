/* Reduce and scan. Each strip has a total of its own, which only that strip's task writes, or the
 * task that joins it to another. Every total is an owned value from start to finish, so a failure
 * at any point is cleaned up by releasing them all. */
#include "base/memory.h"
#include "bulk/ends.h"
#include "bulk/sweep.h"

/* Large totals, such as histograms, get fewer strips: as many as fit in this, or LEAST_STRIPS. */
#define TOTALS_BYTES ((size_t)1 << 20)
#define LEAST_STRIPS ((size_t)16)

struct summing {
    struct result result; /* a scan's */
    const pfa_reducer *reducer;
    pfa_scan_fn *scan;
    void *context;
    struct plan plan;
    struct scratch totals; /* one for each strip, and a spare */
};

static unsigned char *total_of(const struct summing *job, size_t strip)
{
    return job->totals.bytes + strip * job->reducer->type->size;
}

static void start_totals(const struct summing *job, size_t first, size_t count)
{
    const pfa_type *type = job->reducer->type;
    elements_fill(total_of(job, first), job->reducer->identity, count, type->size);
    elements_retain(type, total_of(job, first), count);
}

/* Gives the caller its own reference. */
static void copy_total(const struct summing *job, size_t strip, void *out)
{
    const pfa_type *type = job->reducer->type;
    elements_retain(type, total_of(job, strip), 1);
    memcpy(out, total_of(job, strip), type->size);
}

static void assign_total(const struct summing *job, size_t to, size_t from)
{
    elements_release(job->reducer->type, total_of(job, to), 1);
    copy_total(job, from, total_of(job, to));
}

static pfa_status check_reducer(const pfa_reducer *reducer)
{
    if (!reducer || !reducer->fold || !reducer->combine)
        return PFA_EINVAL;
    pfa_status status = pfa_store_check(reducer->type, LEAST_STRIPS + 1);
    return status == PFA_OK && !reducer->identity && has_hooks(reducer->type) ? PFA_EINVAL : status;
}

/* `written` is the size of what a block writes for each element. If this succeeds, close_totals
 * must follow. */
static pfa_status open_totals(struct summing *job, pfa_array array, size_t written)
{
    const pfa_type *type = job->reducer->type;
    size_t max_strips = min_size(max_size(TOTALS_BYTES / type->size, LEAST_STRIPS), MAX_STRIPS);
    job->plan = pfa_plan(pfa_length(array), max_size(input_size(array), written), max_strips);
    if (!scratch_open(&job->totals, type, (job->plan.strips + 1) * type->size))
        return PFA_ENOMEM;
    start_totals(job, 0, job->plan.strips + 1);
    return PFA_OK;
}

static void close_totals(struct summing *job)
{
    elements_release(job->reducer->type, total_of(job, 0), job->plan.strips + 1);
    scratch_close(&job->totals);
}

static pfa_status fold_block(void *argument, const struct block *block)
{
    const struct summing *job = argument;
    return job->reducer->fold(total_of(job, block->strip), block->items, block->first, block->count,
                              job->context);
}

static pfa_status combine(const struct summing *job, size_t left, size_t right)
{
    return job->reducer->combine(total_of(job, left), total_of(job, right), job->context);
}

/* The right total may own much, and is no longer needed. */
static pfa_status join_totals(void *argument, size_t left, size_t right)
{
    const struct summing *job = argument;
    pfa_status status = combine(job, left, right);
    if (has_hooks(job->reducer->type)) {
        elements_release(job->reducer->type, total_of(job, right), 1);
        start_totals(job, right, 1);
    }
    return status;
}

pfa_status pfa_parallel_reduce(pfa_array array, const pfa_reducer *reducer, void *context,
                               void *out)
{
    struct summing job = {.reducer = reducer, .context = context};
    pfa_status status = input_check(array, out != NULL, THIS_CALL);
    if (status == PFA_OK)
        status = check_reducer(reducer);
    if (status == PFA_OK)
        status = open_totals(&job, array, 0);
    if (status != PFA_OK)
        return status;
    status = pfa_sweep(&(struct sweep){job.plan, array, &job, fold_block, join_totals, NULL});
    if (status == PFA_OK)
        copy_total(&job, 0, out);
    close_totals(&job);
    return status;
}

/* A scan first folds each strip but the last into the total of the next. */
static pfa_status fold_block_ahead(void *argument, const struct block *block)
{
    struct block ahead = *block;
    ahead.strip++;
    return fold_block(argument, &ahead);
}

/* Leaves with each strip the total of all the strips before it. */
static pfa_status total_earlier_strips(struct summing *job, pfa_array array)
{
    size_t strips = job->plan.strips, spare = strips;
    if (strips == 1)
        return PFA_OK;
    struct sweep sweep = {job->plan, array, job, fold_block_ahead, NULL, NULL};
    sweep.plan.strips--;
    pfa_status status = pfa_sweep(&sweep);
    for (size_t strip = 2; strip < strips && status == PFA_OK; strip++) {
        assign_total(job, spare, strip - 1);
        status = combine(job, spare, strip);
        assign_total(job, strip, spare);
    }
    return status;
}

static pfa_status scan_block(void *argument, const struct block *block)
{
    const struct summing *job = argument;
    return job->scan(result_slot(&job->result, block->first), total_of(job, block->strip),
                     block->items, block->first, block->count, job->context);
}

static pfa_array scan_into_result(struct summing *job, pfa_array array, void *total)
{
    pfa_status status = open_totals(job, array, job->reducer->type->size);
    if (status != PFA_OK)
        return pfa_result_close(&job->result, status);
    status = total_earlier_strips(job, array);
    if (status == PFA_OK)
        status =
            pfa_sweep(&(struct sweep){job->plan, array, job, scan_block, NULL, pfa_result_release});
    pfa_array result = pfa_result_close(&job->result, status);
    if (pfa_error(result) == PFA_OK && total)
        copy_total(job, job->plan.strips - 1, total);
    close_totals(job);
    return result;
}

pfa_array pfa_parallel_scan(pfa_array array, const pfa_reducer *reducer, pfa_scan_fn *fn,
                            void *context, void *total)
{
    struct summing job = {
        .result.call = THIS_CALL, .reducer = reducer, .scan = fn, .context = context};
    pfa_status status = input_check(array, fn != NULL, THIS_CALL);
    if (status == PFA_OK)
        status = check_reducer(reducer);
    if (status == PFA_OK)
        status = pfa_result_open(&job.result, reducer->type, pfa_length(array));
    if (status != PFA_OK)
        return pfa_failure(status);
    return scan_into_result(&job, array, total);
}
