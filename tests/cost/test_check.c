/* Check mode stops each mistake of ownership at the call that makes it, and lets all else pass. */
#include "support/ints.h"

#include <stdio.h>
#include <stdlib.h>
#include <string.h>

PFA_DEFINE_OWNED(rows, ints, pfa_nested_retain, pfa_nested_release);
PFA_DEFINE_HASHMAP(ages, int, int);
PFA_DEFINE_HASHSET(marks, int);

static jmp_buf escape;
static char message[1024];

static void catch_panic(const char *text)
{
    snprintf(message, sizeof message, "%s", text);
    longjmp(escape, 1);
}

static void assert_said(const char *operation, const char *mistake)
{
    pfa_on_panic(NULL);
    if (strncmp(message, operation, strlen(operation)) != 0 || !strstr(message, mistake))
        fail_msg("expected '%s ... %s', but the panic said '%s'", operation, mistake, message);
}

#define assert_caught(call, operation, mistake) \
    do {                                        \
        message[0] = '\0';                      \
        pfa_on_panic(catch_panic);              \
        if (setjmp(escape) == 0) {              \
            call;                               \
        }                                       \
        assert_said(operation " in ", mistake); \
    } while (0)

#define UPDATED "a handle that has been updated"
#define RELEASED "a handle that has been released"
#define BORROWED "a borrowed handle"

static const int32_t one = 1;

TEST(a_handle_is_stale_once_it_has_been_updated)
{
    ints array = ints_new(100, 0), copy = array;
    assert_ok(ints_update(&array, 0, 1));
    assert_caught(ints_get(copy, 0), "pfa_get", UPDATED);
    assert_non_null(strstr(message, "made by pfa_new in "));
    assert_non_null(strstr(message, "updated by pfa_update in "));
    assert_caught(assert_ok(ints_update(&copy, 0, 2)), "pfa_update", UPDATED);
    assert_caught(ints_release(copy), "pfa_release", UPDATED);
    assert_int_equal(ints_get(array, 0), 1);
    ints_release(array);
}

TEST(a_second_release_is_caught_and_harms_no_other_version)
{
    ints array = ints_new(100, 0), next = ints_set(array, 0, 1);
    ints_release(ints_retain(array));
    ints_release(array);
    assert_caught(ints_release(array), "pfa_release", "released a handle twice");
    assert_int_equal(ints_get(next, 0), 1);
    ints_release(next);
}

static void use_released(pfa_array stale, pfa_array *copy)
{
    int32_t out;
    pfa_array none = {0};
    assert_caught(assert_ok(pfa_get(stale, 0, &out)), "pfa_get", RELEASED);
    assert_caught(assert_ok(pfa_read(stale, 0, 1, &out)), "pfa_read", RELEASED);
    assert_caught(assert_ok(pfa_read_with(copy, 0, 1, NULL, NULL)), "pfa_read_with", RELEASED);
    assert_caught(pfa_release(pfa_retain(stale)), "pfa_retain", RELEASED);
    assert_caught(pfa_release(pfa_set(stale, 0, &one)), "pfa_set", RELEASED);
    assert_caught(pfa_release(pfa_copy(stale)), "pfa_copy", RELEASED);
    assert_caught(pfa_release(pfa_slice(stale, 0, 1)), "pfa_slice", RELEASED);
    assert_caught(pfa_release(pfa_concat(none, stale)), "pfa_concat", RELEASED);
    assert_caught(pfa_is_leaf(stale), "pfa_is_leaf", RELEASED);
    assert_caught(pfa_type_of(stale), "pfa_type_of", RELEASED);
    assert_caught(assert_ok(pfa_diff(none, stale, NULL, NULL)), "pfa_diff", RELEASED);
    assert_caught(assert_ok(pfa_equal(stale, none, NULL)), "pfa_equal", RELEASED);
    assert_caught(assert_ok(pfa_inspect(stale, NULL)), "pfa_inspect", RELEASED);
    assert_caught(assert_ok(pfa_trace(stale, 1, NULL, NULL)), "pfa_trace", RELEASED);
    assert_caught(assert_ok(ints_push(&(ints){stale}, 1)), "pfa_push", RELEASED);
    assert_caught(assert_ok(ints_pop(&(ints){stale}, NULL)), "pfa_pop", RELEASED);
    assert_caught(assert_ok(pfa_update(copy, 0, &one)), "pfa_update", RELEASED);
    assert_caught(pfa_release(pfa_parallel_copy(stale)), "pfa_parallel_copy", RELEASED);
    assert_caught(pfa_release(pfa_parallel_sort(stale, NULL, NULL)), "pfa_parallel_sort", RELEASED);
    assert_caught(assert_ok(pfa_cell_store(NULL, stale)), "pfa_cell_store", RELEASED);
    assert_caught(pfa_cell_free(pfa_cell_new(stale)), "pfa_cell_new", RELEASED);
}

