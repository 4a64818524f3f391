/* The collections in cost mode. */
#include "tables.h"

enum { COUNT = 1 << 14, TRIES = 1000 };

static pfa_cost cost_of(pfa_task_fn *fn, void *argument)
{
    pfa_cost cost;
    assert_ok(pfa_cost_measure(fn, argument, &cost));
    assert_int_equal(cost.inexact, 0);
    return cost;
}

static void build_keeping_versions(void *count)
{
    numbers map = numbers_new();
    for (uint64_t key = 0; key < *(size_t *)count; key++) {
        numbers next = numbers_inserted(map, key, key * key);
        numbers_release(map);
        map = next;
    }
    assert_int_equal(numbers_count(map), *(size_t *)count);
    numbers_release(map);
}

TEST(building_a_map_takes_linear_work_that_is_the_same_every_time)
{
    for (size_t count = 1000; count <= 16000; count *= 4) {
        pfa_cost cost = cost_of(build_keeping_versions, &count);
        assert_in_range(cost.work, 4 * count, 30 * count);
        assert_int_equal(cost.interior_sets, 0);
        assert_int_equal(cost_of(build_keeping_versions, &count).work, cost.work);
    }
}

static void find_some(void *map)
{
    for (uint64_t key = 0; key < TRIES; key++)
        assert_true(numbers_contains(*(numbers *)map, key));
}

TEST(a_find_is_a_few_gets_of_its_version)
{
    numbers map = squares(NULL, COUNT);
    assert_ok(numbers_reserve(&map, (size_t)2 * COUNT));
    pfa_cost leaf = cost_of(find_some, &map);
    assert_in_range(leaf.work, 3 * TRIES, 4 * TRIES);
    numbers next = numbers_inserted(map, COUNT, 0);
    pfa_cost interior = cost_of(find_some, &map);
    assert_int_equal(interior.interior_gets, leaf.leaf_gets);
    assert_int_equal(interior.leaf_sets + interior.interior_sets, 0);
    numbers_release(next);
    numbers_release(map);
}

static void unite_at_random(void *sets)
{
    uint64_t random = 1;
    for (size_t step = 0; step < (size_t)4 * COUNT; step++) {
        size_t a = random_below(&random, COUNT);
        assert_ok(pfa_unionfind_unite(sets, a, random_below(&random, COUNT), NULL));
    }
}

static void compress_all(void *sets)
{
    for (size_t member = 0, root; member < COUNT; member++)
        assert_ok(pfa_unionfind_compress(sets, member, &root));
}

TEST(unions_take_constant_work_and_old_finds_set_nothing)
{
    pfa_unionfind sets = pfa_unionfind_new(COUNT + 1);
    assert_in_range(cost_of(unite_at_random, &sets).work, 8 * COUNT, 24 * COUNT);
    pfa_unionfind next = pfa_unionfind_united(sets, 0, COUNT);
    pfa_cost old = cost_of(compress_all, &sets);
    assert_int_equal(old.leaf_sets + old.interior_sets + old.leaf_gets, 0);
    assert_in_range(old.interior_gets, COUNT, 3 * COUNT);
    pfa_unionfind_release(next);
    pfa_unionfind_release(sets);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(building_a_map_takes_linear_work_that_is_the_same_every_time),
        cmocka_unit_test(a_find_is_a_few_gets_of_its_version),
        cmocka_unit_test(unions_take_constant_work_and_old_finds_set_nothing),
    };
    return pfa_cost_enable() == PFA_OK ? cmocka_run_group_tests(tests, NULL, NULL) : 1;
}
