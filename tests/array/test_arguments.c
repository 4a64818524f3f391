/* Edges of the interface: what is refused, and what a refusal leaves alone. */
#include <signal.h>
#include <stdio.h>
#include <string.h>
#include <sys/wait.h>
#include <unistd.h>

#include "support/heap.h"
#include "support/ints.h"

static const int32_t seven = 7;

static bool count_differences(size_t index, const void *in_a, const void *in_b, void *count)
{
    (void)index, (void)in_a, (void)in_b;
    ++*(size_t *)count;
    return true;
}

static pfa_status leave_element(void *element, void *context)
{
    (void)element, (void)context;
    return PFA_OK;
}

static pfa_status refuse_block(const void *items, size_t first, size_t count, void *context)
{
    (void)items, (void)first, (void)count, (void)context;
    return PFA_ECANCELED;
}

static void no_hook(const void *element, void *context)
{
    (void)element, (void)context;
}

static void no_visit(void *element, void *context)
{
    (void)element, (void)context;
}

static void assert_index_refused(ints *array, size_t index, pfa_status expected)
{
    int32_t out = -1;
    assert_status(pfa_get(array->raw, index, &out), expected);
    assert_status(pfa_read(array->raw, index, 1, &out), expected);
    assert_int_equal(out, -1);
    assert_status(pfa_read_with(&array->raw, index, 1, refuse_block, NULL), expected);
    assert_status(ints_error(ints_set(*array, index, 7)), expected);
    assert_status(ints_update(array, index, 7), expected);
    assert_status(pfa_update(&array->raw, index, &seven), expected);
    assert_status(pfa_update_with(&array->raw, index, leave_element, NULL), expected);
    assert_status(pfa_write(&array->raw, index, 1, &seven), expected);
    assert_status(pfa_scatter(&array->raw, 2, (size_t[]){0, index}, (int32_t[]){7, 7}), expected);
    assert_status(pfa_splice(&array->raw, index, 1, 1, &seven), expected);
    assert_status(pfa_error(pfa_slice(array->raw, index, 1)), expected);
}

static void assert_bad_indices_refused(ints *array)
{
    size_t bad[] = {ints_length(*array), (size_t)1 << 32, ((size_t)1 << 32) + 1, SIZE_MAX};
    bool was_leaf = ints_is_leaf(*array);
    for (size_t k = 0; k < sizeof bad / sizeof *bad; k++)
        assert_index_refused(array, bad[k], PFA_ERANGE);
    assert_true(ints_is_leaf(*array) == was_leaf);
}

TEST(bad_indices_are_refused_in_every_state)
{
    size_t lengths[] = {0, 1, 2, 100};
    for (size_t k = 0; k < sizeof lengths / sizeof *lengths; k++) {
        ints array = counting(lengths[k]);
        assert_bad_indices_refused(&array);
        if (lengths[k] > 0) {
            ints next = ints_set(array, 0, -1);
            assert_bad_indices_refused(&array);
            assert_bad_indices_refused(&next);
            assert_int_equal(ints_get(array, 0), 0);
            assert_int_equal(ints_get(next, 0), -1);
            ints_release(next);
        }
        ints_release(array);
    }
}

TEST(ranges_that_wrap_round_are_refused)
{
    ints array = counting(3);
    int32_t out[3] = {0};
    assert_status(pfa_read(array.raw, 1, SIZE_MAX, out), PFA_ERANGE);
    assert_status(pfa_read(array.raw, 4, 0, out), PFA_ERANGE);
    assert_ok(pfa_read(array.raw, 3, 0, NULL));
    assert_status(pfa_write(&array.raw, 2, SIZE_MAX, out), PFA_ERANGE);
    assert_status(pfa_splice(&array.raw, 2, SIZE_MAX, 0, NULL), PFA_ERANGE);
    assert_status(pfa_error(pfa_slice(array.raw, SIZE_MAX, 2)), PFA_ERANGE);
    assert_holds(array, 0, 1, 2);
    ints_release(array);
}

