/* The checkers and the shrinker, on histories that are known to be good or bad. */
#include <stdlib.h>

#include "histories.h"

/* v0 is 0 1 2 3, v1 is 0 70 2 3, v2 is 0 70 2 3 80, v3 is 0 70 2 3, and v4 is 90 90 2 3. */
#define FAMILY                                           \
    "t0 0 0 v0 = make length 4\n"                        \
    "t0 1 2 v1 = set v0 at 1 to 70 -> stayed length 4\n" \
    "t0 3 4 v2 = push v1 with 80 -> stayed length 5\n"   \
    "t0 5 6 v3 = pop v2 -> 80 stayed length 4\n"         \
    "t1 7 8 v4 = write v0 at 0 count 2 to 90 -> branched length 4\n"

TEST(reads_that_return_their_versions_values_pass)
{
    assert_good("values leaves cells",
                FAMILY "t1 9 9 get v0 at 1 -> 1\n"
                       "t1 9 9 get v3 at 1 -> 70\n"
                       "t1 9 9 read v2 at 0 -> [ 0 70 2 3 80 ]\n"
                       "t1 9 9 read v4 at 4 -> [ ]\n"
                       "t1 9 9 diff v1 v3 -> [ ]\n"
                       "t1 9 9 diff v4 v2 -> [ at 0 90 0 at 1 90 70 at 4 none 80 ]\n"
                       "t1 9 9 v5 = copy v4 -> length 4\n"
                       "t1 9 9 get v5 at 0 -> 90\n"
                       "t0 9 9 audit -> references 0 blocks 0 misuses 0\n");
}

TEST(a_read_of_any_other_value_fails)
{
    assert_bad("values", FAMILY "t1 9 9 get v0 at 1 -> 70\n",
               "get gave 70 at index 1 of v0, which holds 1", 3);
    assert_bad("values", FAMILY "t1 9 9 get v3 at 1 -> 1\n", "of v3, which holds 70", 4);
    assert_bad("values", FAMILY "t1 9 9 get v1 at 0 -> 90\n", "of v1, which holds 0", 4);
    assert_bad("values", FAMILY "t1 9 9 read v2 at 2 -> [ 2 3 torn ]\n", "gave torn at index 4", 4);
    assert_bad("values", FAMILY "t1 9 9 v5 = pop v4 -> freed stayed length 3\n", "gave freed", 3);
}

TEST(a_wrong_length_or_an_index_past_the_end_fails)
{
    assert_bad("values", FAMILY "t1 9 9 get v3 at 4 -> 80\n", "past the end of v3", 3);
    assert_bad("values", FAMILY "t1 9 9 read v0 at 3 -> [ 3 4 ]\n", "past the end", 2);
    assert_bad("values", FAMILY "t1 9 9 v5 = set v0 at 4 to 1 -> stayed length 4\n", "past", 2);
    assert_bad("values", FAMILY "t1 9 9 v5 = push v0 with 1 -> stayed length 4\n", "gave length",
               2);
    assert_bad("values", "t0 0 0 v0 = make length 0\nt0 1 1 v1 = pop v0 -> 0 stayed length 0\n",
               "gave length 0", 2);
}

TEST(a_diff_must_report_just_the_differences_in_order)
{
    assert_bad("values", FAMILY "t1 9 9 diff v0 v2 -> [ at 1 1 70 ]\n", "missed index 4", 4);
    assert_bad("values", FAMILY "t1 9 9 diff v0 v1 -> [ at 1 70 1 ]\n", "misreported index 1", 3);
    assert_bad("values", FAMILY "t1 9 9 diff v1 v3 -> [ at 2 2 2 ]\n", "misreported index 2", 4);
    assert_bad("values", FAMILY "t1 9 9 diff v0 v0 -> [ at 4000000000 1 2 ]\n", "misreported", 2);
    assert_bad("values", FAMILY "t1 9 9 diff v0 v4 -> [ at 1 1 90 at 0 0 90 ]\n", "of order", 3);
}

