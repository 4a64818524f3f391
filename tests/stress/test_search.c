/* The checkers that reason about order, against trying every order. */
#include "histories.h"

#define MOST_CALLS 7U

/* A sequential specification: applies one call to the state, unless the call is impossible. */
typedef bool spec_fn(const struct event *call, uint32_t *held);

static bool cell_spec(const struct event *call, uint32_t *held)
{
    if (call->version != NONE && call->version != *held)
        return false;
    *held = call->other == NONE ? *held : call->other;
    return true;
}

static bool leaf_spec(const struct event *call, uint32_t *held)
{
    bool is_leaf = *held == NONE;
    if (call->op == OP_LEAF)
        return call->value == is_leaf;
    *held = call->other;
    return !is_leaf || call->outcome != BRANCHED;
}

static bool has_order(const struct history *history, spec_fn *spec, unsigned done, uint32_t held)
{
    for (uint32_t next = 0; next < history->count; next++) {
        bool ready = !(done >> next & 1);
        for (uint32_t other = 0; other < history->count; other++)
            ready &= done >> other & 1 || history->events[other].end >= history->events[next].start;
        uint32_t after = held;
        if (ready && spec(&history->events[next], &after) &&
            has_order(history, spec, done | 1U << next, after))
            return true;
    }
    return done == (1U << history->count) - 1;
}

static void draw_cell_call(struct event *call, uint64_t *random)
{
    static const uint8_t ops[] = {OP_LOAD, OP_MODIFY, OP_STORE, OP_STORE};
    call->op = ops[roll(random, COUNT_OF(ops))];
    call->version = call->op == OP_STORE ? NONE : roll(random, 3);
    call->other = call->op == OP_LOAD ? NONE : roll(random, 3);
}

static void draw_leaf_call(struct event *call, uint64_t *random)
{
    call->op = roll(random, 2) ? OP_LEAF : OP_SET;
    call->value = roll(random, 2);
    call->outcome = (uint8_t)roll(random, OUTCOME_COUNT);
    call->other = call->op == OP_SET ? call->other : NONE;
}

static void compare_with_every_order(enum rule rule, spec_fn *spec,
                                     void (*draw)(struct event *, uint64_t *))
{
    uint64_t random = test_seed();
    size_t rounds = test_rounds(4000), good = 0;
    for (size_t round = 0; round < rounds; round++) {
        struct event calls[MOST_CALLS];
        struct history history = {calls, NULL, 1 + roll(&random, MOST_CALLS), MOST_CALLS + 1, rule};
        uint32_t free_at[4] = {0};
        for (uint32_t k = 0; k < history.count; k++) {
            uint32_t thread = roll(&random, 4), start = free_at[thread] + 1 + roll(&random, 5);
            free_at[thread] = start + roll(&random, 8);
            calls[k] = (struct event){
                .thread = (uint8_t)thread, .start = start, .end = free_at[thread], .other = k + 1};
            draw(&calls[k], &random);
        }
        if (has_order(&history, spec, 0, NONE)) {
            assert_int_equal(finding_of(&history).verdict, PASS);
            good++;
            continue;
        }
        struct history excerpt = shrink_and_recheck(&history);
        assert_false(has_order(&excerpt, spec, 0, NONE));
        history_free(&excerpt);
    }
    assert_in_range(good, rounds / 5, rounds - rounds / 5);
}

TEST(the_cell_search_agrees_with_trying_every_order)
{
    compare_with_every_order(RULE_CELLS, cell_spec, draw_cell_call);
}

TEST(the_leaf_rule_agrees_with_trying_every_order)
{
    compare_with_every_order(RULE_LEAVES, leaf_spec, draw_leaf_call);
}

/* Each thread stores a version and then loads it, all at once. Then come loads of two versions. */
static struct history crowd(uint32_t threads, uint32_t first_seen, uint32_t then_seen)
{
    struct history history = {allocate(2 * threads + 2, sizeof(struct event)), NULL, 0, threads,
                              RULE_CELLS};
    for (uint32_t thread = 0; thread < threads; thread++) {
        history.events[history.count++] = (struct event){.op = OP_STORE,
                                                         .thread = (uint8_t)thread,
                                                         .start = 1,
                                                         .end = 2,
                                                         .version = NONE,
                                                         .other = thread};
        history.events[history.count++] = (struct event){.op = OP_LOAD,
                                                         .thread = (uint8_t)thread,
                                                         .start = 2,
                                                         .end = 3,
                                                         .version = thread,
                                                         .other = NONE};
    }
    history.events[history.count++] =
        (struct event){.op = OP_LOAD, .start = 4, .end = 5, .version = first_seen, .other = NONE};
    history.events[history.count++] =
        (struct event){.op = OP_LOAD, .start = 6, .end = 7, .version = then_seen, .other = NONE};
    return history;
}

TEST(a_search_that_runs_out_of_budget_says_unknown_and_never_pass)
{
    for (uint32_t then_seen = 0; then_seen < 2; then_seen++) {
        struct history history = crowd(6, 0, then_seen);
        uint32_t budget = 1;
        while (check_cells(&history, budget).verdict == UNKNOWN)
            budget++;
        assert_true(budget >= history.count);
        assert_int_equal(check_cells(&history, budget).verdict, then_seen == 0 ? PASS : FAIL);
        history_free(&history);
    }
    struct history hard = crowd(MAX_THREADS, 0, 1);
    assert_int_equal(check_cells(&hard, 5000).verdict, UNKNOWN);
    history_free(&hard);
}

TEST(each_cell_has_a_search_and_a_budget_of_its_own)
{
    struct history history = history_of("cells", "t0 1 2 store cell 0 to v0\n"
                                                 "t0 3 4 load cell 0 -> v0\n"
                                                 "t1 1 2 store cell 1 to v1\n"
                                                 "t1 3 4 load cell 1 -> v1\n");
    assert_int_equal(check_cells(&history, 2).verdict, PASS);
    history.events[3].version = 0;
    history.events[2].op = OP_LOAD;
    history.events[2].version = 1;
    history.events[2].other = NONE;
    struct finding finding = check_cells(&history, 1);
    assert_int_equal(finding.verdict, FAIL); /* which outweighs the unknown of cell 0 */
    assert_int_equal(finding.place, 1);
    history_free(&history);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(the_cell_search_agrees_with_trying_every_order),
        cmocka_unit_test(the_leaf_rule_agrees_with_trying_every_order),
        cmocka_unit_test(a_search_that_runs_out_of_budget_says_unknown_and_never_pass),
        cmocka_unit_test(each_cell_has_a_search_and_a_budget_of_its_own),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
