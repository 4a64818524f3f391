/* The tables' promises about cost, counted in bytes allocated, hashes and probes rather than timed.
 */
#include "tables.h"

#include <pthread.h>
#include <stdlib.h>
#include <string.h>

/* A fixed threshold would rebuild on all 500 tries at some size. Each size here is reached through
 * the only handle, as a table that is loaded and then searched is. */
TEST(backtracking_across_any_size_does_not_keep_rebuilding)
{
    struct heap heap;
    pfa_hash_type type = numbers_in(&heap);
    numbers map = squares(&type, 300);
    for (uint64_t count = 300; count < 700; count++) {
        numbers base = numbers_copy(map);
        size_t rebuilds = 0;
        for (int try = 0; try < 500; try++) {
            numbers deeper = numbers_inserted(base, count, 0);
            rebuilds += pfa_length(deeper.raw) != pfa_length(base.raw);
            numbers_release(deeper);
        }
        assert_in_range(rebuilds, 0, 50);
        assert_int_equal(info_of(base.raw).rewinds, 499 - rebuilds);
        numbers_release(base);
        assert_ok(numbers_insert(&map, count, count * count));
    }
    numbers_release(map);
}

TEST(a_table_whose_versions_are_all_kept_still_grows_in_time)
{
    enum { COUNT = 3000 };
    static numbers versions[COUNT + 1];
    for (uint64_t count = 1; count <= COUNT; count++) {
        versions[count] =
            numbers_inserted(versions[count - 1], count - 1, (count - 1) * (count - 1));
        size_t slots = pfa_length(versions[count].raw) - PFA_TABLE_FIRST_SLOT;
        assert_in_range(slots, count * 8 / 7, count * 16 / 5 + 8);
    }
    for (size_t count = 0; count <= COUNT; count++) {
        if (count % 500 == 0)
            assert_squares(versions[count], count);
        numbers_release(versions[count]);
    }
}

TEST(churn_leaves_no_debris_and_reserve_prevents_growth)
{
    struct heap heap;
    pfa_hash_type type = numbers_in(&heap);
    numbers map = squares(&type, 0);
    assert_ok(numbers_reserve(&map, 1000));
    heap_fail_after(&heap, 0);
    for (uint64_t key = 0; key < 50000; key++) {
        assert_ok(numbers_remove(&map, key - 1000));
        assert_ok(numbers_insert(&map, key, 0));
    }
    heap_never_fail(&heap);
    for (uint64_t key = 49010; key < 50000; key++)
        assert_ok(numbers_remove(&map, key));
    assert_ok(numbers_compact(&map));
    assert_int_equal(numbers_count(map), 10);
    assert_in_range(heap.bytes, 1, 1000);
    numbers_release(map);
}

static uint64_t counted_hash(const void *key, uint64_t seed, void *calls)
{
    (void)seed;
    ++*(size_t *)calls;
    return *(const uint64_t *)key;
}

static bool count_change(const void *key, const void *in_a, const void *in_b, void *changes)
{
    assert_true(key && (in_a || in_b));
    ++*(size_t *)changes;
    return true;
}

TEST(growth_hashes_nothing_and_a_diff_only_what_changed)
{
    size_t hashes = 0, changes = 0;
    pfa_hash_type type = {
        .key = {.size = 8, .context = &hashes}, .value.size = 8, .hash = counted_hash};
    pfa_hashmap before = {squares(&type, 20000).raw};
    assert_int_equal(hashes, 20000);
    assert_ok(pfa_hashmap_reserve(&before, 60000));
    pfa_hashmap after = pfa_hashmap_retain(before);
    for (uint64_t key = 0; key < 10; key++) {
        assert_ok(pfa_hashmap_remove(&after, &key));
        assert_ok(pfa_hashmap_insert(&after, &(uint64_t){key + 20000}, &key));
    }
    hashes = 0;
    assert_ok(pfa_hashmap_diff(before, after, count_change, &changes));
    assert_int_equal(changes, 20);
    assert_in_range(hashes, 20, 200);
    assert_ok(pfa_hashmap_reserve(&after, 200000));
    assert_ok(pfa_hashmap_diff(before, after, count_change, &changes));
    assert_int_equal(changes, 40);
    pfa_hashmap_release(before);
    pfa_hashmap_release(after);
}

/* No search passes more entries than this. */
static size_t longest_run(numbers map)
{
    size_t longest = 0, run = 0;
    for (size_t cursor = 0, last = 0; numbers_next(map, &cursor, NULL, NULL); last = cursor) {
        run = cursor == last + 1 ? run + 1 : 1;
        longest = run > longest ? run : longest;
    }
    return longest;
}

