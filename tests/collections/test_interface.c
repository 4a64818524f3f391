/* The typed macros, sets, and what each call does with unusual arguments. */
#include "tables.h"

#include <string.h>

TEST(a_typed_map_matches_a_plain_table_and_keeps_its_snapshots)
{
    enum { KEYS = 500 };
    uint64_t random = test_seed(), model[KEYS] = {0}, old_model[KEYS] = {0};
    numbers map = {0}, old = {0};
    for (size_t step = 1; step <= test_rounds(20000); step++) {
        uint64_t key = random_below(&random, KEYS), value = 0, old_value = 0;
        assert_int_equal(numbers_find(map, key, &value), model[key] != 0);
        assert_int_equal(numbers_find(old, key, &old_value), numbers_contains(old, key));
        assert_true(value == model[key] && old_value == old_model[key]);
        model[key] = random_below(&random, 3) ? step : 0;
        assert_ok(model[key] ? numbers_insert(&map, key, step) : numbers_remove(&map, key));
        if (step % 1000 == 0) { /* Half the time there is no old version, and writes are inline. */
            numbers_release(old);
            old = step % 2000 ? numbers_retain(map) : numbers_copy(map);
            memcpy(old_model, model, sizeof model);
        }
    }
    numbers_release(old);
    numbers_release(map);
}

TEST(with_and_without_keep_their_source_and_take_the_leaf)
{
    numbers ten = squares(NULL, 10);
    assert_ok(numbers_reserve(&ten, 100));
    numbers eleven = numbers_inserted(ten, 10, 100);
    assert_false(numbers_is_leaf(ten));
    numbers nine = numbers_removed(ten, 9);
    numbers same = numbers_removed(eleven, 77);
    assert_true(numbers_is_leaf(eleven));
    numbers all[] = {nine, ten, eleven, same};
    for (size_t k = 0; k < 4; k++) {
        assert_squares(all[k], k < 3 ? 9 + k : 11);
        numbers_release(all[k]);
    }
}

static bool count_and_stop_at_3(const void *key, const void *in_a, const void *in_b, void *calls)
{
    assert_true(key && !in_a && in_b);
    return ++*(int *)calls < 3;
}

TEST(the_zero_handle_is_an_empty_map)
{
    numbers none = {0}, ten = squares(NULL, 10), empty = numbers_new();
    assert_squares(none, 0);
    assert_false(numbers_next(none, &(size_t){0}, NULL, NULL));
    assert_ok(numbers_remove(&none, 1));
    assert_ok(numbers_compact(&none));
    bool equal = false;
    assert_ok(numbers_equal(none, empty, &equal));
    assert_true(equal);
    int calls = 0;
    assert_ok(numbers_diff(none, ten, count_and_stop_at_3, &calls));
    assert_int_equal(calls, 3);
    assert_status(pfa_hashmap_insert(&(pfa_hashmap){0}, &calls, &calls), PFA_EINVAL);
    assert_status(pfa_hashmap_reserve(&(pfa_hashmap){0}, 0), PFA_EINVAL);
    numbers one = numbers_inserted(none, 0, 0);
    assert_squares(one, 1);
    assert_ok(numbers_reserve(&none, 0));
    numbers_release(none);
    numbers_release(one);
    numbers_release(empty);
    numbers_release(ten);
}

static jmp_buf escape;

static void escape_panic(const char *message)
{
    longjmp(escape, strstr(message, pfa_strerror(PFA_ETOOBIG)) ? 1 : 2);
}

TEST(a_failed_handle_fails_every_call)
{
    pfa_hashmap failed = pfa_hashmap_new(&(pfa_hash_type){.key.size = 8, .value.size = 4089});
    uint64_t key = 0;
    assert_status(pfa_hashmap_error(failed), PFA_ETOOBIG);
    assert_int_equal(pfa_hashmap_count(failed), 0);
    assert_status(pfa_hashmap_find(failed, &key, NULL), PFA_ETOOBIG);
    assert_status(pfa_hashmap_next(failed, &(size_t){0}, NULL, NULL), PFA_ETOOBIG);
    assert_status(pfa_hashmap_insert(&failed, &key, &key), PFA_ETOOBIG);
    assert_status(pfa_hashmap_remove(&failed, &key), PFA_ETOOBIG);
    assert_status(pfa_hashmap_error(pfa_hashmap_inserted(failed, &key, &key)), PFA_ETOOBIG);
    assert_status(pfa_hashmap_error(pfa_hashmap_removed(failed, &key)), PFA_ETOOBIG);
    assert_status(pfa_hashmap_reserve(&failed, 1), PFA_ETOOBIG);
    assert_status(pfa_hashmap_compact(&failed), PFA_ETOOBIG);
    assert_status(pfa_hashmap_equal((pfa_hashmap){0}, failed, &(bool){false}), PFA_ETOOBIG);
    assert_status(numbers_insert(&(numbers){failed.raw}, 1, 1), PFA_ETOOBIG);
    assert_status(marks_error(marks_union((marks){0}, (marks){failed.raw})), PFA_ETOOBIG);
}