TEST(every_call_refuses_a_released_handle_by_name)
{
    ints array = ints_new(1 << 20, 0);
    ints_release(array);
    pfa_trim();
    assert_caught(ints_get(array, (1 << 20) - 1), "pfa_get", RELEASED);
    use_released(array.raw, &array.raw);
}

TEST(a_handle_stays_stale_after_its_record_is_used_again)
{
    ints stale = ints_new(1, 0), live = ints_copy(stale);
    ints_release(stale);
    for (int k = 0; k < 100000 && live.raw.private_word != stale.raw.private_word; k++)
        assert_ok(ints_update(&live, 0, k));
    assert_int_equal(live.raw.private_word, stale.raw.private_word);
    assert_caught(ints_get(stale, 0), "pfa_get", "updated or released earlier");
    ints_release(live);
}

/* ---- Collections ---- */

TEST(a_collection_refuses_a_released_handle_by_its_own_name)
{
    ages map = ages_new();
    marks set = marks_new();
    pfa_unionfind sets = pfa_unionfind_new(9);
    ages_release(map);
    marks_release(set);
    pfa_unionfind_release(sets);
    assert_caught(ages_count(map), "pfa_hashmap_count", RELEASED);
    assert_caught(assert_ok(ages_insert(&map, 1, 1)), "pfa_hashmap_insert", RELEASED);
    assert_caught(assert_ok(ages_reserve(&map, 99)), "pfa_hashmap_reserve", RELEASED);
    assert_caught(ages_release(ages_removed(map, 1)), "pfa_hashmap_removed", RELEASED);
    assert_caught(marks_release(marks_inserted(set, 1)), "pfa_hashset_inserted", RELEASED);
    assert_caught(assert_ok(marks_reserve(&set, 99)), "pfa_hashset_reserve", RELEASED);
    assert_caught(assert_ok(marks_equal((marks){{0}}, set, NULL)), "pfa_hashset_equal", RELEASED);
    assert_caught(pfa_unionfind_count(sets), "pfa_unionfind_count", RELEASED);
    assert_caught(pfa_unionfind_release(sets), "pfa_unionfind_release", "released a handle twice");
    assert_caught(ages_release(map), "pfa_release", "released a handle twice");
}

static bool catch_when_told(const void *key, const void *in_a, const void *in_b, void *stale)
{
    (void)key, (void)in_a, (void)in_b;
    assert_caught(ints_get(*(ints *)stale, 0), "pfa_get", RELEASED);
    return true;
}

static pfa_status catch_when_updating(void *value, void *stale)
{
    assert_caught(assert_ok(pfa_get(*(pfa_array *)stale, 0, value)), "pfa_get", RELEASED);
    return PFA_OK;
}

