/* Prints what a get and a set cost on each kind of version, beside a plain C array.
 *
 * Both sides of a row visit the same random indices, in turns, and the best round of each counts.
 * The plain side keeps no old version, except in the last row, where it copies the array. */
#include "common/clock.h"
#include "common/plain.h"
#include "common/random.h"

#include <math.h>

PFA_DEFINE(ints, int32_t);

enum { LENGTH = 1000000, STEPS = 1000000, AGE = LENGTH / 2, COPIES = 10, ROUNDS = 5 };

/* Each of the timers below returns the seconds that one operation took. */
typedef double timer(const int32_t *indices);

/* Takes the results, so that the compiler cannot drop the work. */
static volatile int64_t sink;

static ints ones(void)
{
    ints array = ints_new(LENGTH, 1);
    must(ints_error(array));
    return array;
}

/* A second handle to `old`, moved on by AGE changes. That makes `old` interior. */
static ints newer_than(ints old, const int32_t *indices)
{
    ints leaf = ints_retain(old);
    for (int32_t step = 0; step < AGE; step++)
        must(ints_update(&leaf, (size_t)indices[step], step));
    return leaf;
}

static double time_gets(ints array, const int32_t *indices)
{
    int64_t sum = 0;
    double began = clock_seconds();
    for (int32_t step = 0; step < STEPS; step++)
        sum += ints_get(array, (size_t)indices[step]);
    sink = sum;
    return (clock_seconds() - began) / STEPS;
}

static double leaf_get(const int32_t *indices)
{
    ints leaf = ones();
    double seconds = time_gets(leaf, indices);
    ints_release(leaf);
    return seconds;
}

static double interior_get(const int32_t *indices)
{
    ints old = ones();
    ints leaf = newer_than(old, indices);
    double seconds = time_gets(old, indices);
    ints_release(old);
    ints_release(leaf);
    return seconds;
}

static double leaf_set(const int32_t *indices)
{
    ints leaf = ones();
    double began = clock_seconds();
    for (int32_t step = 0; step < STEPS; step++)
        must(ints_update(&leaf, (size_t)indices[step], step));
    double seconds = (clock_seconds() - began) / STEPS;
    ints_release(leaf);
    return seconds;
}

static double logged_set(const int32_t *indices)
{
    ints old = ones();
    double began = clock_seconds();
    ints leaf = newer_than(old, indices);
    double seconds = (clock_seconds() - began) / AGE;
    ints_release(old);
    ints_release(leaf);
    return seconds;
}

static double interior_set(const int32_t *indices)
{
    ints old = ones();
    ints leaf = newer_than(old, indices);
    double began = clock_seconds();
    for (int32_t step = 0; step < COPIES; step++) {
        ints branch = ints_set(old, (size_t)indices[step], step);
        must(ints_error(branch));
        ints_release(branch);
    }
    double seconds = (clock_seconds() - began) / COPIES;
    ints_release(old);
    ints_release(leaf);
    return seconds;
}

static double plain_get(const int32_t *indices)
{
    int32_t *array = plain_new(LENGTH, 1);
    int64_t sum = 0;
    double began = clock_seconds();
    for (int32_t step = 0; step < STEPS; step++)
        sum += array[indices[step]];
    sink = sum;
    double seconds = (clock_seconds() - began) / STEPS;
    plain_free(array, LENGTH);
    return seconds;
}

static double plain_set(const int32_t *indices)
{
    int32_t *array = plain_new(LENGTH, 1);
    double began = clock_seconds();
    for (int32_t step = 0; step < STEPS; step++)
        array[indices[step]] = step;
    double seconds = (clock_seconds() - began) / STEPS;
    plain_free(array, LENGTH);
    return seconds;
}

static double plain_copy_and_set(const int32_t *indices)
{
    int32_t *array = plain_new(LENGTH, 1);
    double began = clock_seconds();
    for (int32_t step = 0; step < COPIES; step++) {
        int32_t *branch = plain_from(LENGTH, array);
        branch[indices[step]] = step;
        plain_free(branch, LENGTH);
    }
    double seconds = (clock_seconds() - began) / COPIES;
    plain_free(array, LENGTH);
    return seconds;
}

static double least(double a, double b)
{
    return a < b ? a : b;
}

struct times {
    double persistent, plain;
};

static struct times race(timer *persistent, timer *plain, const int32_t *indices)
{
    struct times best = {INFINITY, INFINITY};
    for (int round = 0; round < ROUNDS; round++) {
        best.persistent = least(best.persistent, persistent(indices));
        best.plain = least(best.plain, plain(indices));
    }
    return best;
}

static void print_row(const char *name, double persistent, double plain)
{
    printf("  %-38s %11.2f %11.2f %7.2f\n", name, persistent * 1e9, plain * 1e9,
           persistent / plain);
}

/* Rows with the same plain operation share its best time. */
static void print_table(const int32_t *indices)
{
    struct times get = race(leaf_get, plain_get, indices);
    struct times set = race(leaf_set, plain_set, indices);
    struct times logged = race(logged_set, plain_set, indices);
    struct times old = race(interior_get, plain_get, indices);
    struct times branch = race(interior_set, plain_copy_and_set, indices);
    double plain_gets = least(get.plain, old.plain), plain_sets = least(set.plain, logged.plain);

    printf("%-40s %11s %11s %7s\n", "ns per operation, on 1,000,000 ints", "pfarray", "plain",
           "ratio");
    print_row("leaf get", get.persistent, plain_gets);
    print_row("leaf set, no old version held", set.persistent, plain_sets);
    print_row("leaf set, an old version held", logged.persistent, plain_sets);
    print_row("interior get", old.persistent, plain_gets);
    print_row("interior set (both sides copy)", branch.persistent, branch.plain);
    puts("A leaf is the newest version. The interior one here is 500,000 changes older.");
}

int main(int argc, char **argv)
{
    if (argc > 1) {
        bool asked = strcmp(argv[1], "--help") == 0;
        fputs("Usage: costs\nTimes gets and sets beside a plain array.\n", asked ? stdout : stderr);
        return asked ? 0 : 2;
    }
    uint64_t seed = 1;
    int32_t *indices = plain_allocate(STEPS);
    for (int32_t step = 0; step < STEPS; step++)
        indices[step] = (int32_t)random_below(&seed, LENGTH);
    print_table(indices);
    plain_free(indices, STEPS);
    must_flush();
    return 0;
}