TEST(sizes_past_the_limits_are_refused_before_allocating)
{
    struct heap heap;
    heap_init(&heap);
    pfa_type type = {.size = 4, .allocator = &heap.allocator};
    ints array = counting_with(&type, 3);
    size_t allocated = heap.allocated;

    size_t lengths[] = {PFA_MAX_LENGTH + 1, ((size_t)1 << 32) + 1, SIZE_MAX / 4 + 2, SIZE_MAX};
    for (size_t k = 0; k < sizeof lengths / sizeof *lengths; k++) {
        assert_status(pfa_error(pfa_new(&type, lengths[k], NULL)), PFA_ETOOBIG);
        assert_status(pfa_error(pfa_from(&type, lengths[k], &seven)), PFA_ETOOBIG);
        assert_status(pfa_resize(&array.raw, lengths[k], NULL), PFA_ETOOBIG);
        assert_status(pfa_splice(&array.raw, 0, 0, lengths[k], &seven), PFA_ETOOBIG);
        assert_status(pfa_scatter(&array.raw, lengths[k], lengths, &seven), PFA_ETOOBIG);
    }
    pfa_type wide = {.size = (size_t)1 << 40, .allocator = &heap.allocator};
    assert_status(pfa_error(pfa_new(&wide, 65, NULL)), PFA_ETOOBIG);
    assert_status(pfa_error(pfa_new(&wide, (size_t)1 << 24, NULL)), PFA_ETOOBIG);
    wide.size = SIZE_MAX;
    assert_status(pfa_error(pfa_new(&wide, 0, NULL)), PFA_ETOOBIG);
    assert_int_equal(heap.allocated, allocated);

    heap_fail_after(&heap, 0);
    assert_status(pfa_error(pfa_new(&type, PFA_MAX_LENGTH, NULL)), PFA_ENOMEM);
    assert_holds(array, 0, 1, 2);
    ints_release(array);
}

TEST(malformed_types_are_refused)
{
    const pfa_type types[] = {
        {.size = 0},
        {.size = 12, .align = 3},
        {.size = 4, .align = 8},
        {.size = 2 * PFA_MAX_ALIGN, .align = 2 * PFA_MAX_ALIGN},
        {.size = 4, .retain = no_hook},
        {.size = 4, .release = no_hook},
        {.size = 4, .allocator = &(pfa_allocator){0}},
    };
    for (size_t k = 0; k < sizeof types / sizeof *types; k++) {
        assert_status(pfa_error(pfa_new(&types[k], 0, NULL)), PFA_EINVAL);
        assert_status(pfa_error(pfa_from(&types[k], 1, &seven)), PFA_EINVAL);
    }
    assert_status(pfa_error(pfa_new(NULL, 1, &seven)), PFA_EINVAL);
    assert_status(pfa_error(pfa_from(NULL, 1, &seven)), PFA_EINVAL);
}

TEST(missing_pointers_are_refused)
{
    ints base = counting(100);
    ints array = ints_set(base, 1, 1);
    pfa_array *raw = &array.raw;
    pfa_status statuses[] = {
        pfa_error(pfa_from(ints_type(), 1, NULL)),
        pfa_get(*raw, 0, NULL),
        pfa_read(*raw, 0, 1, NULL),
        pfa_read_with(raw, 0, 1, NULL, NULL),
        pfa_read_with(NULL, 0, 1, refuse_block, NULL),
        pfa_error(pfa_set(*raw, 0, NULL)),
        pfa_update(raw, 0, NULL),
        pfa_update(NULL, 0, &seven),
        pfa_push(raw, NULL),
        pfa_push(NULL, &seven),
        pfa_pop(NULL, NULL),
        pfa_write(raw, 0, 1, NULL),
        pfa_write(NULL, 0, 1, &seven),
        pfa_scatter(raw, 1, NULL, &seven),
        pfa_scatter(raw, 1, (size_t[]){0}, NULL),
        pfa_scatter(NULL, 0, NULL, NULL),
        pfa_splice(raw, 0, 0, 1, NULL),
        pfa_splice(NULL, 0, 0, 0, NULL),
        pfa_resize(NULL, 0, NULL),
        pfa_update_with(raw, 0, NULL, NULL),
        pfa_update_with(NULL, 0, leave_element, NULL),
        pfa_compact(NULL),
        pfa_diff(*raw, *raw, NULL, NULL),
        pfa_equal(*raw, *raw, NULL),
        pfa_inspect(*raw, NULL),
        pfa_trace(*raw, 1, NULL, NULL),
        pfa_trace(*raw, 0, no_visit, NULL),
    };
    for (size_t k = 0; k < sizeof statuses / sizeof *statuses; k++)
        if (statuses[k] != PFA_EINVAL)
            fail_msg("call %zu gave: %s", k, pfa_strerror(statuses[k]));
    assert_true(ints_is_leaf(array));
    ints_release(array);
    ints_release(base);
}

