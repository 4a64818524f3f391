/* A random permutation in linear work, from a pure function. On trees it takes O(n log n).
 *
 * This is the usual shuffle, with a new version for each write. The report also prices a slip that
 * changes no answer: reading from a version after setting it. */
#include "common/count.h"
#include "common/must.h"
#include "common/random.h"

#include <inttypes.h>

PFA_DEFINE(ints, int32_t);

struct job {
    size_t length;
    bool careless;
    ints result;
};

/* Both return a new version, and leave `before` as it was. */
static ints swapped(ints before, size_t a, size_t b)
{
    int32_t at_a = ints_get(before, a), at_b = ints_get(before, b);
    ints half = ints_set(before, a, at_b);
    ints after = ints_set(half, b, at_a);
    ints_release(half);
    return after;
}

static ints swapped_carelessly(ints before, size_t a, size_t b)
{
    ints half = ints_set(before, a, ints_get(before, b));
    ints after = ints_set(half, b, ints_get(before, a)); /* `before` is no longer the leaf */
    ints_release(half);
    return after;
}

static void permute(void *argument)
{
    struct job *job = argument;
    uint64_t random = 1;
    ints items = {0};
    for (uint32_t last = 0; last < job->length; last++) {
        must(ints_push(&items, (int32_t)last));
        size_t other = random_below(&random, last + 1);
        ints next = (job->careless ? swapped_carelessly : swapped)(items, last, other);
        must(ints_error(next));
        ints_release(items);
        items = next;
    }
    job->result = items;
}

static bool is_permutation(ints items)
{
    size_t length = ints_length(items), distinct = 0;
    bool *seen = calloc(length, sizeof *seen);
    must(seen ? PFA_OK : PFA_ENOMEM);
    for (size_t k = 0; k < length; k++) {
        size_t item = (size_t)ints_get(items, k);
        if (item < length && !seen[item])
            distinct += seen[item] = true;
    }
    free(seen);
    return distinct == length;
}

static pfa_cost measure(size_t length, bool careless)
{
    struct job job = {.length = length, .careless = careless};
    pfa_cost cost;
    must(pfa_cost_measure(permute, &job, &cost));
    if (!is_permutation(job.result))
        errx(EXIT_FAILURE, "the result is not a permutation");
    ints_release(job.result);
    return cost;
}

int main(int argc, char **argv)
{
    size_t most = count_argument(
        argc, argv, "Usage: permutation [N]\nReports the work of shuffling up to N numbers.",
        1 << 20, 1 << 26);
    must(pfa_cost_enable());
    printf("%10s %12s %8s %16s %8s\n", "n", "work", "work/n", "careless work", "work/n");
    for (int shift = 12; shift >= 0; shift -= 4) {
        size_t length = most >> shift;
        if (length == 0)
            continue;
        uint64_t work = measure(length, false).work, careless = measure(length, true).work;
        printf("%10zu %12" PRIu64 " %8.2f %16" PRIu64 " %8.2f\n", length, work,
               (double)work / (double)length, careless, (double)careless / (double)length);
    }
    must_flush();
    return 0;
}
