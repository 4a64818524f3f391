/* Each batch of a race is one Google Benchmark with a fixed number of iterations. */
#include "shim.h"

#include <benchmark/benchmark.h>

#include <algorithm>
#include <chrono>
#include <cstdio>
#include <cstdlib>
#include <string>
#include <vector>

namespace
{

/* Gives each time to its entry, whose number is the benchmark's name, and prints nothing. */
class Collector : public benchmark::BenchmarkReporter
{
  public:
    explicit Collector(bench_entry *entries) : entries_(entries)
    {
    }

    bool ReportContext(const Context &) override
    {
        return true;
    }

    void ReportRuns(const std::vector<Run> &runs) override
    {
        for (const Run &run : runs) {
            bench_entry &entry = entries_[std::stoul(run.run_name.function_name)];
            entry.nanoseconds[entry.rounds++] = run.GetAdjustedRealTime();
        }
    }

  private:
    bench_entry *entries_;
};

class Batch : public benchmark::Fixture
{
  public:
    Batch(const bench_entry &entry, size_t number) : entry_(entry)
    {
        SetName(std::to_string(number).c_str());
        Iterations(static_cast<benchmark::IterationCount>(entry.operations));
        Repetitions(1);
        Unit(benchmark::kNanosecond);
        UseRealTime();
    }

  protected:
    void BenchmarkCase(benchmark::State &state) override
    {
        if (entry_.prepare)
            entry_.prepare(entry_.context);
        while (state.KeepRunningBatch(state.max_iterations))
            entry_.run(entry_.context);
    }

  private:
    const bench_entry &entry_;
};

void require(bool condition, const char *complaint)
{
    if (condition)
        return;
    std::fprintf(stderr, "bench_race: %s\n", complaint);
    std::abort();
}

double quantile(const std::vector<double> &sorted, double fraction)
{
    double place = fraction * static_cast<double>(sorted.size() - 1);
    auto below = static_cast<size_t>(place);
    size_t above = std::min(below + 1, sorted.size() - 1);
    return sorted[below] + (sorted[above] - sorted[below]) * (place - static_cast<double>(below));
}

bench_summary summarize(std::vector<double> samples)
{
    std::sort(samples.begin(), samples.end());
    return {quantile(samples, 0.25), quantile(samples, 0.5), quantile(samples, 0.75)};
}

} // namespace

void bench_race(bench_entry *entries, size_t count, size_t rounds)
{
    require(rounds >= 1 && rounds <= BENCH_MAX_ROUNDS, "the number of rounds is out of range");
    for (size_t i = 0; i < count; i++) {
        require(entries[i].operations > 0, "a batch has no operations");
        entries[i].rounds = 0;
    }
    for (size_t turn = 0; turn < rounds * count; turn++) {
        size_t number = (turn + turn / count) % count;
        // NOLINTNEXTLINE(clang-analyzer-cplusplus.NewDeleteLeaks): the registry owns it.
        benchmark::internal::RegisterBenchmarkInternal(new Batch(entries[number], number));
    }
    Collector collector(entries);
    size_t ran = benchmark::RunSpecifiedBenchmarks(&collector, "all");
    benchmark::ClearRegisteredBenchmarks();
    require(ran == rounds * count, "Google Benchmark left batches out");
}

bench_summary bench_time(const bench_entry *entry)
{
    return summarize({entry->nanoseconds, entry->nanoseconds + entry->rounds});
}

bench_summary bench_ratio(const bench_entry *entry, const bench_entry *baseline)
{
    std::vector<double> ratios(entry->rounds);
    for (size_t round = 0; round < ratios.size(); round++)
        ratios[round] = entry->nanoseconds[round] / baseline->nanoseconds[round];
    return summarize(ratios);
}

double bench_now(void)
{
    auto since_start = std::chrono::steady_clock::now().time_since_epoch();
    return std::chrono::duration<double>(since_start).count();
}
