/* Elements that own something, arrays above all. */
#include <pthread.h>
#include <stdlib.h>

#include "support/heap.h"
#include "support/ints.h"

/* A counted box, which may hold the only reference to another. */
typedef struct box {
    size_t references;
    struct box *inner[2];
} box;

static size_t live_boxes;

static box *box_new(void)
{
    box *made = calloc(1, sizeof *made);
    assert_non_null(made);
    made->references = 1;
    live_boxes++;
    return made;
}

static void box_retain(const void *element, void *context)
{
    (void)context;
    (*(box *const *)element)->references++;
}

static void box_release(const void *element, void *context)
{
    box *owned = *(box *const *)element;
    if (!owned || --owned->references > 0)
        return;
    box_release(&owned->inner[0], context);
    box_release(&owned->inner[1], context);
    live_boxes--;
    free(owned);
}

PFA_DEFINE_OWNED(boxes, box *, box_retain, box_release);
PFA_DEFINE_OWNED(rows, ints, pfa_nested_retain, pfa_nested_release);
PFA_DEFINE_OWNED(nest, pfa_array, pfa_nested_retain, pfa_nested_release);

static void put_new_box(boxes *array, size_t index)
{
    box *made = box_new();
    assert_ok(index < boxes_length(*array) ? boxes_update(array, index, made)
                                           : boxes_push(array, made));
    box_release(&made, NULL);
}

static boxes distinct_boxes(size_t length)
{
    boxes array = {0};
    for (size_t index = 0; index < length; index++)
        put_new_box(&array, index);
    return array;
}

TEST(the_only_handle_releases_displaced_elements_and_history_at_once)
{
    boxes array = distinct_boxes(50);
    put_new_box(&array, 3);
    assert_int_equal(live_boxes, 50);

    boxes snapshot = boxes_retain(array);
    put_new_box(&array, 3);
    assert_ok(boxes_pop(&array, NULL));
    assert_int_equal(live_boxes, 51);
    boxes_release(snapshot);
    put_new_box(&array, 4);
    assert_int_equal(live_boxes, 49);

    boxes newer = boxes_retain(array);
    put_new_box(&newer, 5);
    put_new_box(&newer, 49);
    boxes_release(newer);
    assert_ok(boxes_pop(&array, NULL));
    assert_int_equal(live_boxes, 48);
    boxes_release(array);
    assert_int_equal(live_boxes, 0);
}

TEST(pop_hands_its_element_over)
{
    for (int shared = 0; shared < 2; shared++) {
        boxes array = distinct_boxes(30);
        boxes snapshot = shared ? boxes_retain(array) : (boxes){0};
        box *last = NULL;
        assert_ok(boxes_pop(&array, &last));
        boxes_release(array);
        boxes_release(snapshot);
        assert_int_equal(live_boxes, 1);
        box_release(&last, NULL);
        assert_int_equal(live_boxes, 0);
    }
}

TEST(a_sliding_window_releases_old_elements_as_it_goes)
{
    boxes array = distinct_boxes(1000);
    for (size_t k = 0; k < 5000; k++) {
        boxes snapshot = boxes_retain(array);
        put_new_box(&array, k % 7);
        boxes_release(snapshot);
        assert_true(live_boxes < 1100);
    }
    boxes_release(array);
    assert_int_equal(live_boxes, 0);
}

TEST(a_value_may_lie_inside_the_element_that_it_displaces)
{
    boxes array = distinct_boxes(3);
    box *outer = boxes_get(array, 0);
    box *left = outer->inner[0] = box_new();
    box *right = outer->inner[1] = box_new();
    assert_ok(pfa_write(&array.raw, 0, 2, outer->inner));
    assert_true(boxes_get(array, 0) == left && boxes_get(array, 1) == right);

    box *innermost = left->inner[0] = box_new();
    assert_ok(pfa_update(&array.raw, 0, &left->inner[0]));
    assert_ok(boxes_update(&array, 0, boxes_get(array, 0)));
    assert_ok(boxes_push(&array, boxes_get(array, 0)));
    assert_true(boxes_get(array, 3) == innermost && innermost->references == 2);
    boxes_release(array);
    assert_int_equal(live_boxes, 0);
}

/* An element that, when first retained, takes a snapshot of its own container. */
static ints *container;
static ints snapshot_from_hook;

static void retain_container(const void *element, void *context)
{
    (void)element, (void)context;
    if (container)
        snapshot_from_hook = ints_retain(*container);
    container = NULL;
}

static void release_nothing(const void *element, void *context)
{
    (void)element, (void)context;
}

TEST(a_retain_hook_may_retain_the_array_being_updated)
{
    pfa_type type = {.size = 4, .retain = retain_container, .release = release_nothing};
    ints array = counting_with(&type, 40);
    container = &array;
    assert_ok(ints_update(&array, 9, -1));
    assert_int_equal(ints_get(array, 9), -1);
    assert_int_equal(ints_get(snapshot_from_hook, 9), 9);
    ints_release(snapshot_from_hook);
    ints_release(array);
}

