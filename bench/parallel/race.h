/* Races between lambdas, and the lines that report them. */
#ifndef BENCH_PARALLEL_RACE_H
#define BENCH_PARALLEL_RACE_H

#include "shim/shim.h"

#include <functional>
#include <pfarray.h>
#include <string>
#include <vector>

struct Settings {
    size_t workers; /* for the entries that have more than one */
    size_t rounds;
};

struct Entry {
    std::string name;
    std::function<uint64_t()> run; /* returns a checksum, on which all of a race must agree */
    std::function<void()> prepare = nullptr;
};

class Race
{
  public:
    /* Runs the entries, each of which does `operations` things, and prints their times. */
    Race(const std::string &title, size_t operations, const std::vector<Entry> &entries,
         const Settings &settings);

    /* Each prints the time of entry `over` as a multiple of that of entry `under`. */
    void ratio(const char *label, size_t over, size_t under) const;
    void at_most(double target, const char *label, size_t over, size_t under) const;
    void at_least(double target, const char *label, size_t over, size_t under) const;

  private:
    double print_ratio(const char *label, size_t over, size_t under) const;
    std::vector<bench_entry> timed;
};

/* For a race of pfarray on one worker, then pfarray, oneTBB and OpenMP on several. */
void report_against_peers(const Race &race, const Settings &settings, bool has_targets);

/* Runs `run` several times over, for a batch that is long enough to time. */
std::function<uint64_t()> repeat(size_t times, const std::function<uint64_t()> &run);

/* A plain array, on the same kind of pages as pfarray's. */
class PlainWords
{
  public:
    explicit PlainWords(size_t length);
    PlainWords(const PlainWords &) = delete;
    ~PlainWords();
    uint32_t *data() const
    {
        return items;
    }

  private:
    size_t bytes;
    uint32_t *items;
};

/* Sizes pfarray's pool, and waits until the threads of every runtime have gone to sleep. */
std::function<void()> settle(size_t workers);

/* "pfarray, 2 workers" and the like. */
std::string with_workers(const char *name, size_t workers);

/* Ends the program unless the status is PFA_OK. */
void require(pfa_status status);

inline uint32_t scramble(uint32_t bits)
{
    bits = (bits ^ bits >> 16) * 0x7FEB352DU;
    bits = (bits ^ bits >> 15) * 0x846CA68BU;
    return bits ^ bits >> 16;
}

inline size_t random_index(size_t step, size_t length)
{
    return scramble(static_cast<uint32_t>(step)) * length >> 32;
}

PFA_DEFINE(words, uint32_t);

void bench_forks(const Settings &settings);
void bench_operations(const Settings &settings);
void bench_sorts(const Settings &settings);
void bench_reads(const Settings &settings);
void bench_cells(const Settings &settings);

#endif