TEST(a_leak_a_misused_hook_or_a_refused_call_fails)
{
    assert_bad("values", "t0 0 0 audit -> references 2 blocks 0 misuses 0\n", "2 references", 1);
    assert_bad("values", "t0 0 0 audit -> references 0 blocks 3 misuses 0\n", "3 blocks", 1);
    assert_bad("values", "t0 0 0 audit -> references 0 blocks 0 misuses 4\n", "4 hooks", 1);
    assert_bad("values", FAMILY "t1 9 9 refused v0 -> status 1\n", "status 1", 2);
}

TEST(shrinking_keeps_the_write_that_was_due_and_the_write_that_was_seen)
{
    struct history history =
        history_of("values", FAMILY "t0 9 10 v5 = update v3 at 2 to 71 -> stayed length 4\n"
                                    "t0 11 14 v6 = set v5 at 1 to 72 -> stayed length 4\n"
                                    "t1 12 13 read v5 at 0 -> [ 0 72 71 ]\n");
    struct history excerpt = shrink_and_recheck(&history);
    char *text = text_of(&excerpt);
    assert_contains(text, "t0       0      0  v0 = make length 4\n"
                          "t0       1      2  v1 = set v0 at 1 to 70 -> stayed length 4\n"
                          "t0       9     10  v5 = skip 3 calls from v1 -> stayed length 4\n"
                          "t0      11     14  v6 = set v5 at 1 to 72 -> stayed length 4\n"
                          "t1      12     13  read v5 at 1 -> [ 72 ]\nend\n");
    free(text);
    history_free(&excerpt);
    history_free(&history);
}

#define WRITE(times, made, from, outcome) \
    times " " made " = set " from " at 0 to 9 -> " outcome " length 4\n"
#define WINNER WRITE("t0 10 20", "v1", "v0", "stayed")

TEST(of_racing_sets_exactly_one_may_avoid_the_copy)
{
    assert_good("leaves", WINNER WRITE("t1 5 11", "v2", "v0", "branched"));
    assert_bad("leaves",
               WRITE("t0 10 20", "v1", "v0", "branched") WRITE("t1 5 11", "v2", "v0", "branched"),
               "a write copied v0", 1);
    assert_bad("leaves", WINNER WRITE("t1 5 9", "v2", "v0", "branched"), "a write copied v0", 2);
    assert_bad(
        "leaves",
        WINNER WRITE("t1 5 15", "v2", "v0", "stayed") "t0 21 21 release v1\nt1 22 22 release v2\n",
        "both avoided the copy", 3);
}

TEST(a_rebase_may_take_the_leaf_and_may_follow_anything)
{
    assert_good("leaves",
                WRITE("t0 1 4", "v1", "v0", "rebased") WRITE("t1 2 3", "v2", "v0", "branched")
                    WRITE("t1 5 6", "v3", "v0", "rebased"));
}

TEST(a_second_write_may_stay_only_once_all_that_followed_the_first_is_released)
{
#define REWIND WRITE("t1 30 40", "v9", "v0", "rewound")
    assert_good("leaves", WINNER "t0 39 50 release v1\n" REWIND);
    assert_good("leaves",
                WINNER WRITE("t0 21 22", "v2", "v1", "rebased") "t0 50 50 release v2\n" REWIND);
    assert_bad("leaves", WINNER "t0 41 50 get v1 at 0 -> 9\n" REWIND, "v1 and v9 were held", 3);
    assert_bad("leaves",
               WINNER WRITE("t0 21 22", "v2", "v1", "stayed")
                   WRITE("t0 23 24", "v3", "v2", "stayed") "t0 50 50 release v3\n" REWIND,
               "v3 and v9 were held", 4);
}

