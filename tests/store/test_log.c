/* The logs' skips, which no answer depends on: only the number of steps does. */
#include "store/handle.h"
#include "store/log.h"
#include "support/ints.h"

/* The links that log_search follows for `version`. */
static size_t steps_to(const struct history *history, uint32_t version, uint32_t index)
{
    size_t steps = 0;
    for (uint32_t entry = history->logs[index]; entry > version; steps++) {
        uint64_t link = history->links[entry & history->mask];
        entry = link_skip(link) > version ? link_skip(link) : link_previous(link);
    }
    return steps;
}

static void assert_searches_are_logarithmic(ints array, size_t at_least)
{
    const struct history *history = store_of(array.raw)->history;
    uint32_t top = version_of(array.raw);
    assert_true(top - history->floor >= at_least);
    assert_true(top - history->filed <= TAIL);
    size_t worst = 0;
    for (uint32_t version = history->floor; version < top; version++)
        worst = max_size(worst, steps_to(history, version, 0));
    assert_in_range(worst, 1, 3 * floor_log2(top - history->floor));
}

static void write_index_zero(ints *array, size_t times)
{
    for (size_t k = 0; k < times; k++)
        if (ints_update(array, 0, (int32_t)k) != PFA_OK)
            fail();
}

TEST(a_long_log_is_searched_in_logarithmic_steps)
{
    ints old = counting(100000);
    ints array = ints_retain(old);
    write_index_zero(&array, 100000);
    assert_searches_are_logarithmic(array, 100000);
    assert_int_equal(ints_get(old, 0), 0);
    ints_release(array);
    ints_release(old);
}

TEST(a_log_stays_balanced_as_the_floor_rises_and_rewinds_cut_it)
{
    uint64_t random = test_seed();
    ints array = counting(20000);
    ints window[4] = {0};
    for (size_t k = 0; k < 100; k++) {
        ints_release(window[k % 4]);
        window[k % 4] = ints_retain(array);
        ints abandoned = ints_retain(array);
        write_index_zero(&abandoned, random_below(&random, 3000));
        ints_release(abandoned);
        write_index_zero(&array, 1000 + random_below(&random, 2000));
        assert_searches_are_logarithmic(array, 1000);
    }
    assert_int_equal(info_of(array.raw).copies, 0);
    for (size_t k = 0; k < 4; k++)
        ints_release(window[k]);
    ints_release(array);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(a_long_log_is_searched_in_logarithmic_steps),
        cmocka_unit_test(a_log_stays_balanced_as_the_floor_rises_and_rewinds_cut_it),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
