/* What one thread sees: values, errors, dynamic edges, cycles and depth. */
#include "fixture.h"

#include <stdlib.h>

#define DEEP 100000

TEST(a_diamond_runs_once_and_shows_no_glitch)
{
    size_t runs = 0;
    struct trace seen;
    pfr_node a = var(1), b = var(10), far = pfr_map(g, pfr_map(g, a, add_one, NULL), add_one, NULL);
    trace(sum(sum(a, b, NULL), far, &runs), &seen);
    assert_done(set(a, 2));
    assert_done(pfr_update(g, 2, (pfr_change[]){{a, pfr_integer(3)}, {b, pfr_integer(20)}}));
    assert_trace(seen, 14, 16, 28);
    assert_int_equal(runs, 3);
}

TEST(an_unchanged_signal_stops_propagation)
{
    size_t sums = 0, maps = 0;
    pfr_node a = var(1), b = var(2), last = pfr_map(g, sum(a, b, &sums), add_one, &maps);
    assert_done(set(a, 1));
    assert_int_equal(sums, 1);
    assert_done(pfr_update(g, 2, (pfr_change[]){{a, pfr_integer(2)}, {b, pfr_integer(1)}}));
    assert_int_equal(sums, 2);
    assert_int_equal(maps, 1);
    assert_now(last, 4);
}

static bool is_even(pfr_value value, void *context UNUSED)
{
    return value.integer % 2 == 0;
}

TEST(events_fire_each_time_and_only_then)
{
    struct trace mapped, changes;
    pfr_node event = pfr_input_event(g);
    pfr_node evens = pfr_filter(g, pfr_map(g, event, add_one, NULL), is_even, NULL);
    pfr_node total = pfr_fold(g, evens, pfr_integer(100), accumulate, NULL);
    trace(evens, &mapped);
    trace(pfr_changed(g, total), &changes);
    assert_now(total, 100);
    const int64_t fired[] = {1, 1, 2, -1, 3};
    for (size_t i = 0; i < COUNT_OF(fired); i++)
        assert_done(set(event, fired[i]));
    assert_trace(mapped, 2, 2, 0, 4);
    assert_trace(changes, 102, 104, 108);
}

static pfr_value before_and_after(pfr_graph *graph, const pfr_value *sources, void *context)
{
    pfr_node signal = *(pfr_node *)context;
    if (sources->kind == PFR_NONE)
        return pfr_none();
    return pfr_integer(10000 * pfr_before(graph, signal).integer +
                       100 * pfr_after(graph, signal).integer + pfr_now(graph, signal).integer);
}

TEST(before_and_after_read_without_depending)
{
    struct trace seen;
    pfr_node a = var(0), submit = pfr_input_event(g), text = pfr_map(g, a, add_one, NULL);
    trace(pfr_event(g, 1, &submit, before_and_after, &text), &seen);
    assert_done(set(a, 1));
    assert_done(pfr_update(g, 2, (pfr_change[]){{a, pfr_integer(2)}, {submit, pfr_integer(0)}}));
    assert_done(pfr_update(g, 2, (pfr_change[]){{submit, pfr_integer(0)}, {a, pfr_integer(3)}}));
    assert_trace(seen, 20303, 30404);
}

static pfr_value error_code(pfr_graph *graph UNUSED, const pfr_value *source, void *context UNUSED)
{
    return pfr_integer(source->error);
}

static pfr_node catcher(pfr_node source)
{
    pfr_spec spec = {.catches = true, .count = 1, .sources = &source, .compute = error_code};
    return pfr_derive(g, &spec);
}

static pfr_value ignore_read(pfr_graph *graph, const pfr_value *sources UNUSED, void *node)
{
    pfr_depend(graph, *(pfr_node *)node);
    return pfr_bytes("dropped", 7);
}

TEST(an_error_propagates_until_it_is_caught_or_cured)
{
    size_t runs = 0;
    pfr_node a = var(1), mapped = pfr_map(g, a, add_one, &runs), caught = catcher(mapped);
    pfr_node careless = pfr_signal(g, 0, NULL, ignore_read, &mapped);
    pfr_node total = pfr_fold(g, pfr_changed(g, a), pfr_integer(10), accumulate, NULL);
    assert_done(set(a, 5));
    assert_done(pfr_set(g, a, pfr_error_value(PFR_EUSER + 1)));
    assert_int_equal(runs, 2);
    assert_fails(mapped, PFR_EUSER + 1);
    assert_fails(careless, PFR_EUSER + 1);
    assert_fails(total, PFR_EUSER + 1);
    assert_now(caught, PFR_EUSER + 1);
    assert_done(set(a, 7));
    assert_now(mapped, 8);
    assert_now(caught, 0);
    assert_now(total, 22);
}

