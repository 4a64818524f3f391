/* The meter against the paper: its examples, its two dynamics, and its claims about algorithms. */
#include "costs.h"
#include "program.h"

/* ---- Examples ---- */

/* B and C are set from A, D from C, and E from D. */
static void figure_1(void *versions)
{
    ints *named = versions;
    named[0] = ints_new(5, 0);
    named[1] = ints_set(named[0], 0, 1);
    named[2] = ints_set(named[0], 1, 2);
    named[3] = ints_set(named[2], 2, 3);
    named[4] = ints_set(named[3], 3, 4);
}

TEST(figure_1_has_two_leaves_and_one_copy)
{
    ints named[5];
    assert_cost(measured(figure_1, named), .work = 5 + 1 + 5 + 1 + 1, .span = 5, .leaf_sets = 3,
                .interior_sets = 1);
    for (int k = 0; k < 5; k++) {
        if (k == 1 || k == 4)
            assert_cost(measured(get_once, &named[k]), .work = 1, .span = 1, .leaf_gets = 1);
        else
            assert_cost(measured(get_once, &named[k]), .work = 3, .span = 1, .interior_gets = 1);
    }
    assert_holds(named[0], 0, 0, 0, 0, 0);
    assert_holds(named[1], 1, 0, 0, 0, 0);
    assert_holds(named[4], 0, 2, 3, 4, 0);
    for (int k = 0; k < 5; k++)
        ints_release(named[k]);
}

static pfa_cost fork_on_1000(pfa_task_fn *left, pfa_task_fn *right, bool leaf)
{
    ints array = ints_new(1000, 0);
    if (!leaf)
        set_once(&array);
    pfa_cost cost = measured(fork_sides, &(struct sides){left, right, &array});
    ints_release(array);
    return cost;
}

TEST(figure_5_charges_for_the_worst_order)
{
    assert_cost(fork_on_1000(get_once, get_once, true), .work = 1 + 1 + 1, .span = 2,
                .leaf_gets = 2, .forks = 1);
    pfa_cost get_and_set = {
        .work = 1 + 10 + 1, .span = 2, .interior_gets = 1, .leaf_sets = 1, .forks = 1};
    assert_costs_equal(fork_on_1000(get_once, set_once, true), get_and_set);
    assert_costs_equal(fork_on_1000(set_once, get_once, true), get_and_set);
    assert_cost(fork_on_1000(set_once, set_once, true), .work = 1 + 1 + 1000, .span = 2,
                .leaf_sets = 1, .interior_sets = 1, .forks = 1);
}

TEST(a_version_that_is_interior_at_the_fork_is_not_charged_twice)
{
    assert_cost(fork_on_1000(set_once, set_once, false), .work = 1 + 1000 + 1000, .span = 2,
                .interior_sets = 2, .forks = 1);
}

/* ---- Random programs ---- */

static struct program program;
static struct findings found, expected;

/* The library's default prices are tested by leaving them in place. */
static const pfa_prices *prices_for(size_t round)
{
    assert_ok(pfa_cost_set_prices(round % 2 ? &odd_prices : NULL));
    return round % 2 ? &odd_prices : &paper_prices;
}

TEST(every_measurement_agrees_with_figure_6)
{
    uint64_t random = test_seed();
    size_t rounds = test_rounds(4000), with_extra_work = 0;
    for (size_t round = 0; round < rounds; round++) {
        program_generate(&program, 1 + (int)random_below(&random, MAX_STEPS), &random);
        figure6_evaluate(&program, prices_for(round), &expected);
        program_meter(&program, &found);
        for (int number = 0; number <= program.size; number++) {
            if (number > 0 && program.steps[number].kind != MEASURE)
                continue;
            assert_costs_equal(found.costs[number], expected.costs[number]);
            assert_int_equal(found.extra_work[number], expected.extra_work[number]);
        }
        with_extra_work += found.extra_work[0] > 0;
    }
    assert_true(with_extra_work > rounds / 2);
    assert_ok(pfa_cost_set_prices(NULL));
}