TEST(a_version_is_a_leaf_until_it_is_written_from_and_never_again)
{
    assert_good("leaves", WINNER "t1 11 12 is_leaf v0 -> yes\nt1 13 14 is_leaf v0 -> no\n");
    assert_good("leaves", WINNER "t1 20 30 is_leaf v0 -> yes\n");
    assert_good("leaves", WINNER "t1 1 10 is_leaf v0 -> no\n");
    assert_bad("leaves", WINNER "t1 21 22 is_leaf v0 -> yes\n", "ceased to be one", 2);
    assert_bad("leaves", WINNER "t1 8 9 is_leaf v0 -> no\n", "is_leaf denied v0", 2);
    assert_bad("leaves", WINNER "t1 11 12 is_leaf v0 -> no\nt2 13 14 is_leaf v0 -> yes\n",
               "ceased to be one", 3);
}

TEST(only_writes_that_overlap_on_a_leaf_count_as_a_race)
{
    struct history history = history_of(
        "leaves",
        WINNER WRITE("t1 15 25", "v2", "v0", "branched") WRITE("t0 30 31", "v3", "v1", "rebased")
            WRITE("t1 32 35", "v4", "v1", "rewound") WRITE("t0 33 34", "v5", "v1", "branched"));
    struct tally tally = {0};
    assert_int_equal(check_history(&history, 1, &tally).verdict, PASS);
    assert_memory_equal(&tally,
                        (&(struct tally){.operations = 5, .races = 1, .rebases = 1, .rewinds = 1}),
                        sizeof tally);
    history_free(&history);
}

#define FILLED "t0 1 2 store cell 0 to v0\n"

TEST(overlapping_calls_on_a_cell_may_take_effect_in_either_order)
{
    assert_good("cells", FILLED "t1 3 8 store cell 0 to v1\n"
                                "t2 4 9 store cell 0 to v2\n"
                                "t0 5 6 load cell 0 -> v2\n"
                                "t0 10 11 modify cell 0 from v1 to -\n"
                                "t0 12 13 modify cell 0 from v1 to v0\n"
                                "t0 14 15 store cell 1 to v7\n"
                                "t0 16 17 load cell 0 -> v0\n");
}

TEST(a_cell_that_goes_back_loses_a_change_or_invents_a_version_fails)
{
    assert_bad("cells", FILLED "t1 3 4 store cell 0 to v1\nt2 5 6 load cell 0 -> v0\n", "cell 0",
               3);
    assert_bad("cells",
               FILLED "t1 3 9 store cell 0 to v1\n"
                      "t2 4 5 load cell 0 -> v1\n"
                      "t3 6 7 load cell 0 -> v0\n",
               "cell 0", 4);
    assert_bad("cells",
               FILLED "t1 3 6 modify cell 0 from v0 to v1\nt2 4 5 modify cell 0 from v0 to v2\n",
               "cell 0", 3);
    assert_bad("cells", FILLED "t1 3 4 load cell 1 -> v0\n", "cell 1", 1);
    assert_bad("cells", FILLED "t1 3 4 load cell 0 -> v1\nt2 5 6 store cell 0 to v1\n", "cell 0",
               2);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(reads_that_return_their_versions_values_pass),
        cmocka_unit_test(a_read_of_any_other_value_fails),
        cmocka_unit_test(a_wrong_length_or_an_index_past_the_end_fails),
        cmocka_unit_test(a_diff_must_report_just_the_differences_in_order),
        cmocka_unit_test(a_leak_a_misused_hook_or_a_refused_call_fails),
        cmocka_unit_test(shrinking_keeps_the_write_that_was_due_and_the_write_that_was_seen),
        cmocka_unit_test(of_racing_sets_exactly_one_may_avoid_the_copy),
        cmocka_unit_test(a_rebase_may_take_the_leaf_and_may_follow_anything),
        cmocka_unit_test(a_second_write_may_stay_only_once_all_that_followed_the_first_is_released),
        cmocka_unit_test(a_version_is_a_leaf_until_it_is_written_from_and_never_again),
        cmocka_unit_test(only_writes_that_overlap_on_a_leaf_count_as_a_race),
        cmocka_unit_test(overlapping_calls_on_a_cell_may_take_effect_in_either_order),
        cmocka_unit_test(a_cell_that_goes_back_loses_a_change_or_invents_a_version_fails),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
