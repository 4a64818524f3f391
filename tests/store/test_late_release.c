/* A release that is held up after its version is dead, and before it gives back its reference.
 * Meanwhile a rewind cuts that version off, so its length no longer describes the store. */
#include "store/handle.h"
#include "support/test.h"

#define CAPACITY 40U

static long held;

static void count_up(const void *element, void *context)
{
    (void)element, (void)context;
    held++;
}

static void count_down(const void *element, void *context)
{
    (void)element, (void)context;
    held--;
}

static const pfa_type counted = {.size = 1, .retain = count_up, .release = count_down};

static pfa_array with_space(size_t length)
{
    held = 0;
    pfa_array array = pfa_new(&counted, CAPACITY, "a");
    assert_ok(pfa_resize(&array, length, NULL));
    return array;
}

static pfa_array extended(pfa_array array)
{
    pfa_array longer = pfa_retain(array);
    assert_ok(pfa_resize(&longer, pfa_length(array) + 2, "b"));
    assert_ptr_equal(store_of(longer), store_of(array));
    return longer;
}

/* The first half of pfa_handle_release, for an only handle. Returns the references owed. */
static uint32_t begin_release(pfa_array array)
{
    bool was_leaf = is_leaf(array);
    *handles_of(store_of(array), version_of(array)) = 0;
    return 1 + (was_leaf ? head_abandon(store_of(array), version_of(array)) : 0);
}

static void end_last_release(pfa_array array, uint32_t owed)
{
    assert_int_equal(store_of(array)->rewinds, 1);
    store_unreference(store_of(array), owed, length_of(array));
    assert_int_equal(held, 0);
}

TEST(a_version_that_a_write_cut_off_releases_each_element_once)
{
    for (size_t length = 0; length <= 20; length += 20) {
        pfa_array shorter = with_space(length), late = extended(shorter);
        uint32_t owed = begin_release(late);
        assert_ok(pfa_push(&shorter, "c"));
        pfa_release(shorter);
        end_last_release(late, owed);
    }
}

/* With a length of 0, this leaves no slot in use. */
TEST(a_version_that_a_rebase_cut_off_releases_each_element_once)
{
    for (size_t length = 0; length <= 20; length += 20) {
        pfa_array shorter = with_space(length), late = extended(shorter), leaf = extended(late);
        uint32_t owed = begin_release(late);
        assert_ok(pfa_resize(&leaf, (size_t)2 * CAPACITY, "c"));
        pfa_release(leaf);
        pfa_release(shorter);
        end_last_release(late, owed);
    }
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(a_version_that_a_write_cut_off_releases_each_element_once),
        cmocka_unit_test(a_version_that_a_rebase_cut_off_releases_each_element_once),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