TEST(a_fold_that_starts_from_an_error_never_calls_its_function)
{
    size_t runs = 0;
    pfr_node event = pfr_input_event(g);
    pfr_node total = pfr_fold(g, event, pfr_bytes("", SIZE_MAX), accumulate, &runs);
    assert_done(set(event, 1));
    assert_fails(total, PFR_ENOMEM);
    assert_int_equal(runs, 0);
}

TEST(a_dropped_dependency_no_longer_counts)
{
    size_t runs = 0;
    pfr_node a = var(1), b = var(2), choice = pfr_var(g, pfr_node_value(a));
    pfr_node chosen = pfr_signal(g, 1, &choice, follow, &runs);
    assert_done(set(b, 20));
    assert_done(pfr_set(g, choice, pfr_node_value(b)));
    assert_done(set(a, 10));
    assert_int_equal(runs, 2);
    assert_done(set(b, 30));
    assert_now(chosen, 30);
}

TEST(reversing_an_edge_is_not_a_cycle)
{
    pfr_node to_a = var(1), to_b = var(2);
    pfr_node a = pfr_signal(g, 1, &to_a, follow, NULL), b = pfr_signal(g, 1, &to_b, follow, NULL);
    for (int64_t i = 0; i < 4; i++) {
        pfr_change changes[2];
        changes[i / 2] = (pfr_change){to_a, i % 2 ? pfr_integer(i) : pfr_node_value(b)};
        changes[!(i / 2)] = (pfr_change){to_b, i % 2 ? pfr_node_value(a) : pfr_integer(i)};
        assert_done(pfr_update(g, 2, changes));
        assert_now(a, i);
        assert_now(b, i);
    }
}

static pfr_value depend_when_fired(pfr_graph *graph, const pfr_value *event, void *node)
{
    if (event->kind != PFR_NONE)
        pfr_depend(graph, *(pfr_node *)node);
    return pfr_integer(7);
}

/* `sampler` has an edge from `turner` that its next run will drop. So `turner` may read what lies
 * downstream of `sampler`, even if `reader` has asked for that first. */
TEST(an_edge_that_would_not_be_read_again_closes_no_cycle)
{
    for (size_t order = 0; order < 4; order++) {
        size_t runs = 0, turns = 0;
        pfr_node event = pfr_input_event(g), turn = var(0), read = var(0);
        pfr_node turner = pfr_signal(g, 1, &turn, follow, &turns);
        pfr_node reader = pfr_signal(g, 1, &read, follow, NULL);
        pfr_node sampler = pfr_signal(g, 1, &event, depend_when_fired, &turner);
        pfr_node near = pfr_map(g, sampler, add_one, &runs), far = pfr_map(g, near, add_one, &runs);
        assert_done(set(event, 1));
        pfr_change changes[2];
        changes[order % 2] = (pfr_change){turn, pfr_node_value(order < 2 ? near : far)};
        changes[1 - order % 2] = (pfr_change){read, pfr_node_value(far)};
        assert_done(pfr_update(g, 2, changes));
        assert_now(turner, order < 2 ? 8 : 9);
        assert_now(reader, 9);
        assert_int_equal(runs, 2);
        assert_int_equal(turns, 2);
    }
}

TEST(a_cycle_is_an_error_until_it_opens)
{
    size_t runs = 0;
    struct trace seen;
    pfr_node to_a = var(1), a = pfr_signal(g, 1, &to_a, follow, NULL);
    pfr_node b = pfr_map(g, a, add_one, &runs), caught = catcher(b);
    trace(b, &seen);
    const pfr_node closers[] = {b, a, caught};
    for (size_t i = 0; i < COUNT_OF(closers); i++) {
        assert_done(pfr_set(g, to_a, pfr_node_value(closers[i])));
        assert_fails(a, PFR_ECYCLE);
        assert_fails(caught, PFR_ECYCLE);
        assert_done(set(to_a, 5));
    }
    assert_trace(seen, 2, -PFR_ECYCLE, 6, -PFR_ECYCLE, 6, -PFR_ECYCLE, 6);
    assert_int_equal(runs, 4);
}

