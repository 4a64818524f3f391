/* Tabulate, map and reduce. Every runtime calls the same functions on its blocks.
 *
 * The peers read and write plain arrays that exist already, on pages from the same allocator.
 * pfarray also has to make its result, and to copy each block out of its input. */
#include "race.h"

#include <algorithm>
#include <tbb/parallel_for.h>
#include <tbb/parallel_reduce.h>
#include <tbb/task_arena.h>

namespace
{

constexpr size_t LENGTH = 1 << 21, OPENMP_BLOCK = 2048;

using Range = tbb::blocked_range<size_t>;

template <int rounds> uint32_t work(uint32_t bits)
{
    for (int round = 0; round < rounds; round++)
        bits = scramble(bits);
    return bits + 1;
}

template <int rounds>
__attribute__((noinline)) pfa_status tabulate(void *out, size_t first, size_t count, void *)
{
    for (size_t k = 0; k < count; k++)
        static_cast<uint32_t *>(out)[k] = work<rounds>(static_cast<uint32_t>(first + k));
    return PFA_OK;
}

template <int rounds>
__attribute__((noinline)) pfa_status map(void *out, const void *items, size_t, size_t count, void *)
{
    for (size_t k = 0; k < count; k++)
        static_cast<uint32_t *>(out)[k] = work<rounds>(static_cast<const uint32_t *>(items)[k]);
    return PFA_OK;
}

template <int rounds>
__attribute__((noinline)) pfa_status fold(void *total, const void *items, size_t, size_t count,
                                          void *)
{
    uint32_t sum = 0;
    for (size_t k = 0; k < count; k++)
        sum += work<rounds>(static_cast<const uint32_t *>(items)[k]);
    *static_cast<uint32_t *>(total) += sum;
    return PFA_OK;
}

pfa_status combine(void *total, const void *later, void *)
{
    *static_cast<uint32_t *>(total) += *static_cast<const uint32_t *>(later);
    return PFA_OK;
}

/* Samples a result, through a function from index to element. */
template <class Get> uint64_t checksum(Get get)
{
    uint64_t sum = 0;
    for (size_t index = LENGTH - 1; index < LENGTH; index -= 65537)
        sum = sum * 31 + get(index);
    return sum;
}

uint64_t checksum_and_release(pfa_array result)
{
    require(pfa_error(result));
    uint64_t sum = checksum([=](size_t index) { return words_get(words{result}, index); });
    pfa_release(result);
    return sum;
}

class Operations
{
  public:
    explicit Operations(const Settings &chosen)
        : settings(chosen), arena(static_cast<int>(chosen.workers))
    {
        require(tabulate<1>(in.data(), 0, LENGTH, nullptr));
        input = words_from(LENGTH, in.data()).raw;
    }
    Operations(const Operations &) = delete;
    ~Operations()
    {
        pfa_release(input);
    }

    template <int rounds> void race_tabulate()
    {
        auto block = [this](size_t first, size_t count) {
            tabulate<rounds>(out.data() + first, first, count, nullptr);
        };
        race_producers("tabulate", rounds, block, [] {
            return pfa_parallel_tabulate(words_type(), LENGTH, tabulate<rounds>, nullptr);
        });
    }

    template <int rounds> void race_map()
    {
        auto block = [this](size_t first, size_t count) {
            map<rounds>(out.data() + first, in.data() + first, first, count, nullptr);
        };
        race_producers("map", rounds, block, [this] {
            return pfa_parallel_map(input, words_type(), map<rounds>, nullptr);
        });
    }

    template <int rounds> void race_reduce()
    {
        auto block = [this](const Range &range, uint32_t total) {
            fold<rounds>(&total, in.data() + range.begin(), range.begin(), range.size(), nullptr);
            return total;
        };
        auto ours = [this] {
            pfa_reducer sum = {words_type(), nullptr, fold<rounds>, combine, {}};
            uint32_t total = 0;
            require(pfa_parallel_reduce(input, &sum, nullptr, &total));
            return total;
        };
        auto in_tbb = [&] {
            return tbb::parallel_reduce(Range(0, LENGTH), 0U, block, std::plus<>());
        };
        auto in_openmp = [&] {
            uint32_t total = 0;
#pragma omp parallel for num_threads(threads()) reduction(+ : total)
            for (size_t first = 0; first < LENGTH; first += OPENMP_BLOCK)
                total = block(Range(first, first + OPENMP_BLOCK), total);
            return total;
        };
        race("reduce", rounds, ours, in_tbb, in_openmp);
    }

  private:
    using Run = std::function<uint64_t()>;

    int threads() const
    {
        return static_cast<int>(settings.workers);
    }

    template <class Block, class Ours>
    void race_producers(const char *name, int rounds, Block block, Ours ours)
    {
        auto sample = [this] {
            return checksum([this](size_t index) { return out.data()[index]; });
        };
        auto in_tbb = [&] {
            tbb::parallel_for(Range(0, LENGTH),
                              [&](const Range &range) { block(range.begin(), range.size()); });
            return sample();
        };
        auto in_openmp = [&] {
#pragma omp parallel for num_threads(threads())
            for (size_t first = 0; first < LENGTH; first += OPENMP_BLOCK)
                block(first, OPENMP_BLOCK);
            return sample();
        };
        race(
            name, rounds, [&] { return checksum_and_release(ours()); }, in_tbb, in_openmp);
    }

    void race(const std::string &name, int rounds, const Run &ours, const Run &in_tbb,
              const Run &in_openmp)
    {
        size_t many = settings.workers, times = rounds ? 2 : 40;
        Race race(name + (rounds ? ", compute-bound" : ", one addition") + ", for each element",
                  LENGTH * times,
                  {{with_workers("pfarray", 1), repeat(times, ours), settle(1)},
                   {with_workers("pfarray", many), repeat(times, ours), settle(many)},
                   {with_workers("oneTBB", many),
                    repeat(times, [&] { return arena.execute(in_tbb); }), settle(many)},
                   {with_workers("OpenMP", many), repeat(times, in_openmp), settle(many)}},
                  settings);
        report_against_peers(race, settings, rounds > 0);
    }

    Settings settings;
    tbb::task_arena arena;
    PlainWords in{LENGTH}, out{LENGTH};
    pfa_array input;
};

} // namespace

void bench_operations(const Settings &settings)
{
    Operations operations(settings);
    operations.race_tabulate<16>();
    operations.race_map<16>();
    operations.race_reduce<16>();
    operations.race_map<0>();
    operations.race_reduce<0>();
}
