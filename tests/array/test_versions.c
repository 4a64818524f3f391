/* What versions promise, case by case, through the typed layer. */
#include <pthread.h>
#include <stdatomic.h>
#include <string.h>

#include "store/tuning.h"
#include "support/ints.h"

/* Too small for a history, just large enough, and large. */
static const size_t lengths[] = {1, 3, 17, 1000};
#define LENGTHS (sizeof lengths / sizeof *lengths)

TEST(old_version_survives_set)
{
    for (size_t k = 0; k < LENGTHS; k++) {
        size_t length = lengths[k];
        ints old = counting(length);
        assert_true(ints_is_leaf(old));
        ints first = ints_set(old, length - 1, -1);
        ints second = ints_set(old, length - 1, -2);
        assert_false(ints_is_leaf(old));
        assert_true(ints_is_leaf(first) && ints_is_leaf(second));
        assert_int_equal(ints_get(old, length - 1), length - 1);
        assert_int_equal(ints_get(first, length - 1), -1);
        assert_int_equal(ints_get(second, length - 1), -2);
        ints_release(first);
        ints_release(second);
        assert_false(ints_is_leaf(old));
        ints_release(old);
    }
}

TEST(a_snapshot_survives_update_pop_and_push)
{
    for (size_t k = 0; k < LENGTHS; k++) {
        size_t length = lengths[k];
        ints array = counting(length);
        ints snapshot = ints_retain(array);
        int32_t last = -1;
        assert_ok(ints_pop(&array, &last));
        assert_int_equal(last, length - 1);
        assert_false(ints_is_leaf(snapshot));
        assert_ok(ints_push(&array, -1));
        assert_ok(ints_push(&array, -2));
        assert_ok(ints_update(&array, 0, -3));
        assert_int_equal(ints_length(snapshot), length);
        assert_int_equal(ints_get(snapshot, 0), 0);
        assert_int_equal(ints_get(snapshot, length - 1), length - 1);
        assert_int_equal(ints_get(array, length), -2);
        ints_release(array);
        ints_release(snapshot);
    }
}

TEST(two_pushes_onto_one_version_keep_their_own_elements)
{
    ints base = {0};
    for (int32_t k = 0; k < 40; k++) {
        ints left = ints_retain(base);
        assert_ok(ints_push(&left, -1));
        assert_ok(ints_push(&base, k));
        assert_int_equal(ints_get(left, (size_t)k), -1);
        assert_int_equal(ints_get(base, (size_t)k), k);
        ints_release(left);
    }
    ints_release(base);
}

TEST(updating_a_version_that_was_set_from_gives_a_leaf)
{
    for (size_t k = 0; k < LENGTHS; k++) {
        ints array = counting(lengths[k]);
        ints_release(ints_set(array, 0, -1));
        assert_ok(ints_update(&array, 0, -2));
        assert_true(ints_is_leaf(array));
        ints_release(array);
    }
}

TEST(a_copy_shares_nothing_and_leaves_its_source_a_leaf)
{
    ints array = counting(100);
    ints copy = ints_copy(array);
    assert_ok(ints_update(&copy, 5, -1));
    assert_true(ints_is_leaf(array) && ints_is_leaf(copy));
    assert_int_equal(ints_get(array, 5), 5);
    assert_int_equal(info_of(array.raw).history_bytes + info_of(copy.raw).history_bytes, 0);
    ints_release(copy);
    ints_release(array);
}

TEST(range_operations_give_the_expected_elements)
{
    ints array = ints_from(5, (int32_t[]){10, 11, 12, 13, 14});
    assert_ok(pfa_write(&array.raw, 1, 2, (int32_t[]){1, 2}));
    assert_holds(array, 10, 1, 2, 13, 14);
    assert_ok(pfa_scatter(&array.raw, 3, (size_t[]){4, 0, 4}, (int32_t[]){7, 8, 9}));
    assert_holds(array, 8, 1, 2, 13, 9);
    assert_ok(pfa_splice(&array.raw, 1, 2, 3, (int32_t[]){4, 5, 6}));
    assert_holds(array, 8, 4, 5, 6, 13, 9);
    assert_ok(pfa_splice(&array.raw, 0, 3, 0, NULL));
    assert_holds(array, 6, 13, 9);
    ints slice = {pfa_slice(array.raw, 1, 2)};
    ints both = {pfa_concat(slice.raw, array.raw)};
    assert_holds(both, 13, 9, 6, 13, 9);
    int32_t middle[2];
    assert_ok(ints_read(both, 1, 2, middle));
    assert_true(middle[0] == 9 && middle[1] == 6);
    ints_release(both);
    ints_release(slice);
    ints_release(array);
}