static pfa_status negate_at(void *row, void *index)
{
    return ints_update(row, *(size_t *)index, -1);
}

static rows table_of(size_t height, size_t width)
{
    rows table = {0};
    for (size_t k = 0; k < height; k++) {
        ints row = counting(width);
        assert_ok(rows_push(&table, row));
        ints_release(row);
    }
    return table;
}

TEST(update_with_writes_an_unshared_row_in_place_and_spares_a_snapshot)
{
    rows table = table_of(20, 100);
    assert_ok(pfa_update_with(&table.raw, 2, negate_at, &(size_t){5}));
    assert_int_equal(ints_get(rows_get(table, 2), 5), -1);
    assert_int_equal(info_of(rows_get(table, 2).raw).history_bytes, 0);

    rows snapshot = rows_retain(table);
    assert_ok(pfa_update_with(&table.raw, 2, negate_at, &(size_t){6}));
    assert_int_equal(ints_get(rows_get(table, 2), 6), -1);
    assert_int_equal(ints_get(rows_get(snapshot, 2), 6), 6);
    assert_int_equal(info_of(rows_get(table, 2).raw).copies, 0);
    rows_release(snapshot);
    rows_release(table);
}

TEST(backtracking_through_update_with_copies_no_row)
{
    rows table = table_of(20, 100);
    for (size_t k = 0; k < 10; k++) {
        rows attempt = rows_retain(table);
        assert_ok(pfa_update_with(&attempt.raw, 2, negate_at, &k));
        assert_int_equal(info_of(rows_get(attempt, 2).raw).copies, 0);
        assert_int_equal(ints_get(rows_get(attempt, 2), 0), k == 0 ? -1 : 0);
        rows_release(attempt);
    }
    rows_release(table);
}

TEST(a_failed_update_with_changes_nothing)
{
    for (int shared = 0; shared < 2; shared++) {
        rows table = table_of(20, 100);
        rows snapshot = shared ? rows_retain(table) : (rows){0};
        assert_status(pfa_update_with(&table.raw, 2, negate_at, &(size_t){100}), PFA_ERANGE);
        assert_true(rows_is_leaf(table));
        assert_int_equal(ints_get(rows_get(table, 2), 99), 99);
        rows_release(snapshot);
        rows_release(table);
    }
}

TEST(an_array_may_hold_a_copy_of_itself)
{
    struct heap heap;
    heap_init(&heap);
    pfa_type type = *nest_type();
    type.allocator = &heap.allocator;
    nest array = {pfa_new(&type, 30, &(pfa_array){0})};
    for (size_t k = 0; k < 30; k++) {
        nest copy = nest_copy(array);
        assert_ok(nest_update(&array, k, copy.raw));
        nest_release(copy);
    }
    assert_int_equal(pfa_length(nest_get((nest){nest_get(array, 29)}, 28)), 30);
    nest_release(array);
    assert_int_equal(heap.bytes, 0);
}

static void *release_array(void *array)
{
    pfa_release(*(pfa_array *)array);
    return NULL;
}

TEST(a_million_nested_arrays_are_released_on_a_small_stack)
{
    struct heap heap;
    heap_init(&heap);
    pfa_type type = *nest_type();
    type.allocator = &heap.allocator;
    pfa_array chain = {0};
    for (size_t depth = 0; depth < 1000000; depth++) {
        pfa_array outer = pfa_new(&type, 1, &chain);
        pfa_release(chain);
        chain = outer;
    }
    assert_true(heap.bytes > 1000000);

    pthread_attr_t attributes;
    pthread_t thread;
    pthread_attr_init(&attributes);
    pthread_attr_setstacksize(&attributes, 256 * 1024);
    assert_int_equal(pthread_create(&thread, &attributes, release_array, &chain), 0);
    pthread_join(thread, NULL);
    pthread_attr_destroy(&attributes);
    assert_int_equal(heap.bytes, 0);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(the_only_handle_releases_displaced_elements_and_history_at_once),
        cmocka_unit_test(pop_hands_its_element_over),
        cmocka_unit_test(a_sliding_window_releases_old_elements_as_it_goes),
        cmocka_unit_test(a_value_may_lie_inside_the_element_that_it_displaces),
        cmocka_unit_test(a_retain_hook_may_retain_the_array_being_updated),
        cmocka_unit_test(update_with_writes_an_unshared_row_in_place_and_spares_a_snapshot),
        cmocka_unit_test(backtracking_through_update_with_copies_no_row),
        cmocka_unit_test(a_failed_update_with_changes_nothing),
        cmocka_unit_test(an_array_may_hold_a_copy_of_itself),
        cmocka_unit_test(a_million_nested_arrays_are_released_on_a_small_stack),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
