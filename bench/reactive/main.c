/* Races MV-RP against the global lock, with one thread and with several, and prints tables. */
#include "shim/shim.h"
#include "workload.h"

#include <math.h>
#include <pthread.h>
#include <sched.h>
#include <stdio.h>
#include <stdlib.h>

enum { LOCK_ONE, LOCK_MANY, MVRP_ONE, MVRP_MANY, ENTRIES };

struct contender {
    const struct workload *workload;
    void *graph;
    size_t threads, performed;
};

struct job {
    pthread_t thread;
    const struct contender *contender;
    struct share share;
};

void require(bool holds, const char *what)
{
    if (holds)
        return;
    fprintf(stderr, "pfa-bench-reactive: failed to get %s\n", what);
    exit(EXIT_FAILURE);
}

/* Processors differ in speed, and new threads land on them by turns, as the entries do. */
static void keep_to_first_processor(void)
{
    cpu_set_t set;
    require(sched_getaffinity(0, sizeof set, &set) == 0, "the processors");
    size_t first = 0;
    while (!CPU_ISSET(first, &set))
        first++;
    CPU_ZERO(&set);
    CPU_SET(first, &set);
    require(sched_setaffinity(0, sizeof set, &set) == 0, "a processor");
}

static void *run_job(void *argument)
{
    const struct job *job = argument;
    if (job->share.threads == 1)
        keep_to_first_processor();
    job->contender->workload->run(job->contender->graph, job->share);
    return NULL;
}

/* One thread is started too, or the C library would skip its locks' atomic operations. */
static void run_batch(void *context)
{
    struct contender *contender = context;
    struct job jobs[MAX_THREADS];
    size_t threads = contender->threads, operations = contender->workload->operations;
    for (size_t i = 0; i < threads; i++) {
        jobs[i] =
            (struct job){.contender = contender, .share = {i, threads, (operations + i) / threads}};
        require(pthread_create(&jobs[i].thread, NULL, run_job, &jobs[i]) == 0, "a thread");
    }
    for (size_t i = 0; i < threads; i++)
        pthread_join(jobs[i].thread, NULL);
    contender->performed += operations;
}

/* MV-RP's threads are compared with whichever number of threads suits the lock better. */
static void print_row(const char *name, const struct bench_entry *entries)
{
    const struct bench_entry *lock = &entries[LOCK_ONE];
    if (bench_time(&entries[LOCK_MANY]).median < bench_time(lock).median)
        lock = &entries[LOCK_MANY];
    printf("| %s |", name);
    for (size_t i = 0; i < ENTRIES; i++)
        printf(" %.2f |", bench_time(&entries[i]).median / 1e3);
    struct bench_summary gain = bench_ratio(lock, &entries[MVRP_MANY]);
    double kept = bench_ratio(&entries[LOCK_ONE], &entries[MVRP_ONE]).median;
    printf(" %ld%% | %.2f (%.2f-%.2f) |\n", lround(100 * (1 - kept)), gain.median, gain.low,
           gain.high);
    fflush(stdout);
}

static void race(const struct workload *workload, size_t threads, size_t rounds)
{
    struct contender contenders[ENTRIES];
    struct bench_entry entries[ENTRIES];
    for (size_t i = 0; i < ENTRIES; i++) {
        contenders[i] = (struct contender){
            .workload = workload,
            .graph = workload->open(workload, i < MVRP_ONE ? PFR_GLOBAL_LOCK : PFR_MVRP),
            .threads = i == LOCK_ONE || i == MVRP_ONE ? 1 : threads,
        };
        entries[i] = (struct bench_entry){
            .run = run_batch, .context = &contenders[i], .operations = workload->operations};
    }
    bench_race(entries, ENTRIES, rounds);
    for (size_t i = 0; i < ENTRIES; i++)
        workload->close(contenders[i].graph, contenders[i].performed);
    print_row(workload->name, entries);
}

static void print_table(const char *title, const struct workload *workloads, size_t count,
                        size_t threads, size_t rounds)
{
    printf("\n| %s | lock, 1 | lock, %zu | MV-RP, 1 | MV-RP, %zu | overhead | speed-up |\n"
           "|---|---|---|---|---|---|---|\n",
           title, threads, threads);
    for (size_t i = 0; i < count; i++)
        race(&workloads[i], threads, rounds);
}

static size_t argument(const char *text, size_t most)
{
    char *end = NULL;
    size_t number = strtoul(text, &end, 10);
    return *end || number > most ? 0 : number;
}

int main(int argc, char **argv)
{
    size_t threads = argc > 1 ? argument(argv[1], MAX_THREADS) : 2;
    size_t rounds = argc > 2 ? argument(argv[2], BENCH_MAX_ROUNDS) : 15;
    if (argc > 3 || !threads || !rounds) {
        fprintf(stderr, "Usage: pfa-bench-reactive [THREADS, 1 to %d [ROUNDS, 1 to %d]]\n",
                MAX_THREADS, BENCH_MAX_ROUNDS);
        return 2;
    }
    calibrate();
    puts("Microseconds for an operation, by scheduler and threads. The overhead is the throughput\n"
         "that MV-RP loses on one thread. The speed-up is over the lock, with its quartiles.");
    print_table("topology", topologies, COUNT_OF(topologies), threads, rounds);
    print_table("contention", contention_levels, COUNT_OF(contention_levels), threads, rounds);
    print_table("pipeline", &slow_chain, 1, 10, (rounds + 7) / 8);
    return 0;
}