TEST(regular_keys_spread_out_even_under_an_identity_hash)
{
    size_t hashes = 0;
    pfa_hash_type identity = {
        .key = {.size = 8, .context = &hashes}, .value.size = 8, .hash = counted_hash};
    for (unsigned shift = 0; shift <= 51; shift += 3) {
        pfa_hashmap map = pfa_hashmap_new(shift % 2 ? &identity : numbers_type());
        for (uint64_t key = 0; key < 6000; key++)
            assert_ok(pfa_hashmap_insert(&map, &(uint64_t){key << shift}, &key));
        assert_in_range(longest_run((numbers){map.raw}), 1, 200);
        pfa_hashmap_release(map);
    }
}

/* The first keys of a walk all lie at one end of their table. That is as much as an attacker who
 * sees a map's order can learn, and it is also what copying one map into another does. */
TEST(keys_that_crowd_one_table_do_not_crowd_another)
{
    numbers empty = numbers_new(), source = numbers_retain(empty), sibling = numbers_retain(empty);
    for (uint64_t key = 0; key < 50000; key++)
        assert_ok(numbers_insert(&source, key, 0));
    uint64_t key = 0;
    for (size_t cursor = 0, taken = 0; taken < 2000; taken++) {
        assert_true(numbers_next(source, &cursor, &key, NULL));
        assert_ok(numbers_insert(&sibling, key, 0));
    }
    assert_in_range(longest_run(sibling), 1, 600);
    numbers_release(empty);
    numbers_release(source);
    numbers_release(sibling);
}

static uint64_t note_seed(const void *key, uint64_t seed, void *out)
{
    *(uint64_t *)out = seed;
    return *(const unsigned char *)key;
}

static void *learn_seed(void *out)
{
    pfa_hash_type type = {.key = {.size = 1, .context = out}, .hash = note_seed};
    pfa_hashset set = pfa_hashset_new(&type);
    pfa_status status = pfa_hashset_find(set, "x", NULL);
    pfa_hashset_release(set);
    return status == PFA_ENOTFOUND ? out : NULL;
}

/* A new thread reads the environment afresh, as a new process does. */
static uint64_t first_seed_with(const char *setting)
{
    uint64_t seed = 0;
    pthread_t thread;
    assert_int_equal(setenv("PFA_HASH_SEED", setting, 1), 0);
    assert_int_equal(pthread_create(&thread, NULL, learn_seed, &seed), 0);
    assert_int_equal(pthread_join(thread, NULL), 0);
    assert_int_equal(unsetenv("PFA_HASH_SEED"), 0);
    return seed;
}

TEST(seeds_differ_unless_the_environment_fixes_them)
{
    uint64_t first = 0, second = 0;
    assert_true(learn_seed(&first) && learn_seed(&second) && first != second);
    assert_int_equal(first_seed_with("7"), first_seed_with("7"));
    assert_int_not_equal(first_seed_with("7"), first_seed_with("8"));
    assert_int_not_equal(first_seed_with(""), first_seed_with(""));
    assert_int_not_equal(first_seed_with("7x"), first_seed_with("7x"));
}

/* The answers are those of Rust's SipHasher13, for the bytes 0, 1, 2 and so on. */
TEST(hash_bytes_is_siphash_1_3)
{
    static const struct {
        size_t size;
        uint64_t hash;
    } answers[] = {
        {0, 0x381be048620be7f5}, {1, 0x3078574346b18c01},  {7, 0xe55a95e13de830f5},
        {8, 0x37184ba6ada6e76c}, {15, 0x941eacce6cba2af6}, {63, 0x9421f6bd2aae1507},
    };
    unsigned char bytes[64];
    for (size_t k = 0; k < sizeof bytes; k++)
        bytes[k] = (unsigned char)k;
    for (size_t k = 0; k < sizeof answers / sizeof answers[0]; k++)
        assert_int_equal(pfa_hash_bytes(bytes, answers[k].size, 0x0706050403020100),
                         answers[k].hash);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(backtracking_across_any_size_does_not_keep_rebuilding),
        cmocka_unit_test(a_table_whose_versions_are_all_kept_still_grows_in_time),
        cmocka_unit_test(churn_leaves_no_debris_and_reserve_prevents_growth),
        cmocka_unit_test(growth_hashes_nothing_and_a_diff_only_what_changed),
        cmocka_unit_test(regular_keys_spread_out_even_under_an_identity_hash),
        cmocka_unit_test(keys_that_crowd_one_table_do_not_crowd_another),
        cmocka_unit_test(seeds_differ_unless_the_environment_fixes_them),
        cmocka_unit_test(hash_bytes_is_siphash_1_3),
    };
    return cmocka_run_group_tests(tests, fix_hash_seed, NULL);
}
