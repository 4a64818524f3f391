/* Explicit and deferred transactions, making and disposing, and calls that are refused. */
#include "fixture.h"

struct scene {
    pfr_node a, b, total, made;
    pfr_graph *other;
    struct trace seen;
};

static pfr_status read_update_read(pfr_graph *graph, void *context)
{
    struct scene *scene = context;
    pfr_change twice[] = {{scene->a, pfr_integer(8)}, {scene->a, pfr_integer(9)}};
    assert_now(scene->total, 3);
    assert_code(set(scene->b, 5), PFR_ECONTEXT);
    assert_code(pfr_update(graph, 2, twice), PFR_EINVAL);
    assert_done(set(scene->a, 10));
    assert_now(scene->total, 12);
    assert_code(set(scene->a, 11), PFR_ECONTEXT);
    assert_code(pfr_transact(graph, 0, NULL, read_update_read, NULL), PFR_ECONTEXT);
    assert_code(pfr_depend(graph, scene->a).error, PFR_ECONTEXT);
    assert_done(pfr_dispose(graph, scene->b));
    assert_now(scene->b, 2);
    return PFR_EUSER;
}

TEST(a_body_makes_one_update_of_what_it_declared)
{
    struct scene scene = {.a = var(1), .b = var(2)};
    trace(scene.total = sum(scene.a, scene.b, NULL), &scene.seen);
    assert_code(pfr_transact(g, 1, &scene.a, read_update_read, &scene), PFR_EUSER);
    assert_trace(scene.seen, 3, 12, -PFR_ENONODE);
}

static pfr_status make_and_set(pfr_graph *graph, void *context)
{
    struct scene *scene = context;
    scene->a = var(1);
    trace(scene->made = pfr_map(graph, scene->a, add_one, NULL), &scene->seen);
    assert_now(scene->a, 1);
    assert_int_equal(pfr_now(graph, scene->made).kind, PFR_NONE);
    assert_done(set(scene->a, 5));
    assert_now(pfr_map(graph, scene->made, add_one, NULL), 7);
    return PFR_OK;
}

TEST(nodes_made_in_a_body_first_run_with_its_update)
{
    struct scene scene;
    assert_done(pfr_transact(g, 0, NULL, make_and_set, &scene));
    assert_trace(scene.seen, 6);
}

static pfr_value replace_child(pfr_graph *graph, const pfr_value *source, void *context)
{
    struct scene *scene = context;
    if (scene->made.id)
        assert_done(pfr_dispose(graph, scene->made));
    scene->made = pfr_fold(graph, scene->b, *source, accumulate, NULL);
    return pfr_depend(graph, scene->made);
}

TEST(a_computation_may_make_read_and_dispose_of_nodes)
{
    struct scene scene = {.a = var(100), .b = pfr_input_event(g)};
    pfr_node parent = pfr_signal(g, 1, &scene.a, replace_child, &scene), first = scene.made;
    assert_now(parent, 100);
    assert_done(set(scene.a, 200));
    assert_now(parent, 200);
    assert_now(scene.made, 200);
    assert_fails(first, PFR_ENONODE);
}

static void count_down(pfr_graph *graph UNUSED, pfr_value value, void *context)
{
    struct scene *scene = context;
    if (value.integer == 0)
        return;
    assert_done(set(scene->a, value.integer - 1));
    assert_done(set(scene->b, value.integer));
    assert_now(scene->a, value.integer);
}

TEST(updates_from_an_observer_run_afterwards_in_order)
{
    struct scene scene = {.a = var(0), .b = var(0)};
    trace(sum(scene.a, sum(scene.b, scene.b, NULL), NULL), &scene.seen);
    assert_done(pfr_node_error(pfr_observe(g, scene.a, count_down, &scene)));
    assert_done(set(scene.a, 2));
    assert_trace(scene.seen, 0, 2, 1, 5, 4, 2);
    assert_done(set(scene.a, 3000));
    assert_now(scene.a, 0);
}

static void dispose_then_set(pfr_graph *graph, pfr_value value UNUSED, void *node)
{
    assert_done(pfr_dispose(graph, *(pfr_node *)node));
    pfr_value text = pfr_bytes("late", 4);
    assert_done(pfr_set(graph, *(pfr_node *)node, text));
    pfr_release(text);
}

TEST(a_deferred_failure_is_reported)
{
    pfr_node a = var(1);
    assert_done(pfr_node_error(pfr_observe(g, var(0), dispose_then_set, &a)));
    assert_code(deferred_failure, PFR_ENONODE);
}

static void forward(pfr_graph *graph UNUSED, pfr_value value, void *context)
{
    struct scene *scene = context;
    assert_done(pfr_set(scene->other, scene->b, value));
    assert_int_equal(pfr_now(scene->other, scene->b).integer, value.integer - 1);
    assert_code(pfr_node_error(pfr_var(scene->other, value)), PFR_ECONTEXT);
    assert_code(pfr_after(scene->other, scene->b).error, PFR_ECONTEXT);
    assert_int_equal(pfr_moment(scene->other), 0);
}

