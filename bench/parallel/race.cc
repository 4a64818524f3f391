#include "race.h"

#include <chrono>
#include <cstdio>
#include <cstdlib>
#include <cstring>
#include <thread>

namespace
{

struct Contender {
    const Entry *entry;
    uint64_t checksum;
};

void prepare_contender(void *context)
{
    const Entry *entry = static_cast<Contender *>(context)->entry;
    if (entry->prepare)
        entry->prepare();
}

void run_contender(void *context)
{
    auto *contender = static_cast<Contender *>(context);
    contender->checksum = contender->entry->run();
}

[[noreturn]] void fail(const std::string &reason)
{
    fprintf(stderr, "pfa-bench-parallel: %s\n", reason.c_str());
    exit(1);
}

} // namespace

Race::Race(const std::string &title, size_t operations, const std::vector<Entry> &entries,
           const Settings &settings)
{
    std::vector<Contender> contenders(entries.size());
    for (size_t k = 0; k < entries.size(); k++) {
        contenders[k].entry = &entries[k];
        timed.push_back({prepare_contender, run_contender, &contenders[k], operations, 0, {}});
    }
    bench_race(timed.data(), timed.size(), settings.rounds);
    printf("\n%s\n", title.c_str());
    for (size_t k = 0; k < entries.size(); k++) {
        if (contenders[k].checksum != contenders[0].checksum)
            fail(entries[k].name + " disagrees with " + entries[0].name);
        bench_summary time = bench_time(&timed[k]);
        printf("  %-44s %8.2f ns  (%.2f to %.2f)\n", entries[k].name.c_str(), time.median, time.low,
               time.high);
    }
}

double Race::print_ratio(const char *label, size_t over, size_t under) const
{
    bench_summary ratio = bench_ratio(&timed[over], &timed[under]);
    printf("  %-44s %8.2f x   (%.2f to %.2f)", label, ratio.median, ratio.low, ratio.high);
    return ratio.median;
}

void Race::ratio(const char *label, size_t over, size_t under) const
{
    print_ratio(label, over, under);
    printf("\n");
}

void Race::at_most(double target, const char *label, size_t over, size_t under) const
{
    bool met = print_ratio(label, over, under) <= target;
    printf("  target at most %.2f: %s\n", target, met ? "met" : "MISSED");
}

void Race::at_least(double target, const char *label, size_t over, size_t under) const
{
    bool met = print_ratio(label, over, under) >= target;
    printf("  target at least %.2f: %s\n", target, met ? "met" : "MISSED");
}

void report_against_peers(const Race &race, const Settings &settings, bool has_targets)
{
    if (has_targets) {
        race.at_least(0.9 * static_cast<double>(settings.workers), "pfarray's speed-up", 0, 1);
        race.at_most(1, "pfarray / oneTBB", 1, 2);
    } else {
        race.ratio("pfarray's speed-up", 0, 1);
        race.ratio("pfarray / oneTBB", 1, 2);
    }
    race.ratio("pfarray / OpenMP", 1, 3);
}

std::function<uint64_t()> repeat(size_t times, const std::function<uint64_t()> &run)
{
    return [=] {
        uint64_t checksum = 0;
        for (size_t time = 0; time < times; time++)
            checksum += run();
        return checksum;
    };
}

PlainWords::PlainWords(size_t length) : bytes(length * sizeof *items)
{
    const pfa_allocator *allocator = pfa_default_allocator();
    items = static_cast<uint32_t *>(allocator->allocate(bytes, 64, allocator->context));
    require(items ? PFA_OK : PFA_ENOMEM);
    memset(items, 0, bytes);
}

PlainWords::~PlainWords()
{
    const pfa_allocator *allocator = pfa_default_allocator();
    allocator->deallocate(items, bytes, 64, allocator->context);
}

/* OpenMP's idle threads spin for milliseconds, and would take a core from the next entry. */
std::function<void()> settle(size_t workers)
{
    return [workers] {
        pfa_pool_options options = {};
        options.workers = workers;
        if (pfa_pool_size() != workers)
            require(pfa_pool_configure(&options));
        if (pfa_pool_size() != workers)
            fail("the system refused a thread");
        std::this_thread::sleep_for(std::chrono::milliseconds(15));
    };
}

std::string with_workers(const char *name, size_t workers)
{
    return name + (", " + std::to_string(workers)) + (workers == 1 ? " worker" : " workers");
}

void require(pfa_status status)
{
    if (status != PFA_OK)
        fail(pfa_strerror(status));
}