TEST(a_typed_find_in_a_failed_handle_panics)
{
    pfa_on_panic(escape_panic);
    switch (setjmp(escape)) {
    case 0:
        numbers_contains((numbers){pfa_new(ints_type(), SIZE_MAX, NULL)}, 1);
        fail();
        break;
    case 1:
        break;
    default:
        fail_msg("the message does not name the status");
    }
    pfa_on_panic(NULL);
}

TEST(malformed_types_are_refused)
{
    pfa_hash_type types[] = {
        {.value.size = 4},
        {.key = {.size = 12, .align = 8}},
        {.key = {.size = 6, .align = 3}},
        {.key.size = 4, .value = {.size = 128, .align = 128}},
        {.key = {.size = 16, .retain = pfa_nested_retain}},
        {.key.size = 4, .value = {.retain = pfa_nested_retain, .release = pfa_nested_release}},
        {.key = {.size = 8, .equal = pfa_string_equal}},
        {.key = {.size = 8, .allocator = &(pfa_allocator){0}}},
    };
    for (size_t k = 0; k < sizeof types / sizeof types[0]; k++)
        assert_status(pfa_hashmap_error(pfa_hashmap_new(&types[k])), PFA_EINVAL);
    assert_status(pfa_hashmap_error(pfa_hashmap_new(NULL)), PFA_EINVAL);
    assert_status(pfa_hashset_error(pfa_hashset_new(numbers_type())), PFA_EINVAL);
    pfa_hash_type huge = {.key.size = 8, .value.size = SIZE_MAX - 7};
    assert_status(pfa_hashmap_error(pfa_hashmap_new(&huge)), PFA_ETOOBIG);
}

TEST(bad_arguments_change_nothing)
{
    pfa_hashmap map = {squares(NULL, 10).raw}, array = {counting(100).raw};
    pfa_hashmap set = {marks_new().raw};
    uint64_t key = 3;
    assert_status(pfa_hashmap_insert(NULL, &key, &key), PFA_EINVAL);
    assert_status(pfa_hashmap_insert(&map, NULL, &key), PFA_EINVAL);
    assert_status(pfa_hashmap_insert(&map, &key, NULL), PFA_EINVAL);
    assert_status(pfa_hashmap_remove(&map, NULL), PFA_EINVAL);
    assert_status(pfa_hashmap_find(map, NULL, NULL), PFA_EINVAL);
    assert_status(pfa_hashmap_next(map, NULL, NULL, NULL), PFA_EINVAL);
    assert_status(pfa_hashmap_next(map, &(size_t){SIZE_MAX}, NULL, NULL), PFA_ENOTFOUND);
    assert_status(pfa_hashmap_diff(map, map, NULL, NULL), PFA_EINVAL);
    assert_status(pfa_hashmap_equal(map, set, &(bool){false}), PFA_EINVAL);
    assert_status(pfa_hashmap_reserve(&map, PFA_HASH_MAX_COUNT + 1), PFA_ETOOBIG);
    assert_status(pfa_hashmap_reserve(&map, SIZE_MAX), PFA_ETOOBIG);
    assert_status(pfa_hashmap_insert(&array, &key, &key), PFA_EINVAL);
    assert_squares((numbers){map.raw}, 10);
    pfa_hashmap_release(map);
    pfa_hashmap_release(array);
    pfa_hashmap_release(set);
}

TEST(a_copy_of_a_used_type_is_a_type_of_its_own)
{
    numbers_release(numbers_new());
    pfa_hash_type narrow = *numbers_type();
    narrow.value = (pfa_type){.size = 1};
    pfa_hashmap map = pfa_hashmap_new(&narrow);
    unsigned char out[2] = {0, 9};
    assert_ok(pfa_hashmap_insert(&map, &(uint64_t){1}, "x"));
    assert_ok(pfa_hashmap_find(map, &(uint64_t){1}, out));
    assert_memory_equal(out, "x\x09", 2);
    pfa_hashmap_release(map);
}