TEST(one_graph_may_feed_another_but_not_share_nodes)
{
    struct scene scene = {.a = var(1)};
    assert_done(pfr_graph_new(NULL, &scene.other));
    scene.b = pfr_var(scene.other, pfr_integer(0));
    assert_done(pfr_node_error(pfr_observe(g, scene.a, forward, &scene)));
    assert_done(set(scene.a, 2));
    assert_int_equal(pfr_now(scene.other, scene.b).integer, 2);
    assert_code(set(scene.b, 3), PFR_ENONODE);
    assert_fails(scene.b, PFR_ENONODE);
    pfr_graph_free(scene.other);
}

static void count_free(void *count)
{
    *(size_t *)count += 100;
}

TEST(a_disposed_node_is_gone_for_good)
{
    size_t runs = 0;
    struct trace seen;
    pfr_node a = var(1), pair[] = {a, a};
    pfr_spec spec = {.count = 2, .sources = pair, .compute = add_two, .context = &runs};
    spec.free_context = count_free;
    pfr_node twice = pfr_derive(g, &spec), observer = trace(a, &seen);
    pfr_node downstream = pfr_map(g, twice, add_one, NULL);
    assert_done(pfr_dispose_many(g, 2, (pfr_node[]){twice, observer}));
    assert_int_equal(runs, 101);
    pfr_node successors[] = {var(7), var(8)};
    assert_done(set(a, 2));
    assert_trace(seen, 1);
    assert_fails(twice, PFR_ENONODE);
    assert_fails(downstream, PFR_ENONODE);
    assert_code(pfr_dispose_many(g, 2, (pfr_node[]){successors[0], twice}), PFR_ENONODE);
    assert_code(pfr_dispose_many(g, 2, pair), PFR_EINVAL);
    assert_code(pfr_node_error(pfr_map(g, twice, add_one, NULL)), PFR_ENONODE);
    assert_now(successors[0], 7);
    assert_now(a, 2);
}

TEST(bad_arguments_are_refused_and_change_nothing)
{
    pfr_node a = var(1), event = pfr_input_event(g), derived = sum(a, a, NULL);
    const pfr_node refused[] = {
        pfr_var(NULL, pfr_none()),
        pfr_derive(g, NULL),
        pfr_signal(g, 1, NULL, add_two, NULL),
        pfr_event(g, 0, NULL, NULL, NULL),
        pfr_changed(g, event),
        pfr_map(g, a, NULL, NULL),
        pfr_map(NULL, a, add_one, NULL),
        pfr_filter(g, event, NULL, NULL),
        pfr_fold(g, a, pfr_none(), accumulate, NULL),
        pfr_observe(g, a, NULL, NULL),
        pfr_fold(g, pfr_changed(g, pfr_derive(g, NULL)), pfr_none(), accumulate, NULL),
    };
    for (size_t i = 0; i < COUNT_OF(refused); i++)
        assert_code(pfr_node_error(refused[i]), PFR_EINVAL);
    assert_code(set(refused[0], 1), PFR_EINVAL);
    assert_code(set((pfr_node){0}, 1), PFR_ENONODE);
    assert_code(set((pfr_node){UINT64_MAX}, 1), PFR_ENONODE);
    assert_code(pfr_set(g, event, pfr_none()), PFR_EINVAL);
    assert_code(pfr_update(g, 2, (pfr_change[]){{a, pfr_none()}, {derived, pfr_none()}}),
                PFR_EINVAL);
    assert_code(pfr_update(g, 1, NULL), PFR_EINVAL);
    assert_code(pfr_dispose_many(g, SIZE_MAX, &a), PFR_ETOOBIG);
    assert_code(pfr_node_error(pfr_signal(g, SIZE_MAX, &a, add_two, NULL)), PFR_ETOOBIG);
    assert_code(pfr_transact(g, 0, NULL, NULL, NULL), PFR_EINVAL);
    assert_code(pfr_transact(g, 1, &derived, make_and_set, NULL), PFR_EINVAL);
    assert_code(pfr_before(g, a).error, PFR_ECONTEXT);
    assert_fails(event, PFR_EINVAL);
    assert_done(pfr_update(g, 0, NULL));
    assert_now(derived, 2);
}

TEST(bad_options_are_refused)
{
    pfr_graph *graph = g;
    assert_code(pfr_graph_new(&(pfr_options){.history = SIZE_MAX}, &graph), PFR_ETOOBIG);
    assert_null(graph);
    assert_code(pfr_graph_new(&(pfr_options){.scheduler = 2}, &graph), PFR_EINVAL);
    assert_code(pfr_graph_new(&(pfr_options){.allocator = &(pfa_allocator){0}}, &graph),
                PFR_EINVAL);
    assert_code(pfr_graph_new(NULL, NULL), PFR_EINVAL);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        GRAPH_TEST(a_body_makes_one_update_of_what_it_declared),
        GRAPH_TEST(nodes_made_in_a_body_first_run_with_its_update),
        GRAPH_TEST(a_computation_may_make_read_and_dispose_of_nodes),
        GRAPH_TEST(updates_from_an_observer_run_afterwards_in_order),
        GRAPH_TEST(a_deferred_failure_is_reported),
        GRAPH_TEST(one_graph_may_feed_another_but_not_share_nodes),
        GRAPH_TEST(a_disposed_node_is_gone_for_good),
        GRAPH_TEST(bad_arguments_are_refused_and_change_nothing),
        GRAPH_TEST(bad_options_are_refused),
    };
    return run_with_both(tests, COUNT_OF(tests));
}