TEST(a_callback_keeps_the_names_of_its_own_calls)
{
    ints stale = ints_new(1, 0);
    ints_release(stale);
    ages map = ages_inserted((ages){{0}}, 1, 1), before = map;
    assert_ok(ages_diff(map, (ages){{0}}, catch_when_told, &stale));
    assert_ok(ages_update_with(&map, 1, catch_when_updating, &stale));
    assert_caught(ages_count(before), "pfa_hashmap_count", "updated by pfa_hashmap_update_with");
    ages_release(map);
}

/* ---- Loans ---- */

static rows new_grid(void)
{
    ints row = ints_new(100, 0);
    rows grid = rows_new(30, row);
    ints_release(row);
    return grid;
}

static void write_borrowed(pfa_array *row)
{
    assert_caught(assert_ok(pfa_update(row, 0, &one)), "pfa_update", BORROWED);
    assert_caught(assert_ok(pfa_push(row, &one)), "pfa_push", BORROWED);
    assert_caught(assert_ok(pfa_pop(row, NULL)), "pfa_pop", BORROWED);
    assert_caught(assert_ok(pfa_write(row, 0, 1, &one)), "pfa_write", BORROWED);
    assert_caught(assert_ok(pfa_scatter(row, 1, &(size_t){0}, &one)), "pfa_scatter", BORROWED);
    assert_caught(assert_ok(pfa_resize(row, 1, NULL)), "pfa_resize", BORROWED);
    assert_caught(assert_ok(pfa_splice(row, 0, 1, 0, NULL)), "pfa_splice", BORROWED);
    assert_caught(assert_ok(pfa_update_with(row, 0, NULL, NULL)), "pfa_update_with", BORROWED);
    assert_caught(assert_ok(pfa_read_with(row, 0, 1, NULL, NULL)), "pfa_read_with", BORROWED);
    assert_caught(assert_ok(pfa_compact(row)), "pfa_compact", BORROWED);
    assert_caught(pfa_release(*row), "pfa_release", BORROWED);
}

TEST(a_row_on_loan_cannot_be_updated_or_released)
{
    rows grid = new_grid();
    ints row = rows_get(grid, 3);
    write_borrowed(&row.raw);
    assert_int_equal(ints_get(row, 0), 0);
    assert_ptr_equal(pfa_type_of(grid.raw), rows_type());
    rows_release(grid);
    assert_caught(ints_get(row, 0), "pfa_get", RELEASED);
}

TEST(a_row_that_is_gone_names_the_call_that_dropped_it)
{
    ints row = ints_new(1, 0);
    rows grid = rows_new(1, row);
    ints_release(row);
    assert_ok(rows_update(&grid, 0, (ints){{0}}));
    assert_caught(ints_get(row, 0), "pfa_get", "dropped from its array by pfa_update in ");
    rows_release(grid);
}

TEST(a_mistake_that_used_up_another_handle_is_named_when_that_is_missed)
{
    ints row = ints_new(1, 0);
    rows grid = rows_new(1, row);
    ints borrowed = rows_get(grid, 0);
    assert_ok(ints_push(&borrowed, 1));
    assert_caught(ints_release(row), "pfa_release", "given up by pfa_push in ");
    ints_release(borrowed);
    rows_release(grid);
}

static void assert_on_loan(ints row)
{
    assert_caught(assert_ok(ints_update(&(ints){row.raw}, 0, 1)), "pfa_update", BORROWED);
}

static pfa_status update_row(void *row, void *unused)
{
    (void)unused;
    return ints_update(row, 0, 5);
}

TEST(a_row_may_be_updated_once_it_is_retained_popped_or_handed_to_a_callback)
{
    rows grid = new_grid();
    ints row = ints_retain(rows_get(grid, 3));
    assert_ok(ints_update(&row, 0, 1));
    assert_ok(rows_update(&grid, 3, row));
    ints_release(row);
    assert_on_loan(rows_get(grid, 3));

    assert_ok(rows_pop(&grid, &row));
    assert_ok(ints_update(&row, 0, 2));
    ints_release(row);

    for (int shared = 0; shared < 2; shared++) {
        rows snapshot = shared ? rows_retain(grid) : (rows){{0}};
        assert_ok(pfa_update_with(&grid.raw, 3, update_row, NULL));
        assert_on_loan(rows_get(grid, 3));
        assert_non_null(strstr(message, "given up by pfa_update_with in "));
        rows_release(snapshot);
    }
    assert_int_equal(ints_get(rows_get(grid, 3), 0), 5);
    rows_release(grid);
}

