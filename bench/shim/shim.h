/* Google Benchmark, for C programs that compare several ways of doing one job.
 *
 * A race times each entry once a round, in an order that rotates, so that a slow spell of the
 * machine falls on all entries alike. Medians over the rounds then leave such spells out.
 * Call these from one thread. The entries may start others: times are wall-clock. */
#ifndef BENCH_SHIM_SHIM_H
#define BENCH_SHIM_SHIM_H

#include <stddef.h>
#include <stdint.h>

#ifdef __cplusplus
extern "C" {
#endif

#define BENCH_MAX_ROUNDS 64

typedef void bench_fn(void *context);

struct bench_entry {
    bench_fn *prepare; /* runs before each batch, off the clock; may be NULL */
    bench_fn *run;     /* one batch; the clock adds about a microsecond to it */
    void *context;
    size_t operations; /* in a batch; at least 1 */

    size_t rounds;                        /* this and the next are set by bench_race */
    double nanoseconds[BENCH_MAX_ROUNDS]; /* for one operation, in each round */
};

struct bench_summary {
    double low, median, high; /* the quartiles */
};

/* Runs one batch of each entry in each of `rounds` rounds, from 1 to BENCH_MAX_ROUNDS. */
void bench_race(struct bench_entry *entries, size_t count, size_t rounds);

/* Nanoseconds for one operation. */
struct bench_summary bench_time(const struct bench_entry *entry);

/* The time of `entry` over that of `baseline` in the same round of the same race. */
struct bench_summary bench_ratio(const struct bench_entry *entry,
                                 const struct bench_entry *baseline);

/* Seconds on a steady clock, for choosing the size of a batch. */
double bench_now(void);

/* Makes the compiler compute `value`, and finish its stores to memory. */
static inline void bench_keep(uint64_t value)
{
    __asm__ volatile("" : : "r"(value) : "memory");
}

#ifdef __cplusplus
}
#endif

#endif
