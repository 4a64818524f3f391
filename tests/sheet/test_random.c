/* Random edits: minimal recalculation on any number of threads agrees with a sequential full one.
 */
#include "recalc/session.h"
#include "sheet/fixture.h"
#include "support/test.h"

/* The rows lie across the edge of a tile. */
enum { COLUMNS = 6, ROWS = 24, FIRST_ROW = TILE_ROWS - ROWS / 2, MANY_THREADS = 70 };

struct dice {
    uint64_t seed;
    struct book *book;
    size_t wildness; /* one reference in so many may close a cycle */
};

static uint32_t roll(struct dice *d, size_t bound)
{
    return (uint32_t)random_below(&d->seed, bound);
}

static void add_cell(struct dice *d, struct buffer *out, uint32_t own_row)
{
    bool is_wild = roll(d, d->wildness) == 0;
    uint32_t row = is_wild ? FIRST_ROW + roll(d, ROWS) : own_row - 1 - roll(d, 6);
    print_a1(out, address_of(0, roll(d, COLUMNS), row));
}

/* In a pattern, c is a cell, r is a range and n is a number. */
static struct cell random_entry(struct dice *d, address at)
{
    static const char *const patterns[] = {"n",
                                           "n",
                                           "",
                                           "WORD",
                                           "=c+c",
                                           "=c+LOOP(n00)",
                                           "=T!c-n",
                                           "=MOD(SUM(r),7)",
                                           "=IF(c>3,c,c)",
                                           "=LEFT(c&c,3)",
                                           "=IFERROR(c/c,c)",
                                           "=COUNTIF(r,c)",
                                           "=SUMIF(r,\">2\",c)",
                                           "=INDEX(r,1,1)",
                                           "=IFERROR(VLOOKUP(c,r,1,0),n)",
                                           "=MAX(c:INDEX(r,1,1))",
                                           "=INT(RAND()*9)",
                                           "=TOTAL+c",
                                           "=SCALE(c)",
                                           "=APPLY(CLOSURE(\"SCALE\"),c)",
                                           "=SUMPRODUCT(--ISTEXT(r))"};
    struct buffer text = {0};
    for (const char *p = patterns[roll(d, COUNT_OF(patterns))]; *p; p++) {
        if (*p == 'n')
            buffer_printf(&text, "%u", roll(d, 9));
        else if (*p == 'c' || *p == 'r')
            add_cell(d, &text, row_of(at));
        else
            buffer_add_char(&text, *p);
        if (*p == 'r') {
            buffer_add_char(&text, ':');
            add_cell(d, &text, row_of(at));
        }
    }
    struct cell cell = entry_at(d->book, at, buffer_string(&text));
    free(text.bytes);
    return cell;
}

static struct cell random_edit(struct dice *d)
{
    static const char *const functions[][2] = {{"@F!A1", "=DEFINE(\"scale\",A2,A3)"},
                                               {"@F!A1", "=DEFINE(\"ABS\",A2,A3)"},
                                               {"@F!B1", "=DEFINE(\"scale\",A3,A3)"},
                                               {"@F!B1", "=DEFINE(\"mod\",A2,A3,A4)"},
                                               {"@F!B1", ""},
                                               {"@F!A2", "=A3*2"},
                                               {"@F!A2", "=A3+T!A1"},
                                               {"T!A1", "3"},
                                               {"T!A1", "4"}};
    if (roll(d, 8) == 0) {
        const char *const *edit = functions[roll(d, COUNT_OF(functions))];
        return entry(d->book, edit[0], edit[1]);
    }
    uint32_t sheet = roll(d, 2), column = roll(d, COLUMNS);
    return random_entry(d, address_of(sheet, column, FIRST_ROW + roll(d, ROWS)));
}

static store random_workbook(struct dice *d)
{
    struct builder builder = new_workbook();
    struct problem problem = {0};
    d->book = builder.book;
    define_name(d->book, "total", "=SUM(T!$A$1:$B$200)");
    fill(&builder, "@F!A1", "=DEFINE(\"scale\",A2,A3)");
    fill(&builder, "@F!A2", "=A3*3");
    for (uint32_t i = 0; i < 2 * COLUMNS * ROWS; i++) {
        address at = address_of(i % 2, i / 2 % COLUMNS, FIRST_ROW + i / 2 / COLUMNS);
        assert_true(builder_put(&builder, random_entry(d, at), &problem));
    }
    return calculated(&builder, 1);
}

struct comparison {
    store other;
    size_t faults, values;
};

static void compare_cell(struct cell cell, void *context)
{
    struct comparison *c = context;
    value other = store_value(c->other, cell.at);
    assert_true(value_same(cell.value, other));
    /* A fault must have the same cause, too. */
    assert_true(!is_fault(other) || other == cell.value);
    c->faults += has_kind(other, KIND_CYCLE);
    c->values += !is_fault(other);
}

static void compare_stores(struct comparison *c, store expected, store found)
{
    c->other = found;
    for (uint32_t sheet = 0; sheet < 3; sheet++)
        store_each_cell(expected, sheet, compare_cell, c);
    pfa_release(found);
}

static void run_steps(struct dice *d, struct session *session, struct comparison *c)
{
    static const uint32_t threads[] = {1, 2, 2, 3, 4, 8, MANY_THREADS};
    for (int step = 0; step < 12; step++) {
        struct cell edits[3];
        size_t count = 1 + roll(d, COUNT_OF(edits));
        for (size_t i = 0; i < count; i++)
            edits[i] = random_edit(d);
        if (roll(d, 4) == 0)
            session_undo(session);
        session->recalc.threads = threads[roll(d, COUNT_OF(threads))];
        session->recalc.sharing = roll(d, 2) ? SUCCEED : BRANCH;
        session->recalc.is_eager = roll(d, 4) > 0;
        session_edit(session, edits, count);

        struct recalc sequential = session->recalc;
        sequential.threads = 1;
        store minimal = session_current(session), expected = recalculate_all(&sequential, minimal);
        compare_stores(c, expected, recalculate_all(&session->recalc, minimal));
        compare_stores(c, expected, minimal);
        pfa_release(expected);
    }
}

TEST(every_schedule_gives_the_sequential_values)
{
    struct dice d = {.seed = test_seed()};
    struct comparison c = {0};
    assert_ok(pfa_pool_configure(&(pfa_pool_options){.workers = 8}));
    for (size_t round = 0; round < test_rounds(12); round++) {
        d.wildness = round % 3 == 0 ? 5 : round % 3 == 1 ? 60 : 100000;
        store cells = random_workbook(&d);
        struct session session;
        session_start(&session, d.book, cells, (struct recalc){.book = d.book});
        run_steps(&d, &session, &c);
        session_end(&session);
        pfa_release(cells);
        book_free(d.book);
    }
    print_message("compared %zu values and %zu cells in or behind cycles\n", c.values, c.faults);
    assert_true(c.faults > 1000 && c.values > c.faults);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(every_schedule_gives_the_sequential_values)};
    return cmocka_run_group_tests(tests, NULL, NULL);
}
