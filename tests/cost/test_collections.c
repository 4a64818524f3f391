/* Maps, sets and union-find cost what docs/cost.md says. */
#include "costs.h"

/* So the k-th key to be inserted takes k probes to find. */
static uint64_t collide(const void *key, uint64_t seed, void *context)
{
    (void)key, (void)seed, (void)context;
    return 0;
}

PFA_DEFINE_HASHMAP_KEYED(ages, int, int, collide, NULL);
PFA_DEFINE_HASHSET_KEYED(marks, int, collide, NULL);

/* The map and the set hold the keys 1 to 3, in the smallest table. In the union-find, the search
 * from 3 passes 2 on its way to 0, and 4 is alone. */
static ages map;
static marks set;
static pfa_unionfind sets;

enum { HEADER = 2, SMALLEST = 8 + 3, MEMBERS = 5 };

static void make_all(void)
{
    map = ages_new();
    set = marks_new();
    for (int key = 1; key <= 3; key++) {
        assert_ok(ages_insert(&map, key, key));
        assert_ok(marks_insert(&set, key));
    }
    sets = pfa_unionfind_new(MEMBERS);
    assert_ok(pfa_unionfind_unite(&sets, 0, 1, NULL));
    assert_ok(pfa_unionfind_unite(&sets, 2, 3, NULL));
    assert_ok(pfa_unionfind_unite(&sets, 0, 2, NULL));
}

static void release_all(void)
{
    ages_release(map);
    marks_release(set);
    pfa_unionfind_release(sets);
}

static pfa_status leave(void *value, void *context)
{
    (void)value, (void)context;
    return PFA_OK;
}

static void walk(void *unused)
{
    (void)unused;
    for (size_t cursor = 0; ages_next(map, &cursor, NULL, NULL);)
        continue;
}

#define OPERATION(name, statement) \
    static void name(void *unused) \
    {                              \
        (void)unused;              \
        statement;                 \
    }

OPERATION(new_map, ages_release(ages_new()))
OPERATION(copy, ages_release(ages_copy(map)))
OPERATION(count, ages_count(map))
OPERATION(find_second, ages_contains(map, 2))
OPERATION(find_absent, ages_contains(map, 9))
OPERATION(replace_first, assert_ok(ages_insert(&map, 1, 0)))
OPERATION(insert_again, assert_ok(marks_insert(&set, 1)))
OPERATION(insert_fourth, assert_ok(ages_insert(&map, 4, 0)))
OPERATION(with_fourth, marks_release(marks_inserted(set, 4)))
OPERATION(remove_second, assert_ok(ages_remove(&map, 2)))
OPERATION(update_first, assert_ok(ages_update_with(&map, 1, leave, NULL)))
OPERATION(reserve_enough, assert_ok(ages_reserve(&map, 5)))
OPERATION(reserve_10, assert_ok(ages_reserve(&map, 10)))
OPERATION(compact, assert_ok(ages_compact(&map)))
OPERATION(equal, assert_ok(ages_equal(map, map, &(bool){false})))
OPERATION(union_with_itself, marks_release(marks_union(set, set)))
OPERATION(minus_itself, marks_release(marks_difference(set, set)))
OPERATION(new_sets, pfa_unionfind_release(pfa_unionfind_new(MEMBERS)))
OPERATION(count_sets, pfa_unionfind_count(sets))
OPERATION(search, assert_ok(pfa_unionfind_find(sets, 3, &(size_t){0})))
OPERATION(same, assert_ok(pfa_unionfind_same(sets, 3, 4, &(bool){false})))
OPERATION(unite, assert_ok(pfa_unionfind_unite(&sets, 3, 4, NULL)))
OPERATION(compress, assert_ok(pfa_unionfind_compress(&sets, 3, &(size_t){0})))
OPERATION(grow_by_2, assert_ok(pfa_unionfind_grow(&sets, MEMBERS + 2)))

/* Those of a rebuild of the three keys. */
#define ALL_PROBES (1 + 2 + 3)
#define REBUILD_GETS (1 + SMALLEST + ALL_PROBES)
#define REBUILD_SETS (3 + 3)

static const struct row {
    pfa_task_fn *operation;
    uint64_t gets, sets, made;
} rows[] = {
    {new_map, 0, 3, SMALLEST},
    {copy, 0, 0, SMALLEST},
    {count, HEADER + 1, 0, 0},
    {find_second, HEADER + 2, 0, 0},
    {find_absent, HEADER + 4, 0, 0},
    {walk, 4 * HEADER + SMALLEST, 0, 0},
    {replace_first, HEADER + 1, 1, 0},
    {insert_again, HEADER + 1, 0, 0},
    {insert_fourth, HEADER + 4 + 1, 2, 0},
    {with_fourth, HEADER + 4 + 1, 2, 0},
    {remove_second, HEADER + 4 + 1, 2 + 1, 0},
    {update_first, HEADER + 1 + 1, 1, 0},
    {reserve_enough, HEADER, 0, 0},
    {reserve_10, HEADER + 1 + REBUILD_GETS, REBUILD_SETS, 16 + 3},
    {compact, HEADER + 1 + REBUILD_GETS, REBUILD_SETS, SMALLEST},
    {equal, 2 * (HEADER + 1) + 2 * HEADER, 0, SMALLEST},
    {union_with_itself, 2 * (HEADER + 1) + REBUILD_GETS + SMALLEST + ALL_PROBES, REBUILD_SETS,
     SMALLEST},
    {minus_itself, 2 * HEADER + SMALLEST + ALL_PROBES, 3, SMALLEST},
    {new_sets, 0, 0, MEMBERS + 1},
    {count_sets, 1, 0, 0},
    {search, 3, 0, 0},
    {same, 3 + 1, 0, 0},
    {unite, 3 + 1 + 1, 3 + 1, 0},
    {compress, 3, 1, 0},
    {grow_by_2, 0, 2, 0},
};

TEST(a_collection_costs_the_array_calls_that_it_makes)
{
    for (const struct row *row = rows; row < rows + sizeof rows / sizeof *rows; row++) {
        make_all();
        pfa_cost cost = measured(row->operation, NULL);
        assert_cost(cost, .work = row->gets + row->sets + row->made, .span = cost.span,
                    .leaf_gets = row->gets, .leaf_sets = row->sets);
        release_all();
    }
}

/* 11 slots, so an interior get costs 4. Each side makes 7 gets and 2 sets, in 8 steps. */
TEST(two_sides_that_insert_into_one_table_pay_for_a_copy)
{
    make_all();
    assert_cost(measured(fork_sides, &(struct sides){with_fourth, with_fourth, NULL}),
                .work = 1 + 14 * 4 + 3 + SMALLEST, .span = 1 + 8, .interior_gets = 14,
                .leaf_sets = 3, .interior_sets = 1, .forks = 1);
    release_all();
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(a_collection_costs_the_array_calls_that_it_makes),
        cmocka_unit_test(two_sides_that_insert_into_one_table_pay_for_a_copy),
    };
    return pfa_cost_enable() != PFA_OK || cmocka_run_group_tests(tests, NULL, NULL);
}