TEST(a_missing_fill_is_zero_bytes_unless_there_are_hooks)
{
    struct heap heap;
    heap_init(&heap);
    pfa_type type = {.size = 4, .allocator = &heap.allocator};
    ints array = {pfa_new(&type, 2, NULL)};
    assert_ok(pfa_resize(&array.raw, 3, &seven));
    assert_ok(pfa_resize(&array.raw, 5, NULL));
    assert_holds(array, 0, 0, 7, 0, 0);
    ints_release(array);

    pfa_type hooked = {.size = 4, .retain = no_hook, .release = no_hook};
    assert_status(pfa_error(pfa_new(&hooked, 1, NULL)), PFA_EINVAL);
    pfa_array empty = pfa_new(&hooked, 0, NULL);
    assert_status(pfa_resize(&empty, 1, NULL), PFA_EINVAL);
    assert_ok(pfa_resize(&empty, 1, &seven));
    pfa_release(empty);
}

TEST(a_program_can_make_a_failed_handle)
{
    pfa_array failed = pfa_failure(PFA_ECANCELED);
    assert_int_equal(pfa_error(failed), PFA_ECANCELED);
    assert_int_equal(pfa_length(failed), 0);
    assert_int_equal(pfa_error(pfa_copy(failed)), PFA_ECANCELED);
    pfa_release(failed);

    ints empty = {pfa_failure(PFA_OK)};
    assert_ok(ints_push(&empty, 1));
    ints_release(empty);
}

TEST(a_failed_handle_fails_every_call_with_its_status)
{
    ints good = counting(1);
    ints bad = ints_new(SIZE_MAX, 0);
    pfa_array *raw = &bad.raw;
    pfa_status statuses[] = {
        ints_push(&bad, 1),
        pfa_push(raw, &seven),
        ints_pop(&bad, NULL),
        pfa_pop(raw, NULL),
        pfa_read(*raw, 0, 0, NULL),
        pfa_write(raw, 0, 0, NULL),
        pfa_scatter(raw, 0, NULL, NULL),
        pfa_resize(raw, 0, NULL),
        pfa_compact(raw),
        pfa_error(pfa_copy(*raw)),
        pfa_error(pfa_retain(*raw)),
        pfa_error(pfa_concat(*raw, good.raw)),
        pfa_error(pfa_concat(good.raw, *raw)),
        pfa_diff(good.raw, *raw, count_differences, NULL),
        pfa_equal(*raw, good.raw, &(bool){false}),
        pfa_inspect(*raw, &(pfa_info){0}),
        pfa_trace(*raw, 1, no_visit, NULL),
    };
    for (size_t k = 0; k < sizeof statuses / sizeof *statuses; k++)
        if (statuses[k] != PFA_ETOOBIG)
            fail_msg("call %zu gave: %s", k, pfa_strerror(statuses[k]));
    assert_index_refused(&bad, 0, PFA_ETOOBIG);
    assert_int_equal(ints_length(bad), 0);
    assert_false(ints_is_leaf(bad));
    assert_null(pfa_type_of(*raw));
    ints_release(bad);
    ints_release(good);
}

TEST(the_zero_handle_is_an_empty_array_of_no_type)
{
    ints zero = {0};
    assert_ok(ints_error(zero));
    assert_bad_indices_refused(&zero);
    assert_status(ints_pop(&zero, NULL), PFA_ERANGE);
    assert_status(pfa_push(&zero.raw, &seven), PFA_EINVAL);
    assert_status(pfa_resize(&zero.raw, 1, &seven), PFA_EINVAL);
    assert_status(pfa_splice(&zero.raw, 0, 0, 1, &seven), PFA_EINVAL);
    assert_ok(pfa_resize(&zero.raw, 0, NULL));
    assert_ok(pfa_compact(&zero.raw));
    assert_ok(pfa_trace(zero.raw, 1, no_visit, NULL));
    assert_ok(ints_error(ints_copy(zero)));
    assert_int_equal(info_of(zero.raw).bytes, 0);
    ints_release(ints_retain(zero));

    ints two = counting(2);
    size_t differences = 0;
    assert_ok(pfa_diff(zero.raw, two.raw, count_differences, &differences));
    assert_ok(pfa_diff(two.raw, zero.raw, count_differences, &differences));
    assert_int_equal(differences, 4);
    ints joined = {pfa_concat(zero.raw, two.raw)};
    assert_holds(joined, 0, 1);

    assert_ok(ints_push(&zero, 5));
    assert_holds(zero, 5);
    ints_release(zero);
    ints_release(joined);
    ints_release(two);
}