/* ---- Keys and values of the caller's own ---- */

PFA_DEFINE_HASHSET_KEYED(words, const char *, pfa_string_hash, pfa_string_equal);
PFA_DEFINE_HASHMAP_OWNED(lists, const char *, ints, pfa_string_hash, pfa_string_equal, NULL, NULL,
                         pfa_nested_retain, pfa_nested_release);

TEST(a_table_keeps_the_first_of_two_equal_keys)
{
    char first[] = "pear", second[] = "pear";
    const char *kept = NULL;
    words set = {0};
    assert_ok(words_insert(&set, first));
    words more = words_inserted(set, second);
    assert_true(words_is_leaf(set) && words_find(more, "pear", &kept));
    assert_ptr_equal(kept, first);
    assert_false(words_contains(set, "pea"));
    lists map = {0};
    assert_ok(lists_insert(&map, first, (ints){0}));
    assert_ok(lists_insert(&map, second, (ints){0}));
    assert_true(lists_count(map) == 1 && lists_next(map, &(size_t){0}, &kept, NULL));
    assert_ptr_equal(kept, first);
    lists_release(map);
    words_release(more);
    words_release(set);
}

static pfa_status append(void *list, void *number)
{
    return number ? ints_push(list, *(int32_t *)number) : PFA_ECANCELED;
}

TEST(update_with_changes_a_nested_array_and_spares_old_versions)
{
    lists map = {0};
    ints list = {0};
    assert_ok(lists_insert(&map, "odd", list));
    assert_ok(lists_update_with(&map, "odd", append, &(int32_t){1}));
    lists old = lists_retain(map);
    assert_ok(lists_update_with(&map, "odd", append, &(int32_t){3}));
    assert_status(lists_update_with(&map, "odd", append, NULL), PFA_ECANCELED);
    assert_status(lists_update_with(&map, "even", append, NULL), PFA_ENOTFOUND);
    assert_true(lists_find(old, "odd", &list));
    assert_holds(list, 1);
    lists_release(old);
    assert_true(lists_find(map, "odd", &list));
    assert_ok(lists_insert(&map, "odd", list)); /* on loan from the entry that it replaces */
    assert_true(lists_find(map, "odd", &list));
    assert_holds(list, 1, 3);
    lists_release(map);
}

static bool same_parity(const void *a, const void *b, void *context)
{
    (void)context;
    return (*(const uint64_t *)a ^ *(const uint64_t *)b) % 2 == 0;
}

TEST(a_diff_compares_values_as_their_type_says)
{
    pfa_hash_type type = {.key.size = 8, .value = {.size = 8, .equal = same_parity}};
    numbers before = squares(&type, 50);
    for (uint64_t value = 10; value <= 11; value++) {
        numbers after = numbers_inserted(before, 3, value);
        bool equal = false;
        assert_ok(numbers_equal(before, after, &equal));
        assert_int_equal(equal, value == 11);
        numbers_release(after);
    }
    numbers_release(before);
}

static bool undo(const void *key, const void *in_a, const void *in_b, void *map)
{
    assert_true(!in_a && in_b);
    assert_ok(numbers_remove(map, *(const uint64_t *)key));
    return true;
}

TEST(a_diff_may_change_the_map_that_it_is_walking)
{
    numbers few = squares(NULL, 5), many = squares(NULL, 300);
    assert_ok(numbers_diff(few, many, undo, &many));
    assert_squares(many, 5);
    numbers_release(few);
    numbers_release(many);
}

static void add_up(void *element, void *sum)
{
    *(uint64_t *)sum += *(uint64_t *)element;
}

TEST(a_trace_visits_the_entries_of_old_versions_too)
{
    numbers old = squares(NULL, 20);
    assert_ok(numbers_reserve(&old, 100));
    numbers map = numbers_inserted(old, 2, 10000);
    uint64_t keys = 0, values = 0;
    assert_ok(pfa_hashset_trace((pfa_hashset){map.raw}, 1, add_up, &keys));
    assert_ok(pfa_hashmap_trace((pfa_hashmap){map.raw}, 2, NULL, add_up, &values));
    assert_int_equal(keys, 190 + 2);
    assert_int_equal(values, 2470 + 10000);
    numbers_release(old);
    numbers_release(map);
}

/* ---- Sets, against the bits of a word ---- */

