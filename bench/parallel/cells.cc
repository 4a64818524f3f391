/* A cell, beside an array behind a pthread_rwlock_t. That one is updated in place, since its
 * readers take no snapshots. */
#include "race.h"

#include <atomic>
#include <cstdio>
#include <pthread.h>
#include <thread>

namespace
{

constexpr size_t MILLION = 1000000, WRITERS = 4;

pfa_status add_one(pfa_array *array, void *step)
{
    size_t index = random_index(*static_cast<size_t *>(step), pfa_length(*array));
    words typed = {*array};
    pfa_status status = words_update(&typed, index, words_get(typed, index) + 1);
    *array = typed.raw;
    return status;
}

pfa_status read_one(pfa_array array, void *step)
{
    bench_keep(words_get(words{array}, random_index(*static_cast<size_t *>(step), MILLION)));
    return PFA_OK;
}

class Shared
{
  public:
    explicit Shared(size_t length) : locked(words_new(length, 0).raw)
    {
        pfa_array copy = pfa_copy(locked);
        cell = pfa_cell_new(copy);
        pfa_release(copy);
        require(cell ? PFA_OK : PFA_ENOMEM);
    }
    Shared(const Shared &) = delete;
    ~Shared()
    {
        pfa_cell_free(cell);
        pfa_release(locked);
    }

    uint64_t copies() const
    {
        pfa_array array = pfa_cell_load(cell);
        pfa_info info;
        require(pfa_inspect(array, &info));
        pfa_release(array);
        return info.copies;
    }

    void modify(size_t step)
    {
        require(pfa_cell_modify(cell, add_one, &step));
    }
    void view(size_t step)
    {
        require(pfa_cell_view(cell, read_one, &step));
    }
    void load(size_t step)
    {
        pfa_array array = pfa_cell_load(cell);
        read_one(array, &step);
        pfa_release(array);
    }
    void write_locked(size_t step)
    {
        pthread_rwlock_wrlock(&lock);
        require(add_one(&locked, &step));
        pthread_rwlock_unlock(&lock);
    }
    void read_locked(size_t step)
    {
        pthread_rwlock_rdlock(&lock);
        read_one(locked, &step);
        pthread_rwlock_unlock(&lock);
    }

  private:
    pfa_array locked;
    pfa_cell *cell;
    pthread_rwlock_t lock = PTHREAD_RWLOCK_INITIALIZER;
};

using Step = void (Shared::*)(size_t);

void on_threads(size_t count, const std::function<void(size_t)> &run)
{
    std::vector<std::thread> threads;
    threads.reserve(count);
    for (size_t number = 0; number < count; number++)
        threads.emplace_back(run, number);
    for (std::thread &thread : threads)
        thread.join();
}

/* Some threads share `steps` calls of `timed`, while others call `background` without a pause. */
struct Crowd {
    size_t steps, threads, background_threads;

    std::function<uint64_t()> run(Shared &shared, Step timed, Step background = nullptr) const
    {
        return [&shared, timed, background, crowd = *this] {
            std::atomic<size_t> busy(crowd.threads);
            on_threads(crowd.threads + crowd.background_threads, [&](size_t number) {
                if (number < crowd.background_threads) {
                    for (size_t step = number << 28; busy.load(std::memory_order_relaxed); step++)
                        (shared.*background)(step);
                    return;
                }
                for (size_t step = number; step < crowd.steps; step += crowd.threads)
                    (shared.*timed)(step);
                busy--;
            });
            return uint64_t{0};
        };
    }
};

/* A batch writes a million times, so that it pays its share of rebases. */
void race_writers(const Settings &settings)
{
    Shared small(MILLION / 1000), large(MILLION);
    Crowd crowd = {MILLION, WRITERS, 0}, watched = {MILLION, WRITERS, 1};
    Race race(
        "four threads modifying, for each write", MILLION,
        {{"cell of a thousand", crowd.run(small, &Shared::modify)},
         {"cell of a million", crowd.run(large, &Shared::modify)},
         {"cell of a million, and a reader", watched.run(large, &Shared::modify, &Shared::view)},
         {"rwlock, a million", crowd.run(large, &Shared::write_locked)}},
        settings);
    race.ratio("a thousand times the length / the short cell", 1, 0);
    double writes = 2.0 * MILLION * static_cast<double>(settings.rounds);
    printf("  %-44s %8.2f\n", "elements that the long cell copied, a write",
           static_cast<double>(large.copies() * MILLION) / writes);
}

void race_readers(const char *title, Crowd crowd, const Settings &settings)
{
    Shared shared(MILLION);
    Race race(title, crowd.steps,
              {{"pfa_cell_view", crowd.run(shared, &Shared::view, &Shared::modify)},
               {"pfa_cell_load", crowd.run(shared, &Shared::load, &Shared::modify)},
               {"rwlock", crowd.run(shared, &Shared::read_locked, &Shared::write_locked)}},
              settings);
    race.at_most(1, "view / rwlock", 0, 2);
    race.ratio("load / rwlock", 1, 2);
}

} // namespace

void bench_cells(const Settings &settings)
{
    race_writers(settings);
    race_readers("two readers and no writer, for each read", {2 * MILLION, 2, 0}, settings);
    race_readers("one reader and one writer, for each read", {MILLION / 10, 1, 1}, settings);
    race_readers("two readers and four writers, for each read", {MILLION, 2, WRITERS}, settings);
}
