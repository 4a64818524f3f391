/* The parser, on random soups of tokens and at its limits, and the calendar. */
#include "sheet/fixture.h"
#include "sheet/fuzz.h"
#include "support/test.h"

#include <time.h>

static const char *pick(uint64_t *seed, const char *const *words, size_t count)
{
    return words[random_below(seed, count)];
}

#define PICK(seed, words) pick(seed, words, COUNT_OF(words))

static void add_expression(struct buffer *out, uint64_t *seed, int depth)
{
    static const char *const leaves[] = {
        "1",  "0",     "-2.5",  "1e308",  "\"a*\"",    "\"\"", "TRUE",    "#N/A",
        "A1", "$A$2",  "A1:B4", "A:A",    "2:2",       "T!A1", "'@F'!B1", "rate",
        "C1", "again", "R1C1",  "R[-1]C", "{1,2;3,4}", "",     "\"f\"",   "CLOSURE(\"f\")"};
    static const char *const operators[] = {"+", "-",  "*",  "/", "^", "&",
                                            "=", "<>", "<=", ":", "%+"};
    static const char *const functions[] = {
        "",       "SUM",    "IF",      "IFERROR", "INDEX",  "MATCH", "VLOOKUP",
        "LOOKUP", "SUMIF",  "COUNTIF", "SUMIFS",  "CHOOSE", "MID",   "SUBSTITUTE",
        "DATE",   "ROUND",  "LARGE",   "SLOPE",   "IRR",    "f",     "APPLY",
        "MAP",    "REDUCE", "ROWS",    "CONCAT",  "AND",    "NOPE"};
    size_t kind = depth > 0 ? random_below(seed, 3) : 0;
    if (kind == 0) {
        buffer_add_string(out, PICK(seed, leaves));
    } else if (kind == 1) {
        add_expression(out, seed, depth - 1);
        buffer_add_string(out, PICK(seed, operators));
        add_expression(out, seed, depth - 1);
    } else {
        buffer_printf(out, "%s(", PICK(seed, functions));
        for (size_t left = 1 + random_below(seed, 3); left-- > 0;) {
            add_expression(out, seed, depth - 1);
            buffer_add_char(out, left ? ',' : ')');
        }
    }
}

TEST(any_text_is_parsed_or_refused)
{
    uint64_t seed = test_seed();
    size_t rounds = test_rounds(300), parsed = 0;
    struct buffer text = {0};
    for (size_t round = 0; round < rounds; round++) {
        text.size = 0;
        add_expression(&text, &seed, 2);
        if (round % 3 == 0 && text.size > 0)
            text.bytes[random_below(&seed, text.size)] = (char)random_next(&seed);
        parsed += fuzz_formula(buffer_string(&text));
    }
    assert_in_range(parsed, rounds / 2, rounds - rounds / 20);
    free(text.bytes);
}

TEST(a_range_is_not_printed_as_another)
{
    assert_true(fuzz_formula("SUM(X :Dn)"));
    assert_false(fuzz_formula("SUM(1.0:2)"));
    assert_false(fuzz_formula("SUM(rate :again)"));
}

/* The value of `middle` between so many of the other two, or else the cause of its refusal. */
static void assert_nested(const char *before, const char *middle, const char *after, int count,
                          const char *expected)
{
    struct buffer text = {0};
    for (int i = -count; i <= count; i++)
        buffer_add_string(&text, i < 0 ? before : i == 0 ? middle : after);
    struct builder builder = new_workbook();
    struct problem problem = {0};
    struct source source = {.text = buffer_string(&text)};
    const struct formula *formula = parse_formula(builder.book, &source, &problem);
    assert_true(builder_put(&builder, (struct cell){0, BLANK, formula}, &problem));
    store cells = calculated(&builder, 1);
    assert_string_equal(formula ? shown(builder.book, cells, "A1") : problem.text, expected);
    pfa_release(cells);
    book_free(builder.book);
    free(text.bytes);
}

TEST(formulas_work_up_to_their_limits)
{
    assert_nested("ABS(", "-1", ")", MAX_NESTING, "1");
    assert_nested("(", "1", ")", MAX_NESTING + 1, "the formula is nested more than 64 deep");
    assert_nested("-", "1", "", MAX_FORMULA_LENGTH - 1, "-1");
    assert_nested("", "1", "+1", MAX_FORMULA_LENGTH / 2 - 1, "4096");
    assert_nested("", "1", "+1", MAX_FORMULA_LENGTH / 2,
                  "the formula is longer than 8192 characters");
}

TEST(the_calendar_agrees_with_the_system)
{
    enum { MARCH_1900 = 61, END_OF_9999 = 2958465, UNIX_EPOCH = 25569, OFFSET_1904 = 1462 };
    for (int serial = MARCH_1900; serial <= END_OF_9999; serial += serial < 80000 ? 1 : 367) {
        time_t moment = (time_t)(serial - UNIX_EPOCH) * 86400;
        struct tm tm;
        gmtime_r(&moment, &tm);
        struct date expected = {tm.tm_year + 1900, tm.tm_mon + 1, tm.tm_mday}, found;
        for (enum epoch epoch = EPOCH_1900; epoch <= (serial >= OFFSET_1904); epoch++) {
            double day = serial - (epoch == EPOCH_1904 ? OFFSET_1904 : 0);
            assert_true(date_from_serial(epoch, day, &found));
            assert_memory_equal(&found, &expected, sizeof found);
            assert_true(date_to_serial(epoch, expected) == day);
        }
    }
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(any_text_is_parsed_or_refused),
        cmocka_unit_test(a_range_is_not_printed_as_another),
        cmocka_unit_test(formulas_work_up_to_their_limits),
        cmocka_unit_test(the_calendar_agrees_with_the_system),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