struct meddler {
    ints *walked;
    size_t calls, stop_after;
};

static bool overwrite_the_rest(size_t index, const void *in_a, const void *in_b, void *context)
{
    struct meddler *meddler = context;
    assert_int_equal(index, 10 * meddler->calls++);
    for (size_t k = 0; k < ints_length(*meddler->walked); k++)
        assert_ok(ints_update(meddler->walked, k, -5));
    assert_int_equal(*(const int32_t *)in_a, index);
    assert_int_equal(*(const int32_t *)in_b, -1);
    return meddler->calls < meddler->stop_after;
}

TEST(a_diff_survives_a_callback_that_writes_the_array_and_stops_when_told)
{
    for (size_t round = 0; round < 4; round++) {
        ints old = counting(100);
        ints changed = round % 2 ? ints_copy(old) : ints_retain(old);
        for (size_t k = 5; k-- > 0;)
            assert_ok(ints_update(&changed, 10 * k, -1));
        struct meddler meddler = {&changed, 0, round < 2 ? 99 : 2};
        assert_ok(pfa_diff(old.raw, changed.raw, overwrite_the_rest, &meddler));
        assert_int_equal(meddler.calls, round < 2 ? 5 : 2);
        ints_release(changed);
        ints_release(old);
    }
}

static pfa_status write_and_stop(const void *items, size_t first, size_t count, void *snapshot)
{
    assert_ok(ints_update(snapshot, first + count - 1, -1));
    assert_int_equal(((const int32_t *)items)[count - 1], first + count - 1);
    return PFA_ECANCELED;
}

TEST(lent_elements_outlast_a_write_through_another_handle)
{
    ints array = counting(10000);
    ints snapshot = ints_retain(array);
    assert_status(pfa_read_with(&array.raw, 5, 9000, write_and_stop, &snapshot), PFA_ECANCELED);
    assert_int_equal(ints_get(snapshot, 9004), 9004); /* It stopped after one block. */
    ints_release(snapshot);
    ints_release(array);
}

static bool expect_next_change(size_t index, const void *in_a, const void *in_b, void *calls)
{
    assert_int_equal(index, 997 * (*(size_t *)calls)++);
    assert_int_equal(*(const int32_t *)in_a, -2);
    assert_int_equal(*(const int32_t *)in_b, index);
    return true;
}

TEST(a_diff_sorts_many_changes_and_reports_each_once)
{
    ints old = counting(100000);
    ints changed = ints_retain(old);
    for (size_t k = 0; k < 200; k++)
        assert_ok(ints_update(&changed, k * 37 % 100 * 997, k < 100 ? -1 : -2));
    size_t calls = 0;
    assert_ok(pfa_diff(changed.raw, old.raw, expect_next_change, &calls));
    assert_int_equal(calls, 100);
    ints_release(changed);
    ints_release(old);
}

static bool same_parity(const void *a, const void *b, void *calls)
{
    ++*(size_t *)calls;
    return (*(const int32_t *)a - *(const int32_t *)b) % 2 == 0;
}

TEST(equality_asks_the_type_only_about_elements_that_differ)
{
    size_t calls = 0;
    pfa_type type = {.size = 4, .equal = same_parity, .context = &calls};
    ints array = counting_with(&type, 100);
    ints alike = ints_set(array, 3, 5);
    ints unlike = ints_set(array, 3, 4);
    bool equal = false;
    assert_ok(pfa_equal(array.raw, alike.raw, &equal));
    assert_true(equal);
    assert_ok(pfa_equal(array.raw, unlike.raw, &equal));
    assert_false(equal);
    assert_int_equal(calls, 2);
    ints_release(unlike);
    ints_release(alike);
    ints_release(array);
}

