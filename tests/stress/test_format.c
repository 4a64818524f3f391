/* Saved histories: what is read back, and what is refused. */
#include <stdlib.h>
#include <string.h>

#include "histories.h"

#define HEADING "pfa-stress history 1\nrules values leaves cells\n"
#define START HEADING "t0 0 0 v0 = make length 4\n"

static const char every_call[] =
    HEADING "# thread, start, end, call\n"
            "t0       0      1  v0 = make length 3\n"
            "t0       1      2  v1 = copy v0 -> length 3\n"
            "t0       2      3  v2 = skip 2 calls from v1 -> branched length 3\n"
            "t1       4      5  v3 = set v0 at 1 to 7 -> stayed length 3\n"
            "t1       6      7  v4 = update v3 at 2 to 8 -> rewound length 3\n"
            "t1       8      9  v5 = push v4 with 9 -> rebased length 4\n"
            "t1      10     11  v6 = pop v5 -> 9 stayed length 3\n"
            "t1      12     13  v7 = write v6 at 0 count 2 to 5 -> stayed length 3\n"
            "t63     14     15  get v7 at 1 -> 5\n"
            "t2      14     15  read v4 at 1 -> [ 7 8 ]\n"
            "t2      14     15  diff v5 v3 -> [ at 2 8 2 at 3 9 none ]\n"
            "t2      14     15  diff_at v0 v3 index 1 -> [ at 1 1 7 ]\n"
            "t2      16     17  is_leaf v7 -> yes\n"
            "t2      17     18  retain v7\n"
            "t2      17     18  hold v7\n"
            "t2      17     18  release v7\n"
            "t2      19     20  store cell 15 to v7\n"
            "t2      21     22  modify cell 15 from v7 to -\n"
            "t2      23     24  load cell 15 -> v7\n"
            "t3      23     24  view cell 15 -> v7\n"
            "t2      24     25  audit -> references 0 blocks 0 misuses 0\n"
            "end\n";

static void assert_reads_as(const char *text, const char *due)
{
    struct history history;
    struct complaint complaint = {""};
    parse_bytes(text, strlen(text), &history, &complaint);
    assert_string_equal(complaint.text, "");
    assert_int_equal(finding_of(&history).verdict, PASS);
    char *printed = text_of(&history);
    assert_string_equal(printed, due);
    free(printed);
    history_free(&history);
}

static void assert_refused(const char *text, const char *why)
{
    struct history history;
    struct complaint complaint;
    assert_false(parse_bytes(text, strlen(text), &history, &complaint));
    assert_contains(complaint.text, why);
}

TEST(every_call_is_read_back_as_it_was_written)
{
    assert_reads_as(every_call, every_call);
}

TEST(an_editors_line_endings_spaces_and_comments_change_nothing)
{
    const char *due =
        HEADING "# thread, start, end, call\nt0       0      0  v0 = make length 4\nend\n";
    assert_reads_as("\xEF\xBB\xBFpfa-stress history 1\r\nrules cells leaves values\r\n\r\n"
                    "\tt0\t0 00 v0 = make length 4 # caf\xC3\xA9\rend",
                    due);
    assert_reads_as("# saved\n\n" START "end  \n\n", due);
}

TEST(a_file_of_another_kind_or_version_is_refused)
{
    assert_refused("", "line 1: a history starts with");
    assert_refused("a,b\n1,2\n", "line 1: a history starts with");
    assert_refused("pfa-stress history 2\n", "this is format 2");
    assert_refused("\xFF\xFEp", "UTF-16");
    assert_refused("pfa-stress history 1\nrules\n", "line 2: expected values, leaves or cells");
    assert_refused(HEADING "end\n", "no calls");
    assert_refused(START "end\nt0\n", "line 5: there is more after");
}

TEST(a_mistake_is_refused_with_its_line_and_cause)
{
    assert_refused(START "t0 1 1 fetch v0\n", "line 4: expected a call");
    assert_refused(START "\r\nt0 1 1 get v0 at x\n", "line 5: expected an index, but found \"x\"");
    assert_refused(START "t0 1 1 get v0 at 1\n", "expected \"->\", but the line ends");
    assert_refused(START "t0 1 1 get v0 at 1 -> 1 2\n", "expected the end of the line");
    assert_refused(START "t0 1 1 read v0 at 1 -> [ 1\nend\n", "line 4: expected a value");
    assert_refused(START "t0 1 1 \x1B[2J\n", "the byte 0x1B");
    assert_refused(START "t0 2 1 retain v0\n", "ends before it starts");
    assert_refused(START "t0 1 1 retain v1\nend\n", "line 4: no call makes v1");
    assert_refused(START "t0 1 1 v0 = make length 1\nend\n", "already made on line 3");
    assert_refused(START "t0 1 1 v1 = copy v1 -> length 4\nend\n", "cycle");
    assert_refused(START "t0 1 3 store cell 0 to v0\nt0 2 4 load cell 0 -> v0\n",
                   "before its last");
}

TEST(a_number_past_its_limit_is_refused)
{
    assert_refused(START "t64 1 1 retain v0\n", "which is t63");
    assert_refused(START "t0 1 4294967296 retain v0\n", "which is 4294967295");
    assert_refused(START "t0 1 1 retain v2097152\n", "which is v2097151");
    assert_refused(START "t0 1 1 v1 = make length 65537\n", "which is 65536");
    assert_refused(START "t0 1 1 load cell 16 -> v0\n", "which is 15");
    assert_refused(START "t0 1 1 v1 = write v0 at 0 count 65\n", "which is 64");
    assert_refused(START "t0 1 1 retain v000000000000000000000000\n", "longer than 23");
}

TEST(a_file_that_is_cut_short_anywhere_is_refused)
{
    for (size_t size = 0; size < strlen(every_call) - 1; size++)
        assert_false(parse_bytes(every_call, size, &(struct history){0}, &(struct complaint){""}));
}

TEST(whatever_is_read_can_be_checked_and_shrunk)
{
    uint64_t random = test_seed();
    size_t failures = 0;
    for (size_t round = test_rounds(3000); round > 0; round--) {
        char text[sizeof every_call];
        memcpy(text, every_call, sizeof text);
        for (uint32_t changes = 1 + roll(&random, 3); changes > 0;) {
            char *at = &text[roll(&random, sizeof text - 1)];
            if (*at >= '0' && *at <= '9') {
                *at = (char)('0' + roll(&random, 8));
                changes--;
            }
        }
        struct history history;
        if (!parse_bytes(text, sizeof text - 1, &history, &(struct complaint){""}))
            continue;
        if (finding_of(&history).verdict == FAIL) {
            struct history excerpt = shrink_and_recheck(&history);
            history_free(&excerpt);
            failures++;
        }
        history_free(&history);
    }
    assert_true(failures > 100);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(every_call_is_read_back_as_it_was_written),
        cmocka_unit_test(an_editors_line_endings_spaces_and_comments_change_nothing),
        cmocka_unit_test(a_file_of_another_kind_or_version_is_refused),
        cmocka_unit_test(a_mistake_is_refused_with_its_line_and_cause),
        cmocka_unit_test(a_number_past_its_limit_is_refused),
        cmocka_unit_test(a_file_that_is_cut_short_anywhere_is_refused),
        cmocka_unit_test(whatever_is_read_can_be_checked_and_shrunk),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