TEST(mismatched_types_are_refused)
{
    ints array = counting(2);
    pfa_type wider = {.size = 8};
    pfa_type hooked = {.size = 4, .retain = no_hook, .release = no_hook};
    pfa_array wide = pfa_new(&wider, 0, NULL);
    pfa_array owning = pfa_new(&hooked, 2, &seven);
    assert_status(pfa_diff(array.raw, wide, count_differences, NULL), PFA_EINVAL);
    assert_status(pfa_equal(wide, array.raw, &(bool){false}), PFA_EINVAL);
    assert_status(pfa_error(pfa_concat(array.raw, wide)), PFA_EINVAL);
    assert_status(pfa_error(pfa_concat(array.raw, owning)), PFA_EINVAL);
    pfa_release(owning);
    pfa_release(wide);
    ints_release(array);
}

static jmp_buf after_panic;
static char panic_message[200];

static void escape(const char *message)
{
    strncpy(panic_message, message, sizeof panic_message - 1);
    longjmp(after_panic, 1);
}

static const char *panic_from_get(ints array, size_t index)
{
    assert_null(pfa_on_panic(escape));
    if (setjmp(after_panic) == 0)
        fail_msg("the get returned %d", ints_get(array, index));
    assert_true(pfa_on_panic(NULL) == escape);
    return panic_message;
}

TEST(a_bad_typed_get_goes_to_the_panic_handler)
{
    ints array = counting(3);
    assert_string_equal(panic_from_get(array, 3), "index 3 is out of range for length 3");
    assert_string_equal(panic_from_get(array, (size_t)1 << 32),
                        "index 4294967296 is out of range for length 3");
    assert_non_null(strstr(panic_from_get(ints_set(array, 9, 0), 0), pfa_strerror(PFA_ERANGE)));
    ints_release(array);
}

TEST(by_default_a_panic_prints_and_aborts)
{
    int ends[2];
    assert_int_equal(pipe(ends), 0);
    pid_t child = fork();
    if (child == 0) {
        dup2(ends[1], STDERR_FILENO);
        _exit(ints_get(counting(3), 12));
    }
    close(ends[1]);
    char text[200] = {0};
    assert_true(read(ends[0], text, sizeof text - 1) > 0);
    assert_string_equal(text, "pfarray: index 12 is out of range for length 3\n");
    int status = 0;
    waitpid(child, &status, 0);
    assert_true(WIFSIGNALED(status) && WTERMSIG(status) == SIGABRT);
    close(ends[0]);
}

TEST(statuses_and_the_version_have_names)
{
    for (int status = PFA_OK; status <= PFA_ENOTFOUND; status++)
        for (int other = status + 1; other <= PFA_ENOTFOUND + 1; other++)
            assert_string_not_equal(pfa_strerror((pfa_status)status),
                                    pfa_strerror((pfa_status)other));
    char dotted[32];
    int version = pfa_version_number();
    snprintf(dotted, sizeof dotted, "%d.%d.%d", version / 10000, version / 100 % 100,
             version % 100);
    assert_string_equal(pfa_version(), dotted);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(bad_indices_are_refused_in_every_state),
        cmocka_unit_test(ranges_that_wrap_round_are_refused),
        cmocka_unit_test(sizes_past_the_limits_are_refused_before_allocating),
        cmocka_unit_test(malformed_types_are_refused),
        cmocka_unit_test(missing_pointers_are_refused),
        cmocka_unit_test(a_missing_fill_is_zero_bytes_unless_there_are_hooks),
        cmocka_unit_test(a_program_can_make_a_failed_handle),
        cmocka_unit_test(a_failed_handle_fails_every_call_with_its_status),
        cmocka_unit_test(the_zero_handle_is_an_empty_array_of_no_type),
        cmocka_unit_test(mismatched_types_are_refused),
        cmocka_unit_test(a_bad_typed_get_goes_to_the_panic_handler),
        cmocka_unit_test(by_default_a_panic_prints_and_aborts),
        cmocka_unit_test(statuses_and_the_version_have_names),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