static void relocate(void *element, void *visits)
{
    *(int32_t *)element += 1000;
    ++*(size_t *)visits;
}

TEST(a_moving_collector_reaches_every_version_through_one_trace)
{
    ints old = counting(20);
    ints next = ints_set(old, 0, 50);
    assert_ok(ints_pop(&next, NULL));
    size_t visits = 0;
    assert_ok(pfa_trace(next.raw, 1, relocate, &visits));
    assert_ok(pfa_trace(old.raw, 1, relocate, &visits));
    assert_int_equal(visits, 21);
    assert_int_equal(ints_get(old, 0), 1000);
    assert_int_equal(ints_get(old, 19), 1019);
    assert_int_equal(ints_get(next, 0), 1050);
    assert_ok(pfa_trace(old.raw, 2, relocate, &visits));
    assert_int_equal(visits, 42);
    ints_release(next);
    ints_release(old);
}

struct collecting {
    ints a, b;
    size_t collections, stale;
};

/* Each collection adds 1000 to every element. */
static bool check_then_collect(size_t index, const void *in_a, const void *in_b, void *context)
{
    struct collecting *world = context;
    world->stale += *(const int32_t *)in_a != ints_get(world->a, index);
    world->stale += *(const int32_t *)in_b != ints_get(world->b, index);
    size_t visits = 0;
    world->collections++;
    assert_ok(pfa_trace(world->a.raw, world->collections, relocate, &visits));
    assert_ok(pfa_trace(world->b.raw, world->collections, relocate, &visits));
    return true;
}

TEST(a_diff_sees_what_a_collector_moved_during_an_earlier_callback)
{
    for (int shared = 0; shared < 2; shared++) {
        ints a = counting(100);
        struct collecting world = {.a = a, .b = shared ? ints_retain(a) : ints_copy(a)};
        for (size_t index = 0; index < 5; index++)
            assert_ok(ints_update(&world.b, index, -1));
        assert_ok(pfa_diff(world.a.raw, world.b.raw, check_then_collect, &world));
        assert_int_equal(world.collections, 5);
        assert_int_equal(world.stale, 0);
        ints_release(world.a);
        ints_release(world.b);
    }
}

typedef struct {
    unsigned char bytes[3];
} triple;
typedef struct {
    _Alignas(128) uint64_t words[32];
} page;
PFA_DEFINE(triples, triple);
PFA_DEFINE(pages, page);
PFA_DEFINE(strings, const char *);
PFA_DEFINE(reals, double);

TEST(the_typed_layer_takes_any_element)
{
    triples narrow = triples_new(50, (triple){{1, 2, 3}});
    triples narrow_next = triples_set(narrow, 49, (triple){{4, 5, 6}});
    assert_int_equal(triples_get(narrow, 49).bytes[2], 3);
    assert_int_equal(triples_get(narrow_next, 49).bytes[2], 6);
    triples_release(narrow);
    triples_release(narrow_next);

    pages wide = {0};
    for (uint64_t k = 0; k < 50; k++)
        assert_ok(pages_push(&wide, (page){.words[31] = k}));
    pages wide_next = pages_set(wide, 7, (page){.words[31] = 99});
    assert_int_equal(pages_get(wide, 7).words[31], 7);
    assert_int_equal(pages_get(wide_next, 7).words[31], 99);
    pages_release(wide);
    pages_release(wide_next);

    strings words = strings_from(2, (const char *[]){"leaf", "interior"});
    assert_ok(strings_update(&words, 0, strings_get(words, 1)));
    assert_string_equal(strings_get(words, 0), "interior");
    strings_release(words);

    reals halves = reals_new(10000, 0.5);
    assert_true(reals_get(halves, 9999) == 0.5);
    reals_release(halves);
}

#define RACERS 4

