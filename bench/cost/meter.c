/* Times whole metered programs, the arrays' own work included, at a tenth of their full size and
 * then at ten million operations. If the meter is near-linear, the two times are alike. */
#include <pfarray.h>
#include <stdio.h>
#include <stdlib.h>
#include <sys/resource.h>

#include "shim/shim.h"

PFA_DEFINE(ints, int32_t);

#define OPERATIONS ((size_t)10000000)
#define LENGTH ((size_t)1024)
#define DEPTH ((size_t)20000)
#define MANY ((size_t)100000)
#define ROUNDS 3

static size_t operations; /* for the program to aim at */
static ints many[MANY];

static void require(pfa_status status)
{
    if (status != PFA_OK) {
        fprintf(stderr, "bench-cost: %s\n", pfa_strerror(status));
        exit(EXIT_FAILURE);
    }
}

static size_t scrambled(size_t number, size_t bound)
{
    return (number * 0x9E3779B97F4A7C15U >> 32) % bound;
}

static void updates(void *unused)
{
    (void)unused;
    ints array = ints_new(LENGTH, 0);
    for (size_t k = 0; k < operations; k++)
        require(ints_update(&array, scrambled(k, LENGTH), 1));
    ints_release(array);
}

static void sets(void *unused)
{
    (void)unused;
    ints array = ints_new(LENGTH, 0);
    for (size_t k = 0; k < operations; k++) {
        ints next = ints_set(array, scrambled(k, LENGTH), 1);
        ints_release(array);
        array = next;
    }
    require(ints_error(array));
    ints_release(array);
}

static void get_one(size_t begin, size_t end, void *array)
{
    bench_keep((uint64_t)ints_get(*(ints *)array, scrambled(begin, LENGTH)) + end);
}

static void parallel_gets(void *unused)
{
    (void)unused;
    ints array = ints_new(LENGTH, 0);
    pfa_parallel_for(0, operations / 2, 1, get_one, &array);
    ints_release(array);
}

struct level {
    ints shared;
    size_t depth;
};

static void get_and_set(void *argument)
{
    const struct level *level = argument;
    bench_keep((uint64_t)ints_get(level->shared, 0));
    ints_release(ints_set(level->shared, 0, 1));
}

/* The deep side is the left at some levels and the right at others. */
static void descend(void *argument)
{
    const struct level *level = argument;
    struct level next = {level->shared, level->depth + 1};
    bench_keep((uint64_t)ints_get(level->shared, 0));
    if (next.depth < DEPTH && next.depth % 2)
        pfa_par(descend, &next, get_and_set, &next);
    else if (next.depth < DEPTH)
        pfa_par(get_and_set, &next, descend, &next);
}

static void deep_forks(void *unused)
{
    (void)unused;
    for (size_t k = 0; k < operations / (4 * DEPTH); k++) {
        struct level top = {ints_new(LENGTH, 0), 0};
        descend(&top);
        ints_release(top.shared);
    }
}

static void get_from_next(size_t begin, size_t end, void *count)
{
    bench_keep((uint64_t)ints_get(many[begin % *(size_t *)count], 0) + end);
}

static void get_from_any(size_t begin, size_t end, void *count)
{
    bench_keep((uint64_t)ints_get(many[scrambled(begin, *(size_t *)count)], 0) + end);
}

static void among_arrays(size_t count, pfa_range_fn *get)
{
    for (size_t k = 0; k < count; k++)
        many[k] = ints_new(4, 0);
    pfa_parallel_for(0, operations / 2, 1, get, &count);
    for (size_t k = 0; k < count; k++)
        ints_release(many[k]);
}

static void in_turn(void *count)
{
    among_arrays(*(size_t *)count, get_from_next);
}

static void at_random(void *count)
{
    among_arrays(*(size_t *)count, get_from_any);
}

struct program {
    const char *name;
    pfa_task_fn *fn;
    size_t arrays, operations;
    pfa_cost cost;
};

static void meter(void *argument)
{
    struct program *program = argument;
    operations = program->operations;
    require(pfa_cost_measure(program->fn, &program->arrays, &program->cost));
}

/* For each get, set and fork. */
static double nanoseconds(struct program program, size_t size)
{
    program.operations = size;
    struct bench_entry entry = {.run = meter, .context = &program, .operations = 1};
    bench_race(&entry, 1, ROUNDS);
    pfa_cost cost = program.cost;
    uint64_t done =
        cost.leaf_gets + cost.interior_gets + cost.leaf_sets + cost.interior_sets + cost.forks;
    return bench_time(&entry).median / (double)done;
}

static double peak_mebibytes(void)
{
    struct rusage usage;
    getrusage(RUSAGE_SELF, &usage);
    return (double)usage.ru_maxrss / 1024;
}

int main(void)
{
    static const struct program programs[] = {
        {.name = "updates", .fn = updates},
        {.name = "sets and releases", .fn = sets},
        {.name = "a parallel loop of gets", .fn = parallel_gets},
        {.name = "gets and sets in forks 20,000 deep", .fn = deep_forks},
        {.name = "parallel gets, 1,000 arrays at random", .fn = at_random, .arrays = 1000},
        {.name = "parallel gets, 100,000 arrays in turn", .fn = in_turn, .arrays = MANY},
        {.name = "parallel gets, 100,000 arrays at random", .fn = at_random, .arrays = MANY},
    };
    require(pfa_cost_enable());
    printf("%-40s %14s %14s %16s\n", "ns an operation", "one million", "ten million",
           "peak MiB so far");
    for (size_t k = 0; k < sizeof programs / sizeof *programs; k++) {
        double small = nanoseconds(programs[k], OPERATIONS / 10);
        double large = nanoseconds(programs[k], OPERATIONS);
        printf("%-40s %14.1f %14.1f %16.1f\n", programs[k].name, small, large, peak_mebibytes());
    }
    return 0;
}
