/* Seeded random operations against plain copies, for every kind of element. */
#include <pthread.h>
#include <sched.h>

#include "support/test.h"
#include "walk.h"

#define THREADS 4

static const struct kind {
    size_t size, align;
} kinds[] = {{1, 0}, {3, 0}, {4, 0}, {6, 0}, {8, 0}, {24, 0}, {64, 64}, {512, 256}};

static const size_t first_lengths[] = {0, 1, 17, 40, 150};

static void assert_no_fault(const struct walk *walk)
{
    if (walk->fault)
        fail_msg("%s (size %zu, %s hooks, by step %zu)", walk->fault, walk->elements->type.size,
                 walk->elements->type.retain ? "with" : "no", walk->steps);
}

typedef void run_fn(struct elements *elements, uint64_t *random, size_t steps);

/* Wide elements are slow to check, so they get fewer steps. */
static void for_each_kind(run_fn *run, size_t steps)
{
    uint64_t random = test_seed();
    for (size_t k = 0; k < 2 * sizeof kinds / sizeof *kinds; k++) {
        struct kind kind = kinds[k / 2];
        struct elements *elements = elements_new(kind.size, kind.align, k % 2);
        run(elements, &random, test_rounds(steps) / (1 + kind.size / 32));
        elements_finish(elements);
    }
}

static struct walk totals;

static void assert_every_path_was_taken(void)
{
    print_message("%zu branches, %zu rebases, %zu rewinds, %zu failed allocations\n",
                  totals.branches, totals.rebases, totals.rewinds, totals.failures);
    assert_true(totals.branches > 100 && totals.rebases > 100 && totals.rewinds > 100);
    totals = (struct walk){0};
}

static void finish(struct walk *walk)
{
    walk_finish(walk);
    assert_no_fault(walk);
    totals.branches += walk->branches;
    totals.rebases += walk->rebases;
    totals.rewinds += walk->rewinds;
    totals.failures += walk->failures;
}

static void walk_alone(struct elements *elements, uint64_t *random, size_t steps, bool fail)
{
    size_t walks = sizeof first_lengths / sizeof *first_lengths;
    for (size_t k = 0; k < walks; k++) {
        struct walk walk = {.elements = elements,
                            .random = random_next(random),
                            .fail_allocations = fail,
                            .alone = true};
        walk_hold(&walk, version_new(elements, first_lengths[k], random));
        while (walk.steps < steps / walks && !walk.fault)
            walk_step(&walk);
        finish(&walk);
    }
}

static void run_alone(struct elements *elements, uint64_t *random, size_t steps)
{
    walk_alone(elements, random, steps, false);
}

static void run_failing(struct elements *elements, uint64_t *random, size_t steps)
{
    walk_alone(elements, random, steps, true);
}

TEST(every_version_reads_as_its_plain_copy)
{
    for_each_kind(run_alone, 12000);
    assert_every_path_was_taken();
}

TEST(a_failed_allocation_changes_nothing)
{
    for_each_kind(run_failing, 3000);
    assert_true(totals.failures > 1000);
    assert_every_path_was_taken();
}

/* Walkers swap versions here. Those that take the same one then race to write it. */
struct market {
    pthread_mutex_t lock;
    struct version offered;
    size_t steps;
};

struct walker {
    struct walk walk;
    struct market *market;
};

static void trade(struct walk *walk, struct market *market)
{
    bool swap = random_below(&walk->random, 2);
    pthread_mutex_lock(&market->lock);
    struct version theirs = market->offered;
    market->offered = version_retain(swap ? &walk->held[walk->count - 1] : &theirs);
    pthread_mutex_unlock(&market->lock);
    walk_hold(walk, theirs);
    sched_yield();
}

static void *walk_and_trade(void *argument)
{
    struct walker *walker = argument;
    struct walk *walk = &walker->walk;
    while (walk->steps < walker->market->steps && !walk->fault) {
        walk_step(walk);
        if (random_below(&walk->random, 40) == 0)
            trade(walk, walker->market);
    }
    return NULL;
}

static void run_in_threads(struct elements *elements, uint64_t *random, size_t steps)
{
    struct market market = {PTHREAD_MUTEX_INITIALIZER, version_new(elements, 100, random), steps};
    static struct walker walkers[THREADS];
    pthread_t threads[THREADS];
    for (size_t k = 0; k < THREADS; k++) {
        walkers[k] =
            (struct walker){{.elements = elements, .random = random_next(random)}, &market};
        walk_hold(&walkers[k].walk, version_retain(&market.offered));
    }
    for (size_t k = 0; k < THREADS; k++)
        assert_int_equal(pthread_create(&threads[k], NULL, walk_and_trade, &walkers[k]), 0);
    for (size_t k = 0; k < THREADS; k++)
        pthread_join(threads[k], NULL);
    for (size_t k = 0; k < THREADS; k++)
        finish(&walkers[k].walk);
    pfa_release(market.offered.array);
}

TEST(threads_that_share_versions_read_them_right)
{
    for_each_kind(run_in_threads, 1500);
    assert_every_path_was_taken();
}

/* Readers borrow one handle, while its owner writes on from it and backtracks to it. */
struct audience {
    const struct elements *elements;
    const struct version *version;
    atomic_size_t reads;
    atomic_bool over;
    const char *_Atomic fault;
};

static void *read_until_over(void *argument)
{
    struct audience *audience = argument;
    const struct version *version = audience->version;
    for (size_t k = 0; !atomic_load_explicit(&audience->over, memory_order_relaxed); k++) {
        size_t index = k % 2 ? k / 2 % 2 : k / 2 % version->length;
        const char *fault = k % 64 ? check_get(audience->elements, version, index)
                                   : check_whole(audience->elements, version);
        if (fault)
            audience->fault = fault;
        atomic_fetch_add_explicit(&audience->reads, 1, memory_order_relaxed);
    }
    return NULL;
}

static void run_with_readers(struct elements *elements, uint64_t *random, size_t steps)
{
    struct version base = version_new(elements, 150, random);
    struct audience audience = {.elements = elements, .version = &base};
    pthread_t reader;
    assert_int_equal(pthread_create(&reader, NULL, read_until_over, &audience), 0);
    size_t failed = 0;
    for (size_t done = 0;
         done < steps || atomic_load_explicit(&audience.reads, memory_order_relaxed) < steps;) {
        struct version next = version_retain(&base);
        for (size_t depth = (size_t)1 << random_below(random, 7); depth > 0; depth--, done++) {
            struct change change = change_pick(elements, &next, true, random);
            failed += change_make(elements, &change, &next) != PFA_OK;
        }
        pfa_release(next.array);
    }
    audience.over = true;
    pthread_join(reader, NULL);
    pfa_info info;
    assert_ok(pfa_inspect(base.array, &info));
    totals.rewinds += info.rewinds;
    assert_int_equal(failed, 0);
    if (audience.fault)
        fail_msg("%s (size %zu)", audience.fault, elements->type.size);
    pfa_release(base.array);
}

TEST(a_borrowed_version_reads_right_during_rewinds)
{
    for_each_kind(run_with_readers, 8000);
    assert_true(totals.rewinds > 100);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(every_version_reads_as_its_plain_copy),
        cmocka_unit_test(a_failed_allocation_changes_nothing),
        cmocka_unit_test(threads_that_share_versions_read_them_right),
        cmocka_unit_test(a_borrowed_version_reads_right_during_rewinds),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
