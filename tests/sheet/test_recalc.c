/* What recalculation promises about cycles, size, undo, readers and scenarios. */
#include "recalc/reach.h"
#include "recalc/session.h"
#include "sheet/fixture.h"
#include "support/test.h"

#include <pthread.h>
#include <sched.h>

/* The sanitizers take a shorter chain, which is still far deeper than any stack. */
#if defined(__SANITIZE_ADDRESS__) || defined(__SANITIZE_THREAD__)
#define CHAIN "100000"
#else
#define CHAIN "1000000"
#endif

static struct session start(struct builder *builder, uint32_t threads)
{
    struct session session;
    store cells = calculated(builder, threads);
    session_start(&session, builder->book, cells,
                  (struct recalc){.book = builder->book, .threads = threads});
    pfa_release(cells);
    return session;
}

static void end(struct session *session)
{
    session_end(session);
    book_free(session->book);
}

static store now(const struct session *session)
{
    return session->versions.items[session->position];
}

/* Returns the formulas that it evaluated. */
static size_t set(struct session *session, const char *name, const char *text)
{
    struct cell edit = entry(session->book, name, text);
    session_edit(session, &edit, 1);
    return session->recalc.evaluated;
}

#define assert_cell(s, name, expected) assert_string_equal(shown((s)->book, now(s), name), expected)
#define assert_faults(s, expected) assert_string_equal(faults((s)->book, now(s)), expected)

TEST(an_edit_evaluates_only_its_dependents_and_the_volatile)
{
    struct builder builder = new_workbook();
    fill(&builder, "A1:A1000", "1");
    fill(&builder, "B1:B1000", "=A1*2");
    fill(&builder, "C1:C991", "=SUM(B1:B10)");
    struct session s = start(&builder, 2);
    assert_int_equal(set(&s, "A500", "6"), 11);
    assert_cell(&s, "C491", "30");
    assert_cell(&s, "C490", "20");
    assert_int_equal(set(&s, "B500", "0"), 10);
    assert_int_equal(set(&s, "A500", "7"), 0);
    assert_int_equal(set(&s, "D1", "=RAND()"), 1);
    value drawn = store_value(now(&s), cell_at(s.book, "D1"));
    assert_int_equal(set(&s, "Z9", "1"), 1);
    assert_true(drawn != store_value(now(&s), cell_at(s.book, "D1")));
    end(&s);
}

TEST(a_cycle_counts_only_when_taken_and_can_be_mended)
{
    for (uint32_t threads = 1; threads <= 8; threads++) {
        struct builder builder = new_workbook();
        fill(&builder, "A1", "=B1+1");
        fill(&builder, "B1", "=IF(C1,T!A1,5)");
        fill(&builder, "T!A1", "=SUM(S!A1:A9)");
        fill(&builder, "D1", "=IFERROR(A1,0)");
        fill(&builder, "E1", "=C1*2");
        struct session s = start(&builder, threads);
        assert_cell(&s, "T!A1", "6");
        assert_faults(&s, "");
        set(&s, "C1", "1");
        assert_faults(&s, "circular reference: S!A1 -> S!B1 -> T!A1 -> S!A1\n");
        assert_cell(&s, "D1", "#CYCLE!");
        assert_cell(&s, "E1", "2");
        set(&s, "T!A1", "10");
        assert_faults(&s, "");
        assert_cell(&s, "D1", "11");
        end(&s);
    }
}

/* Each thread claims a cell of the ring, and is slow to ask for the next. */
TEST(a_cycle_across_threads_is_found)
{
    for (int round = 0; round < 5; round++) {
        struct builder builder = new_workbook();
        fill(&builder, "A1:A3", "=LOOP(3000000)+A2");
        fill(&builder, "A4", "=LOOP(3000000)+A1");
        struct session s = start(&builder, 4);
        assert_faults(&s, "circular reference: S!A1 -> S!A2 -> S!A3 -> S!A4 -> S!A1\n");
        end(&s);
    }
}

/* Threads hand back their claims on meeting the slow cell, or the chain in another's batch. */
TEST(what_is_handed_back_is_evaluated_later)
{
    struct builder builder = new_workbook();
    fill(&builder, "A1", "=LOOP(20000000)*0+1");
    fill(&builder, "B1:B30000", "=C1&\"\"");
    fill(&builder, "C1:C30000", "=$A$1+D1");
    fill(&builder, "D2:D30000", "=D1+1");
    fill(&builder, "T!A1", "=SUMPRODUCT(S!B1:B30000*1)");
    struct session s = start(&builder, 4);
    assert_cell(&s, "T!A1", "450015000");
    end(&s);
}