struct race {
    pthread_barrier_t gate;
    ints leaf;
    ints results[RACERS];
    atomic_size_t next_lane;
    size_t rounds;
};

static void *set_at_the_gate(void *argument)
{
    struct race *race = argument;
    size_t lane = race->next_lane++;
    for (size_t round = 0; round < race->rounds; round++) {
        pthread_barrier_wait(&race->gate);
        race->results[lane] = ints_set(race->leaf, lane, -1);
        pthread_barrier_wait(&race->gate);
    }
    return NULL;
}

TEST(of_racing_sets_exactly_one_avoids_the_copy)
{
    struct race race = {.rounds = test_rounds(300)};
    pthread_t threads[RACERS];
    pthread_barrier_init(&race.gate, NULL, RACERS + 1);
    for (size_t lane = 0; lane < RACERS; lane++)
        assert_int_equal(pthread_create(&threads[lane], NULL, set_at_the_gate, &race), 0);
    for (size_t round = 0; round < race.rounds; round++) {
        race.leaf = counting(100);
        pthread_barrier_wait(&race.gate);
        pthread_barrier_wait(&race.gate);
        size_t copies = 0;
        for (size_t lane = 0; lane < RACERS; lane++) {
            copies += info_of(race.results[lane].raw).copies;
            for (size_t index = 0; index < RACERS; index++)
                assert_int_equal(ints_get(race.results[lane], index),
                                 index == lane ? -1 : (int)index);
        }
        assert_int_equal(copies, RACERS - 1);
        for (size_t lane = 0; lane < RACERS; lane++)
            ints_release(race.results[lane]);
        ints_release(race.leaf);
    }
    for (size_t lane = 0; lane < RACERS; lane++)
        pthread_join(threads[lane], NULL);
    pthread_barrier_destroy(&race.gate);
}

static unsigned char arena[1024] __attribute__((aligned(64)));

static void *allocate_arena(size_t size, size_t align, void *context)
{
    (void)align, (void)context;
    return size <= sizeof arena ? arena : NULL;
}

static void note_free(void *block, size_t size, size_t align, void *freed)
{
    (void)block, (void)size, (void)align;
    *(bool *)freed = true;
}

/* Only the tiny thresholds bring the limit within a test's reach. */
TEST(a_version_with_too_many_handles_is_never_freed)
{
    bool freed = false;
    pfa_allocator allocator = {
        .allocate = allocate_arena, .deallocate = note_free, .context = &freed};
    pfa_type type = {.size = 4, .allocator = &allocator};
    ints array = counting_with(&type, 3);
    size_t handles = 5000;
    for (size_t k = 1; k < handles; k++)
        assert_int_equal(ints_length(ints_retain(array)), 3);
    for (size_t k = 0; k < handles; k++) {
        assert_false(freed);
        ints_release(array);
    }
    assert_true(freed == (handles < IMMORTAL_HANDLES));
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(old_version_survives_set),
        cmocka_unit_test(a_snapshot_survives_update_pop_and_push),
        cmocka_unit_test(two_pushes_onto_one_version_keep_their_own_elements),
        cmocka_unit_test(updating_a_version_that_was_set_from_gives_a_leaf),
        cmocka_unit_test(a_copy_shares_nothing_and_leaves_its_source_a_leaf),
        cmocka_unit_test(range_operations_give_the_expected_elements),
        cmocka_unit_test(a_diff_survives_a_callback_that_writes_the_array_and_stops_when_told),
        cmocka_unit_test(lent_elements_outlast_a_write_through_another_handle),
        cmocka_unit_test(a_diff_sorts_many_changes_and_reports_each_once),
        cmocka_unit_test(equality_asks_the_type_only_about_elements_that_differ),
        cmocka_unit_test(a_moving_collector_reaches_every_version_through_one_trace),
        cmocka_unit_test(a_diff_sees_what_a_collector_moved_during_an_earlier_callback),
        cmocka_unit_test(the_typed_layer_takes_any_element),
        cmocka_unit_test(of_racing_sets_exactly_one_avoids_the_copy),
        cmocka_unit_test(a_version_with_too_many_handles_is_never_freed),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
