/* A parallel merge sort, whose merges are parallel too.
 *
 * Elements pass between the result and a spare array of the same length, and each task owns the
 * same range of both. They stay on loan from the input until the end, so no hook runs before. */
#include "base/memory.h"
#include "bulk/ends.h"
#include "bulk/merge.h"

/* Sorting or merging this many elements is worth a task. Short arrays get smaller tasks, in case
 * their comparisons are dear. */
#define MOST_GRAIN ((size_t)4096)
#define LEAST_GRAIN ((size_t)256)

struct sorting {
    struct order order;
    pfa_array input;
    size_t grain;
    unsigned char *sides[2]; /* the result's elements, and the spare array */
};

struct merge_task {
    const struct sorting *job;
    struct merge merge;
};

/* Where `*pivot` divides a run of the other side. Level elements of `a` go before those of `b`. */
static const unsigned char *divide_run(const struct order *order, const unsigned char *run,
                                       size_t count, const void *pivot, bool pivot_in_a)
{
    while (count > 0) {
        const unsigned char *middle = run + count / 2 * order->size;
        bool before = pivot_in_a ? order->compare(pivot, middle, order->context) > 0
                                 : order->compare(middle, pivot, order->context) <= 0;
        run = before ? middle + order->size : run;
        count = before ? count - count / 2 - 1 : count / 2;
    }
    return run;
}

/* Halves the longer run, so that each part has at most three quarters of the elements. */
static void merge_in_parallel(void *argument)
{
    const struct merge_task *task = argument;
    const struct order *order = &task->job->order;
    struct merge whole = task->merge;
    size_t in_a = (size_t)(whole.a_end - whole.a) / order->size;
    size_t in_b = (size_t)(whole.b_end - whole.b) / order->size;
    if (in_a + in_b <= 2 * task->job->grain) {
        pfa_merge(order, whole);
        pfa_cost_charge(in_a + in_b);
        return;
    }
    const unsigned char *a = whole.a + in_a / 2 * order->size;
    const unsigned char *b = whole.b + in_b / 2 * order->size;
    if (in_a >= in_b)
        b = divide_run(order, whole.b, in_b, a, true);
    else
        a = divide_run(order, whole.a, in_a, b, false);
    unsigned char *out = whole.out + (a - whole.a) + (b - whole.b);
    struct merge_task low = {task->job, {whole.a, a, whole.b, b, whole.out}};
    struct merge_task high = {task->job, {a, whole.a_end, b, whole.b_end, out}};
    pfa_par(merge_in_parallel, &low, merge_in_parallel, &high);
}

struct sort_task {
    const struct sorting *job;
    size_t first, count;
    bool side; /* where the sorted range is to end up */
};

static unsigned char *place(const struct sorting *job, bool side, size_t index)
{
    return job->sides[side] + index * job->order.size;
}

static void read_and_sort(const struct sort_task *task)
{
    const struct sorting *job = task->job;
    bool side = task->side != sort_changes_sides(task->count);
    unsigned char *items = place(job, side, task->first);
    input_read(job->input, task->first, task->count, items);
    pfa_sort_run(&job->order, items, place(job, !side, task->first), task->count);
    if (task->count > 1)
        pfa_cost_charge(task->count * (floor_log2(task->count - 1) + 1));
}

static void sort_in_parallel(void *argument)
{
    const struct sort_task *task = argument;
    const struct sorting *job = task->job;
    if (task->count <= job->grain) {
        read_and_sort(task);
        return;
    }
    size_t half = task->count / 2;
    struct sort_task low = {job, task->first, half, !task->side};
    struct sort_task high = {job, task->first + half, task->count - half, !task->side};
    pfa_par(sort_in_parallel, &low, sort_in_parallel, &high);
    const unsigned char *middle = place(job, low.side, high.first);
    struct merge halves = {place(job, low.side, low.first), middle, middle,
                           place(job, low.side, task->first + task->count),
                           place(job, task->side, task->first)};
    merge_in_parallel(&(struct merge_task){job, halves});
}

static pfa_status sort_into(const struct result *result, pfa_array array, struct order order)
{
    struct scratch spare;
    size_t length = result->length;
    if (!scratch_open(&spare, result->type, length * order.size))
        return PFA_ENOMEM;
    size_t grain = min_size(max_size(length / 64, LEAST_GRAIN), MOST_GRAIN);
    struct sorting job = {order, array, grain, {result_slot(result, 0), spare.bytes}};
    sort_in_parallel(&(struct sort_task){&job, 0, length, 0});
    scratch_close(&spare);
    return PFA_OK;
}

pfa_array pfa_parallel_sort(pfa_array array, pfa_compare_fn *compare, void *context)
{
    pfa_status status = input_check(array, compare != NULL, THIS_CALL);
    const pfa_type *type = pfa_type_of(array);
    struct result result = {.call = THIS_CALL};
    if (status == PFA_OK && type)
        status = pfa_result_open(&result, type, pfa_length(array));
    if (status != PFA_OK || !type)
        return pfa_failure(status);
    status = sort_into(&result, array, (struct order){compare, context, type->size});
    return pfa_result_retain_and_close(&result, status);
}
