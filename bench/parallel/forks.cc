/* The cost of a fork: naive Fibonacci, which does next to nothing else. */
#include "race.h"

#include <semaphore.h>
#include <tbb/parallel_invoke.h>
#include <tbb/task_arena.h>

namespace
{

using Par = void(pfa_task_fn *, void *, pfa_task_fn *, void *);

/* The compiler may not see into it, just as it cannot see into the library. */
#ifdef __clang__
__attribute__((noinline))
#else
__attribute__((noipa))
#endif
void plain_calls(pfa_task_fn *left, void *left_argument, pfa_task_fn *right, void *right_argument)
{
    left(left_argument);
    right(right_argument);
}

void tbb_par(pfa_task_fn *left, void *left_argument, pfa_task_fn *right, void *right_argument)
{
    tbb::parallel_invoke([=] { left(left_argument); }, [=] { right(right_argument); });
}

void openmp_par(pfa_task_fn *left, void *left_argument, pfa_task_fn *right, void *right_argument)
{
#pragma omp task
    right(right_argument);
    left(left_argument);
#pragma omp taskwait
}

template <Par par> void fibonacci_task(void *argument)
{
    auto *number = static_cast<uint64_t *>(argument);
    if (*number < 2)
        return;
    uint64_t left = *number - 1, right = *number - 2;
    par(fibonacci_task<par>, &left, fibonacci_task<par>, &right);
    *number = left + right;
}

constexpr size_t FORKS = 1346268; /* in the 30th Fibonacci number */

template <Par par> uint64_t fibonacci()
{
    uint64_t number = 30;
    fibonacci_task<par>(&number);
    return number;
}

uint64_t fibonacci_in_openmp(size_t workers)
{
    uint64_t result = 0;
#pragma omp parallel num_threads(static_cast <int>(workers))
#pragma omp single
    result = fibonacci<openmp_par>();
    return result;
}

/* A pool of one needs no deque. So this times real forks, in a pool whose other worker is held. */
uint64_t fibonacci_unstolen()
{
    struct Shared {
        sem_t held, finished;
        uint64_t result;
    } shared = {};
    sem_init(&shared.held, 0, 0);
    sem_init(&shared.finished, 0, 0);
    auto compute = [](void *argument) {
        auto *own = static_cast<Shared *>(argument);
        sem_wait(&own->held);
        own->result = fibonacci<pfa_par>();
        sem_post(&own->finished);
    };
    auto hold = [](void *argument) {
        sem_post(&static_cast<Shared *>(argument)->held);
        sem_wait(&static_cast<Shared *>(argument)->finished);
    };
    pfa_par(compute, &shared, hold, &shared);
    return shared.result;
}

constexpr size_t LONE_FORKS = 50000;

template <Par par> uint64_t fork_lone_pairs()
{
    uint64_t sum = 0;
    for (size_t pair = 0; pair < LONE_FORKS; pair++) {
        uint64_t left = 1, right = 1;
        par(fibonacci_task<par>, &left, fibonacci_task<par>, &right);
        sum += left + right;
    }
    return sum;
}

/* The worst case: every fork is the outermost, has nothing to do, and has a thief after it. */
void race_lone_forks(const Settings &settings)
{
    size_t many = settings.workers;
    tbb::task_arena arena(static_cast<int>(many));
    Race race("a loop of forks with empty sides, for each fork", LONE_FORKS,
              {{with_workers("pfarray", many), fork_lone_pairs<pfa_par>, settle(many)},
               {with_workers("oneTBB", many),
                [&] { return arena.execute(fork_lone_pairs<tbb_par>); }, settle(many)}},
              settings);
    race.ratio("pfarray / oneTBB", 0, 1);
}

void race_fibonacci(const Settings &settings)
{
    size_t many = settings.workers;
    tbb::task_arena alone(1), together(static_cast<int>(many));
    Race race(
        "Fibonacci of 30, for each fork", FORKS,
        {
            {"two plain indirect calls", fibonacci<plain_calls>, settle(1)},
            {with_workers("pfarray", 1), fibonacci<pfa_par>, settle(1)},
            {"pfarray, 1 worker of 2 free", fibonacci_unstolen, settle(2)},
            {with_workers("pfarray", many), fibonacci<pfa_par>, settle(many)},
            {with_workers("oneTBB", 1), [&] { return alone.execute(fibonacci<tbb_par>); }},
            {with_workers("oneTBB", many), [&] { return together.execute(fibonacci<tbb_par>); }},
            {with_workers("OpenMP", 1), [] { return fibonacci_in_openmp(1); }},
            {with_workers("OpenMP", many), [=] { return fibonacci_in_openmp(many); }},
        },
        settings);
    race.at_most(1.6, "pfarray, 1 worker / plain calls", 1, 0);
    race.at_most(1.6, "pfarray, 1 worker of 2 free / plain calls", 2, 0);
    race.ratio("oneTBB, 1 worker / plain calls", 4, 0);
    race.ratio("OpenMP, 1 worker / plain calls", 6, 0);
}

} // namespace

void bench_forks(const Settings &settings)
{
    race_fibonacci(settings);
    race_lone_forks(settings);
}