/* The slow cell ends the solo: at the head of the queue, deep in a chain, or as the last cell. */
TEST(the_other_threads_finish_what_a_soloist_leaves)
{
    static const char *const slow_cells[][2] = {{"A1", "=A2+1+LOOP(3000000)*0"},
                                                {"A2", "=A3+1+LOOP(3000000)*0"},
                                                {"A2500", "=A2501+1+LOOP(3000000)*0"},
                                                {"A5000", "=Z1+1+LOOP(3000000)*0"},
                                                {"B5000", "=A5000*2+LOOP(3000000)*0"}};
    for (size_t i = 0; i < COUNT_OF(slow_cells); i++) {
        struct builder builder = new_workbook();
        fill(&builder, "A1:A4999", "=A2+1");
        fill(&builder, "A5000", "=Z1+1");
        fill(&builder, "B1:B5000", "=A1*2");
        fill(&builder, slow_cells[i][0], slow_cells[i][1]);
        store cells = builder_finish(&builder);
        store done = recalculate_all(&(struct recalc){.book = builder.book, .threads = 4}, cells);
        for (uint32_t row = 0; row < 5000; row++)
            assert_true(store_value(done, address_of(0, 1, row)) == number(2.0 * (5000 - row)));
        pfa_release(done);
        pfa_release(cells);
        book_free(builder.book);
    }
}

/* More threads than a word has bits, each of which owns one cell and waits for the next. */
enum { RING = 70 };

struct ring {
    struct reach *reach;
    _Atomic value words[RING];
    atomic_uint started, refused;
};

static void *wait_for_next(void *context)
{
    struct ring *ring = context;
    uint32_t self = atomic_fetch_add(&ring->started, 1);
    if (!reach_await(ring->reach, self, &ring->words[(self + 1) % RING]))
        atomic_fetch_add(&ring->refused, 1);
    if (atomic_exchange(&ring->words[self], number(1)) & AWAITED)
        reach_wake(ring->reach, &ring->words[self]);
    return NULL;
}

TEST(only_the_wait_that_closes_a_ring_is_refused)
{
    struct ring ring = {.reach = reach_new(RING)};
    pthread_t threads[RING];
    /* The second time round, stale rows would refuse too many. */
    for (int round = 0; round < 2; round++) {
        ring.started = ring.refused = 0;
        for (uint32_t t = 0; t < RING; t++)
            ring.words[t] = computing(t);
        for (size_t t = 0; t < RING; t++)
            assert_int_equal(pthread_create(&threads[t], NULL, wait_for_next, &ring), 0);
        for (size_t t = 0; t < RING; t++)
            pthread_join(threads[t], NULL);
        assert_int_equal(ring.refused, 1);
    }
    reach_free(ring.reach);
}

TEST(a_long_chain_works_downwards)
{
    struct builder builder = new_workbook();
    fill(&builder, "A1", "1");
    fill(&builder, "A2:A" CHAIN, "=A1+1");
    struct session s = start(&builder, 2);
    assert_cell(&s, "A" CHAIN, CHAIN);
    set(&s, "A1", "=1-" CHAIN);
    assert_cell(&s, "A" CHAIN, "0");
    end(&s);
}

TEST(a_long_chain_works_upwards_and_as_a_cycle)
{
    struct builder builder = new_workbook();
    fill(&builder, "A1:A" CHAIN, "=SUM(A2)+1");
    struct session s = start(&builder, 2);
    assert_cell(&s, "A1", CHAIN);
    set(&s, "A" CHAIN, "=A1");
    assert_cell(&s, "A5000", "#CYCLE!");
    assert_non_null(strstr(faults(s.book, now(&s)), "S!A20 -> (99"));
    end(&s);
}

/* 33,000 formulas each refer to a different range of 33,000 other formulas. */
TEST(a_billion_edges_need_no_billion_steps)
{
    struct builder builder = new_workbook();
    fill(&builder, "A1:A66000", "=$C$1+ROW()");
    fill(&builder, "B1:B33000", "=INDEX(A1:A33000,33000)");
    struct session s = start(&builder, 2);
    assert_int_equal(set(&s, "C1", "5"), 99000);
    assert_cell(&s, "B33000", "66004");
    assert_int_equal(set(&s, "A65990", "0"), 10);
    end(&s);
}

