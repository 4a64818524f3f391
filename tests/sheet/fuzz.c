#include "sheet/fuzz.h"

#include "recalc/session.h"
#include "sheet/fixture.h"

#include <stdio.h>

static void insist(bool ok, const char *what, const char *text)
{
    if (!ok) {
        fprintf(stderr, "%s: %s\n", what, text);
        abort();
    }
}

static struct builder sample_workbook(void)
{
    static const char *const cells[][2] = {
        {"A1:A3", "2"},           {"A4", "pear"},
        {"B1:B4", "=A1*2"},       {"C1", "=E5"},
        {"T!A1", "=\"7\""},       {"@F!A1", "=DEFINE(\"f\",A2,A3,A4)"},
        {"@F!A2", "=A3+A4+S!A2"}, {"@F!B1", "=S!A1:A3"}};
    struct builder builder = new_workbook();
    define_name(builder.book, "rate", "=S!$A$1:$A$2");
    define_name(builder.book, "again", "=again+1");
    for (size_t i = 0; i < COUNT_OF(cells); i++)
        fill(&builder, cells[i][0], cells[i][1]);
    return builder;
}

static void check_printing(struct book *book, struct cell cell)
{
    struct buffer first = {0}, second = {0};
    struct problem problem = {0};
    print_formula(&first, book, cell.formula, cell.at, FOR_XLSX);
    struct source source = {.text = buffer_string(&first), .at = cell.at};
    const struct formula *again = parse_formula(book, &source, &problem);
    /* Printing may make a formula longer. */
    if (again || first.size <= MAX_FORMULA_LENGTH) {
        insist(again && !formula_flaw(again), "what was printed does not parse", first.bytes);
        print_formula(&second, book, again, cell.at, FOR_XLSX);
        insist(strcmp(first.bytes, buffer_string(&second)) == 0, "it prints another way",
               first.bytes);
    }
    free(first.bytes);
    free(second.bytes);
}

static void check_edit(struct session *session, struct cell edit, address watched, const char *text)
{
    session_edit(session, &edit, 1);
    store minimal = session_current(session), full = recalculate_all(&session->recalc, minimal);
    insist(value_same(store_value(minimal, watched), store_value(full, watched)),
           "minimal and full recalculation differ", text);
    faults(session->book, minimal);
    pfa_release(minimal);
    pfa_release(full);
}

static bool try_notation(const char *text, bool r1c1)
{
    struct builder builder = sample_workbook();
    struct book *book = builder.book;
    store cells = calculated(&builder, 1);
    struct problem problem = {0};
    struct cell cell = {cell_at(book, "E5"), BLANK, NULL};
    cell.formula =
        parse_formula(book, &(struct source){.text = text, .at = cell.at, .r1c1 = r1c1}, &problem);
    insist(!cell.formula == has_problem(&problem), "a refusal has no cause", text);
    bool parsed = cell.formula && !formula_flaw(cell.formula);
    /* A name in R1C1, such as A1, may be a reference in A1. */
    if (parsed && !r1c1)
        check_printing(book, cell);
    if (parsed) {
        struct session session;
        session_start(&session, book, cells, (struct recalc){.book = book, .threads = 1});
        check_edit(&session, cell, cell.at, text);
        check_edit(&session, entry(book, "A2", "-1"), cell.at, text);
        session_end(&session);
    }
    pfa_release(cells);
    book_free(book);
    return parsed;
}

bool fuzz_formula(const char *text)
{
    bool as_a1 = try_notation(text, false);
    return try_notation(text, true) || as_a1;
}
