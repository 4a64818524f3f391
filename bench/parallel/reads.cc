/* Threads that read one version write nothing, so they should scale as on a plain array. */
#include "race.h"

namespace
{

/* The short array fits in a core's own cache. The long one also times the cache that they share. */
constexpr size_t SHORT = 100000, LONG = 3000000;

/* Shares out the steps of a loop that adds up `read(step)`. */
template <class Read> uint64_t sum_in_parallel(size_t steps, Read read)
{
    struct Job {
        Read read;
        uint64_t sum;
    } job = {read, 0};
    auto piece = [](size_t begin, size_t end, void *context) {
        Read own = static_cast<Job *>(context)->read;
        uint64_t sum = 0;
        for (size_t step = begin; step < end; step++)
            sum += own(step);
        __atomic_fetch_add(&static_cast<Job *>(context)->sum, sum, __ATOMIC_RELAXED);
    };
    pfa_parallel_for(0, steps, 0, piece, &job);
    return job.sum;
}

template <class Pick>
void race_reads(const char *title, size_t length, size_t steps, Pick pick, const Settings &settings)
{
    PlainWords plain(length);
    for (uint32_t index = 0; index < length; index++)
        plain.data()[index] = index;
    words array = words_from(length, plain.data());
    const volatile uint32_t *items = plain.data();
    auto ours = [=] {
        return sum_in_parallel(steps, [=](size_t step) { return words_get(array, pick(step)); });
    };
    auto in_c = [=] {
        return sum_in_parallel(steps, [=](size_t step) { return items[pick(step)]; });
    };
    size_t many = settings.workers;
    Race race(title, steps,
              {{with_workers("pfarray", 1), ours, settle(1)},
               {with_workers("pfarray", many), ours, settle(many)},
               {with_workers("plain array", 1), in_c, settle(1)},
               {with_workers("plain array", many), in_c, settle(many)}},
              settings);
    race.at_least(0.95 * static_cast<double>(many), "pfarray's speed-up", 0, 1);
    race.ratio("the plain array's speed-up", 2, 3);
    words_release(array);
}

} // namespace

void bench_reads(const Settings &settings)
{
    auto in_short = [](size_t step) { return random_index(step, SHORT); };
    auto in_long = [](size_t step) { return random_index(step, LONG); };
    auto same = [](size_t) { return LONG / 2; };
    race_reads("random elements of 100,000, for each get", SHORT, 50000000, in_short, settings);
    race_reads("random elements of 3,000,000, for each get", LONG, 20000000, in_long, settings);
    race_reads("the same element, for each get", LONG, 200000000, same, settings);
}