TEST(undo_and_redo_return_the_very_same_version)
{
    struct builder builder = new_workbook();
    fill(&builder, "B1", "=A1&\":\"&RAND()");
    struct session s = start(&builder, 1);
    value first = store_value(now(&s), cell_at(s.book, "B1"));
    assert_false(session_undo(&s));
    set(&s, "A1", "x");
    value second = store_value(now(&s), cell_at(s.book, "B1"));
    assert_true(session_undo(&s));
    assert_true(store_value(now(&s), cell_at(s.book, "B1")) == first);
    assert_true(session_redo(&s));
    assert_true(store_value(now(&s), cell_at(s.book, "B1")) == second);
    assert_true(session_undo(&s));
    set(&s, "A1", "y");
    assert_false(session_redo(&s));
    end(&s);
}

struct watch {
    const struct session *session;
    atomic_bool is_over;
    atomic_size_t looks;
    size_t torn;
};

static void *watch_column(void *context)
{
    struct watch *w = context;
    while (!w->is_over) {
        store cells = session_current(w->session);
        for (uint32_t row = 0; row < 2000; row += 97)
            w->torn +=
                !value_same(store_value(cells, address_of(0, 1, row)), store_value(cells, 0));
        pfa_release(cells);
        w->looks++;
        sched_yield();
    }
    return NULL;
}

TEST(a_reader_sees_only_complete_versions)
{
    struct builder builder = new_workbook();
    fill(&builder, "A1", "start");
    fill(&builder, "B1:B2000", "=$A$1&\"\"");
    struct session s = start(&builder, 2);
    struct watch w = {.session = &s};
    pthread_t reader;
    assert_int_equal(pthread_create(&reader, NULL, watch_column, &w), 0);
    for (int step = 0; step < 30 || w.looks < 30; step++) {
        set(&s, "A1", step % 2 ? "odd" : "even");
        if (step % 3 == 0)
            session_undo(&s);
    }
    w.is_over = true;
    pthread_join(reader, NULL);
    assert_int_equal(w.torn, 0);
    end(&s);
}

struct copies {
    store base;
    size_t tiles, copied, interior;
};

static void count_copies(address first, struct tile tile, void *context)
{
    struct copies *c = context;
    struct tile old = store_tile(c->base, first);
    c->tiles++;
    c->copied += memcmp(&old, &tile, sizeof tile) != 0;
    c->interior += !pfa_is_leaf(old.values);
}

TEST(a_scenario_copies_only_the_tiles_that_it_touches)
{
    struct builder builder = new_workbook();
    fill(&builder, "A1:A25600", "1");
    fill(&builder, "B1:B25600", "=A1+1");
    struct session s = start(&builder, 1);
    struct copies c = {.base = now(&s)};
    s.recalc.sharing = BRANCH;
    set(&s, "A9000", "5");
    store_each_tile(now(&s), count_copies, &c);
    assert_int_equal(c.tiles, 200);
    assert_int_equal(c.copied, 2);
    assert_int_equal(c.interior, 0);
    assert_cell(&s, "B9000", "6");
    assert_string_equal(shown(s.book, c.base, "B9000"), "2");
    end(&s);
}

int main(void)
{
    must(pfa_pool_configure(&(pfa_pool_options){.workers = 8}));
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(an_edit_evaluates_only_its_dependents_and_the_volatile),
        cmocka_unit_test(a_cycle_counts_only_when_taken_and_can_be_mended),
        cmocka_unit_test(a_cycle_across_threads_is_found),
        cmocka_unit_test(what_is_handed_back_is_evaluated_later),
        cmocka_unit_test(the_other_threads_finish_what_a_soloist_leaves),
        cmocka_unit_test(only_the_wait_that_closes_a_ring_is_refused),
        cmocka_unit_test(a_long_chain_works_downwards),
        cmocka_unit_test(a_long_chain_works_upwards_and_as_a_cycle),
        cmocka_unit_test(a_billion_edges_need_no_billion_steps),
        cmocka_unit_test(undo_and_redo_return_the_very_same_version),
        cmocka_unit_test(a_reader_sees_only_complete_versions),
        cmocka_unit_test(a_scenario_copies_only_the_tiles_that_it_touches),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