TEST(work_is_between_the_worst_interleaving_and_twice_that)
{
    uint64_t random = test_seed();
    size_t above = 0;
    for (size_t round = 0; round < test_rounds(3000); round++) {
        program_generate(&program, 5 + (int)random_below(&random, 8), &random);
        uint64_t worst = figure4_worst(&program, prices_for(round));
        program_meter(&program, &found);
        assert_in_range(found.costs[0].work, worst, 2 * worst);
        above += found.costs[0].work > worst;
    }
    assert_true(above > 0); /* so the two are not the same computation */
    assert_ok(pfa_cost_set_prices(NULL));
}

/* ---- Algorithms ---- */

#define DEGREE 3

struct job {
    size_t size;
    uint64_t seed;
    ints result;
};

static size_t neighbour(const struct job *job, size_t vertex, size_t edge)
{
    uint64_t random = job->seed + vertex * DEGREE + edge;
    return edge == DEGREE - 1 ? (vertex + 1) % job->size : random_below(&random, job->size);
}

/* Threads `visited` through the calls, as a functional program would. */
static ints visit(const struct job *job, ints visited, size_t vertex)
{
    if (ints_get(visited, vertex))
        return ints_retain(visited);
    ints current = ints_set(visited, vertex, 1);
    for (size_t edge = 0; edge < DEGREE; edge++) {
        ints next = visit(job, current, neighbour(job, vertex, edge));
        ints_release(current);
        current = next;
    }
    return current;
}

static void search_depth_first(void *argument)
{
    struct job *job = argument;
    ints none = ints_new(job->size, 0);
    job->result = visit(job, none, 0);
    ints_release(none);
}

TEST(functional_depth_first_search_is_linear)
{
    uint64_t seed = test_seed();
    for (size_t n = 5; n <= 5000; n *= 10) {
        struct job job = {.size = n, .seed = seed};
        size_t gets = 1 + DEGREE * n;
        assert_cost(measured(search_depth_first, &job), .work = n + gets + n, .span = 1 + gets + n,
                    .leaf_gets = gets, .leaf_sets = n);
        for (size_t vertex = 0; vertex < n; vertex++)
            assert_int_equal(ints_get(job.result, vertex), 1);
        ints_release(job.result);
    }
}

static void permute(void *argument)
{
    struct job *job = argument;
    ints array = ints_copy(job->result);
    ints_release(job->result);
    for (size_t i = job->size - 1; i > 0; i--) {
        size_t j = random_below(&job->seed, i + 1);
        int32_t at_i = ints_get(array, i), at_j = ints_get(array, j);
        ints half = ints_set(array, i, at_j);
        ints_release(array);
        array = ints_set(half, j, at_i);
        ints_release(half);
    }
    job->result = array;
}

TEST(a_random_permutation_is_linear)
{
    uint64_t seed = test_seed();
    for (size_t n = 5; n <= 50000; n *= 10) {
        struct job job = {.size = n, .seed = seed, .result = counting(n)};
        size_t swaps = n - 1, sum = 0;
        assert_cost(measured(permute, &job), .work = n + 4 * swaps, .span = 1 + 4 * swaps,
                    .leaf_gets = 2 * swaps, .leaf_sets = 2 * swaps);
        for (size_t k = 0; k < n; k++)
            sum += (size_t)ints_get(job.result, k);
        assert_int_equal(sum, n * (n - 1) / 2);
        ints_release(job.result);
    }
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(figure_1_has_two_leaves_and_one_copy),
        cmocka_unit_test(figure_5_charges_for_the_worst_order),
        cmocka_unit_test(a_version_that_is_interior_at_the_fork_is_not_charged_twice),
        cmocka_unit_test(every_measurement_agrees_with_figure_6),
        cmocka_unit_test(work_is_between_the_worst_interleaving_and_twice_that),
        cmocka_unit_test(functional_depth_first_search_is_linear),
        cmocka_unit_test(a_random_permutation_is_linear),
    };
    return pfa_cost_enable() != PFA_OK || cmocka_run_group_tests(tests, NULL, NULL);
}
