/* A parallel merge sort from pure functions: no task writes anything that another can see.
 *
 * The halves are sorted at once. Then each block of the merged array finds where it starts in the
 * two by binary search, so the blocks are filled at once too. (To just sort, use
 * pfa_parallel_sort.) */
#include "common/count.h"
#include "common/must.h"
#include "common/random.h"

#include <inttypes.h>

PFA_DEFINE(ints, int32_t);

struct sort {
    ints input; /* borrowed */
    size_t first, count;
    ints sorted;
};

/* How many of the `count` smallest of both come from `left`. */
static size_t split(ints left, ints right, size_t count)
{
    size_t low = count > ints_length(right) ? count - ints_length(right) : 0;
    size_t high = count < ints_length(left) ? count : ints_length(left);
    while (low < high) {
        size_t middle = low + (high - low) / 2;
        if (ints_get(left, middle) <= ints_get(right, count - middle - 1))
            low = middle + 1;
        else
            high = middle;
    }
    return low;
}

static pfa_status merge_block(void *out, size_t first, size_t count, void *context)
{
    const struct sort *halves = context;
    ints left = halves[0].sorted, right = halves[1].sorted;
    size_t in_left = split(left, right, first), in_right = first - in_left;
    for (int32_t *item = out, *end = item + count; item < end; item++) {
        bool from_left =
            in_right == ints_length(right) ||
            (in_left < ints_length(left) && ints_get(left, in_left) <= ints_get(right, in_right));
        *item = from_left ? ints_get(left, in_left++) : ints_get(right, in_right++);
    }
    return PFA_OK;
}

static void merge_sort(void *argument)
{
    struct sort *sort = argument;
    if (sort->count <= 1) {
        sort->sorted.raw = pfa_slice(sort->input.raw, sort->first, sort->count);
    } else {
        size_t half = sort->count / 2;
        struct sort halves[2] = {
            {.input = sort->input, .first = sort->first, .count = half},
            {.input = sort->input, .first = sort->first + half, .count = sort->count - half}};
        pfa_par(merge_sort, &halves[0], merge_sort, &halves[1]);
        sort->sorted.raw = pfa_parallel_tabulate(ints_type(), sort->count, merge_block, halves);
        ints_release(halves[0].sorted);
        ints_release(halves[1].sorted);
    }
    must(ints_error(sort->sorted));
}

static int compare(const void *a, const void *b)
{
    return (*(const int32_t *)a > *(const int32_t *)b) -
           (*(const int32_t *)a < *(const int32_t *)b);
}

/* A measured run keeps to one thread, so an unmeasured one follows on the pool. qsort checks both.
 */
static pfa_cost measure(size_t length)
{
    uint64_t random = 1;
    int32_t *items = must_resize(NULL, length, sizeof *items);
    for (size_t k = 0; k < length; k++)
        items[k] = (int32_t)random_below(&random, (uint32_t)length);
    struct sort runs[2] = {{.input = ints_from(length, items), .count = length}};
    runs[1] = runs[0];
    pfa_cost cost;
    must(pfa_cost_measure(merge_sort, &runs[0], &cost));
    merge_sort(&runs[1]);

    qsort(items, length, sizeof *items, compare);
    for (size_t k = 0; k < length; k++)
        if (ints_get(runs[0].sorted, k) != items[k] || ints_get(runs[1].sorted, k) != items[k])
            errx(EXIT_FAILURE, "the result is not sorted");
    ints_release(runs[0].input);
    ints_release(runs[0].sorted);
    ints_release(runs[1].sorted);
    free(items);
    return cost;
}

int main(int argc, char **argv)
{
    size_t most = count_argument(
        argc, argv, "Usage: mergesort [N]\nReports the work and span of sorting up to N numbers.",
        1 << 18, 1 << 26);
    must(pfa_cost_enable());
    printf("%10s %12s %16s %8s %12s\n", "n", "work", "work/(n log n)", "span", "work/span");
    for (int shift = 12; shift >= 0; shift -= 4) {
        size_t length = most >> shift;
        if (length == 0)
            continue;
        pfa_cost cost = measure(length);
        size_t levels = (size_t)(64 - __builtin_clzll((length - 1) | 1));
        printf("%10zu %12" PRIu64 " %16.2f %8" PRIu64 " %12.1f\n", length, cost.work,
               (double)cost.work / (double)(length * levels), cost.span,
               (double)cost.work / (double)cost.span);
    }
    must_flush();
    return 0;
}