static pfa_status make_rows(void *out, size_t first, size_t count, void *context)
{
    (void)first, (void)context;
    for (size_t k = 0; k < count; k++)
        ((ints *)out)[k] = ints_new(1, 0);
    return PFA_OK;
}

TEST(rows_that_a_parallel_operation_took_over_are_on_loan)
{
    rows grid = {pfa_parallel_tabulate(rows_type(), 50, make_rows, NULL)};
    assert_on_loan(rows_get(grid, 49));
    rows_release(grid);
}

TEST(the_version_in_a_cell_is_on_loan)
{
    ints array = ints_new(100, 0);
    pfa_cell *cell = pfa_cell_new(array.raw);
    ints_release(array);
    assert_on_loan(array);
    ints loaded = {pfa_cell_load(cell)};
    assert_ok(ints_update(&loaded, 0, 1));
    assert_ok(pfa_cell_store(cell, loaded.raw));
    ints_release(loaded);
    assert_on_loan(loaded);
    pfa_cell_free(cell);
}

/* An element with a row inside it, whose retain hook also takes a snapshot for the program. */
struct tagged {
    int64_t tag;
    ints row;
};

static ints bystander, snapshot;

static void retain_tagged(const void *element, void *context)
{
    pfa_nested_retain(&((const struct tagged *)element)->row, context);
    ints_release(snapshot);
    snapshot = ints_retain(bystander);
}

static void release_tagged(const void *element, void *context)
{
    (void)context;
    ints_release(((const struct tagged *)element)->row);
}

PFA_DEFINE_OWNED(table, struct tagged, retain_tagged, release_tagged);

TEST(only_the_handles_inside_an_element_belong_to_its_array)
{
    bystander = ints_new(1, 0);
    ints row = ints_new(1, 0);
    table tags = {{0}};
    assert_ok(table_push(&tags, (struct tagged){1, row}));
    assert_ok(table_push(&tags, (struct tagged){2, row}));
    ints_release(row);
    assert_on_loan(table_get(tags, 1).row);
    ints_release(bystander);
    assert_ok(ints_update(&snapshot, 0, 1));
    ints_release(snapshot);
    table_release(tags);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(a_handle_is_stale_once_it_has_been_updated),
        cmocka_unit_test(a_second_release_is_caught_and_harms_no_other_version),
        cmocka_unit_test(every_call_refuses_a_released_handle_by_name),
        cmocka_unit_test(a_handle_stays_stale_after_its_record_is_used_again),
        cmocka_unit_test(a_collection_refuses_a_released_handle_by_its_own_name),
        cmocka_unit_test(a_callback_keeps_the_names_of_its_own_calls),
        cmocka_unit_test(a_row_on_loan_cannot_be_updated_or_released),
        cmocka_unit_test(a_row_that_is_gone_names_the_call_that_dropped_it),
        cmocka_unit_test(a_mistake_that_used_up_another_handle_is_named_when_that_is_missed),
        cmocka_unit_test(a_row_may_be_updated_once_it_is_retained_popped_or_handed_to_a_callback),
        cmocka_unit_test(rows_that_a_parallel_operation_took_over_are_on_loan),
        cmocka_unit_test(the_version_in_a_cell_is_on_loan),
        cmocka_unit_test(only_the_handles_inside_an_element_belong_to_its_array),
    };
    /* With no addr2line to be found, the messages come quickly. test_programs.py checks lines. */
    setenv("PATH", "/nonexistent", 1);
    return pfa_check_enable() != PFA_OK || cmocka_run_group_tests(tests, NULL, NULL);
}