static marks marks_of(uint64_t bits)
{
    marks set = {0};
    for (uint32_t bit = 0; bit < 64; bit++)
        if (bits >> bit & 1)
            assert_ok(marks_insert(&set, bit));
    return set;
}

/* Consumes `set`. */
static uint64_t bits_of(marks set)
{
    uint64_t bits = 0;
    uint32_t bit = 0;
    for (size_t cursor = 0; marks_next(set, &cursor, &bit);)
        bits |= (uint64_t)1 << bit;
    assert_int_equal(marks_count(set), __builtin_popcountll(bits));
    marks_release(set);
    return bits;
}

static bool note_side(const void *key, bool in_a, void *sides)
{
    ((uint64_t *)sides)[in_a] ^= (uint64_t)1 << *(const uint32_t *)key;
    return true;
}

static uint64_t random_bits(uint64_t *random)
{
    return random_next(random) >> random_below(random, 64) >> random_below(random, 8);
}

TEST(set_algebra_matches_that_of_bits)
{
    uint64_t random = test_seed();
    for (size_t round = 0; round < test_rounds(300); round++) {
        uint64_t x = random_bits(&random), y = random_bits(&random), sides[2] = {0, 0};
        marks a = marks_of(x), b = marks_of(y);
        assert_int_equal(bits_of(marks_union(a, b)), x | y);
        assert_int_equal(bits_of(marks_intersection(a, b)), x & y);
        assert_int_equal(bits_of(marks_difference(a, b)), x & ~y);
        assert_true(marks_is_leaf(a) && marks_is_leaf(b));
        assert_ok(marks_diff(a, b, note_side, sides));
        assert_true(sides[true] == (x & ~y) && sides[false] == (y & ~x));
        assert_int_equal(bits_of(marks_inserted(a, 5)), x | 32);
        assert_int_equal(bits_of(marks_removed(a, 1)), x & ~(uint64_t)2);
        assert_ok(marks_remove(&b, 0));
        assert_ok(marks_compact(&b));
        assert_true(bits_of(a) == x && bits_of(b) == (y & ~(uint64_t)1));
    }
}

TEST(set_algebra_that_runs_out_of_memory_leaks_nothing)
{
    struct heap heap;
    pfa_hash_type type = numbers_in(&heap);
    type.value.size = 0;
    pfa_hashset a = pfa_hashset_new(&type), b = pfa_hashset_new(&type);
    for (uint64_t key = 0; key < 100; key++)
        assert_ok(pfa_hashset_insert(key % 2 ? &a : &b, &key));
    for (size_t allowed = 0, made = 0; made < 150; allowed++) {
        heap_fail_after(&heap, allowed);
        pfa_hashset both = pfa_hashset_union(a, b), rest = pfa_hashset_difference(a, b);
        made = pfa_hashset_count(both) + pfa_hashset_count(rest);
        assert_status(pfa_hashset_error(rest), made == 150 ? PFA_OK : PFA_ENOMEM);
        assert_true(made == 0 || made == 100 || made == 150);
        pfa_hashset_release(both);
        pfa_hashset_release(rest);
    }
    pfa_hashset_release(a);
    pfa_hashset_release(b);
    assert_int_equal(heap.bytes, 0);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(a_typed_map_matches_a_plain_table_and_keeps_its_snapshots),
        cmocka_unit_test(with_and_without_keep_their_source_and_take_the_leaf),
        cmocka_unit_test(the_zero_handle_is_an_empty_map),
        cmocka_unit_test(a_failed_handle_fails_every_call),
        cmocka_unit_test(a_typed_find_in_a_failed_handle_panics),
        cmocka_unit_test(malformed_types_are_refused),
        cmocka_unit_test(bad_arguments_change_nothing),
        cmocka_unit_test(a_copy_of_a_used_type_is_a_type_of_its_own),
        cmocka_unit_test(a_table_keeps_the_first_of_two_equal_keys),
        cmocka_unit_test(update_with_changes_a_nested_array_and_spares_old_versions),
        cmocka_unit_test(a_diff_compares_values_as_their_type_says),
        cmocka_unit_test(a_diff_may_change_the_map_that_it_is_walking),
        cmocka_unit_test(a_trace_visits_the_entries_of_old_versions_too),
        cmocka_unit_test(set_algebra_matches_that_of_bits),
        cmocka_unit_test(set_algebra_that_runs_out_of_memory_leaks_nothing),
    };
    return cmocka_run_group_tests(tests, fix_hash_seed, NULL);
}
