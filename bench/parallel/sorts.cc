/* Sorting into a new array. The peers inline their comparison, which pfarray cannot, and oneTBB's
 * sort is not stable. */
#include "race.h"

#include <algorithm>
#include <parallel/algorithm>
#include <tbb/parallel_sort.h>
#include <tbb/task_arena.h>

namespace
{

constexpr size_t LENGTH = 1 << 20;

using Key = uint32_t(uint32_t);

uint32_t itself(uint32_t word)
{
    return word;
}

template <Key key> int compare(const void *a, const void *b, void *)
{
    uint32_t x = key(*static_cast<const uint32_t *>(a)), y = key(*static_cast<const uint32_t *>(b));
    return (x > y) - (x < y);
}

template <Key key> void race_sort(const char *title, uint32_t distinct, const Settings &settings)
{
    PlainWords in(LENGTH), out(LENGTH);
    for (uint32_t index = 0; index < LENGTH; index++)
        in.data()[index] = scramble(index) % distinct;
    words input = words_from(LENGTH, in.data());
    auto less = [](uint32_t a, uint32_t b) { return key(a) < key(b); };
    size_t many = settings.workers;
    tbb::task_arena arena(static_cast<int>(many));
    auto ours = [&] {
        words sorted = {pfa_parallel_sort(input.raw, compare<key>, nullptr)};
        uint32_t sample = words_get(sorted, LENGTH / 3);
        words_release(sorted);
        return sample;
    };
    auto in_tbb = [&] {
        uint32_t *end = std::copy_n(in.data(), LENGTH, out.data());
        arena.execute([&] { tbb::parallel_sort(out.data(), end, less); });
        return out.data()[LENGTH / 3];
    };
    auto in_openmp = [&] {
        uint32_t *end = std::copy_n(in.data(), LENGTH, out.data());
        auto threads = static_cast<__gnu_parallel::_ThreadIndex>(many);
        __gnu_parallel::stable_sort(out.data(), end, less, __gnu_parallel::parallel_tag(threads));
        return out.data()[LENGTH / 3];
    };
    Race race(title, LENGTH,
              {{with_workers("pfarray", 1), ours, settle(1)},
               {with_workers("pfarray", many), ours, settle(many)},
               {with_workers("oneTBB", many), in_tbb, settle(many)},
               {with_workers("OpenMP (libstdc++)", many), in_openmp, settle(many)}},
              settings);
    report_against_peers(race, settings, distinct == UINT32_MAX);
    words_release(input);
}

} // namespace

void bench_sorts(const Settings &settings)
{
    race_sort<itself>("sort, random words, for each element", UINT32_MAX, settings);
    race_sort<scramble>("sort, by a computed key, for each element", UINT32_MAX, settings);
    race_sort<itself>("sort, four distinct words, for each element", 4, settings);
}