static pfr_value copy(pfr_value value, void *context UNUSED)
{
    return value;
}

static pfr_value subtract(pfr_graph *graph UNUSED, const pfr_value *pair, void *context UNUSED)
{
    return pfr_integer(pair[0].integer - pair[1].integer);
}

struct layers {
    size_t count;
    pfr_node first[4], last[4];
};

static pfr_status build_layers(pfr_graph *graph, void *context)
{
    struct layers *layers = context;
    for (size_t i = 0; i < 4; i++)
        layers->last[i] = layers->first[i] = var((int64_t)i + 1);
    for (size_t layer = 0; layer < layers->count; layer++) {
        pfr_node *last = layers->last, a = last[0], b = last[1], c = last[2], d = last[3];
        last[0] = pfr_map(graph, b, copy, NULL);
        last[1] = pfr_signal(graph, 2, (pfr_node[]){a, c}, subtract, NULL);
        last[2] = sum(b, d, NULL);
        last[3] = pfr_map(graph, c, copy, NULL);
    }
    return PFR_OK;
}

/* The layers repeat with period 12, so 1,000 and 100,000 of them give the same answers. */
static void check_layers(size_t count)
{
    struct layers layers = {.count = count};
    const int64_t before[] = {-3, -6, -2, 2}, after[] = {-2, -4, 2, 3};
    pfr_change changes[4];
    assert_done(pfr_transact(g, 0, NULL, build_layers, &layers));
    for (size_t i = 0; i < 4; i++) {
        assert_now(layers.last[i], before[i]);
        changes[i] = (pfr_change){layers.first[i], pfr_integer(4 - (int64_t)i)};
    }
    assert_done(pfr_update(g, 4, changes));
    for (size_t i = 0; i < 4; i++)
        assert_now(layers.last[i], after[i]);
}

TEST(a_thousand_layers_give_the_known_answers)
{
    check_layers(1000);
}

/* Depth is the same to both schedulers, and costs too much under ThreadSanitizer. */
static size_t depth(void)
{
#ifdef SHALLOW
    return 4000;
#else
    return scheduler == PFR_MVRP ? DEEP : 4000;
#endif
}

TEST(so_do_a_hundred_thousand)
{
    check_layers(depth());
}

static pfr_value count_on(pfr_graph *graph, const pfr_value *way, void *self)
{
    pfr_node next = ((pfr_node *)self)[way->integer];
    return pfr_integer(next.id ? pfr_depend(graph, next).integer + 1 : 1);
}

/* Each link finds its new neighbour only by running, so all the runs are in progress at once. */
TEST(a_long_chain_can_turn_round)
{
    size_t length = depth();
    pfr_node way = var(-1), *chain = calloc(length + 2, sizeof *chain);
    assert_non_null(chain);
    for (size_t i = 1; i <= length; i++)
        chain[i] = pfr_signal(g, 1, &way, count_on, &chain[i]);
    assert_now(chain[length], length);
    assert_done(set(way, 1));
    assert_now(chain[1], length);
    assert_done(set(way, -1));
    assert_now(chain[length], length);
    free(chain);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        GRAPH_TEST(a_diamond_runs_once_and_shows_no_glitch),
        GRAPH_TEST(an_unchanged_signal_stops_propagation),
        GRAPH_TEST(events_fire_each_time_and_only_then),
        GRAPH_TEST(before_and_after_read_without_depending),
        GRAPH_TEST(an_error_propagates_until_it_is_caught_or_cured),
        GRAPH_TEST(a_fold_that_starts_from_an_error_never_calls_its_function),
        GRAPH_TEST(a_dropped_dependency_no_longer_counts),
        GRAPH_TEST(reversing_an_edge_is_not_a_cycle),
        GRAPH_TEST(an_edge_that_would_not_be_read_again_closes_no_cycle),
        GRAPH_TEST(a_cycle_is_an_error_until_it_opens),
        GRAPH_TEST(a_thousand_layers_give_the_known_answers),
        GRAPH_TEST(so_do_a_hundred_thousand),
        GRAPH_TEST(a_long_chain_can_turn_round),
    };
    return run_with_both(tests, COUNT_OF(tests));
}
