/* Memory stays bounded, and running out of it loses nothing. */
#include "fixture.h"

#define THREADS 3

static atomic_size_t objects, most_objects, most_bytes, faults;

static void raise_to(atomic_size_t *most, size_t now)
{
    for (size_t seen = *most; seen < now && !atomic_compare_exchange_weak(most, &seen, now);)
        continue;
}

static void destroy(void *object UNUSED)
{
    objects--;
}

static pfr_value make_object(pfr_value value, void *context UNUSED)
{
    raise_to(&most_objects, ++objects);
    raise_to(&most_bytes, heap.bytes);
    return pfr_object((void *)(uintptr_t)value.integer, destroy);
}

static void *churn(void *input)
{
    for (size_t i = 0; i < test_rounds(2000); i++) {
        pfr_node passing = pfr_map(g, *(pfr_node *)input, make_object, NULL);
        faults += set(*(pfr_node *)input, (int64_t)i) != PFR_OK;
        faults += pfr_dispose(g, passing) != PFR_OK;
    }
    return NULL;
}

/* Keeping even 32 bytes a transaction, or one object in ten, would break these bounds. */
TEST(old_versions_and_disposed_nodes_are_collected)
{
    pthread_t threads[THREADS];
    pfr_node input = var(0);
    for (size_t i = 0; i < THREADS; i++)
        assert_int_equal(pthread_create(&threads[i], NULL, churn, &input), 0);
    for (size_t i = 0; i < THREADS; i++)
        pthread_join(threads[i], NULL);
    assert_int_equal(faults, 0);
    assert_in_range(most_bytes, 1, 256 << 10);
    assert_in_range(most_objects, 1, 600);
    pfr_graph_free(g);
    g = NULL;
    assert_int_equal(objects, 0);
}

TEST(making_a_graph_survives_every_shortage)
{
    size_t held = heap.bytes;
    pfr_graph *graph = NULL;
    for (size_t allowed = 0; !graph; allowed++) {
        assert_int_equal(heap.bytes, held);
        heap_fail_after(&heap, allowed);
        pfr_options options = {.history = 2, .allocator = &heap.allocator};
        pfr_status status = pfr_graph_new(&options, &graph);
        assert_code(status, graph ? PFR_OK : PFR_ENOMEM);
    }
    pfr_graph_free(graph);
}

/* Reopens the graph, so that each attempt meets the same allocations. */
static void until_memory_suffices(void (*attempt)(size_t allowed), size_t least)
{
    size_t allowed = 0;
    for (bool failed = true; failed; allowed++) {
        assert_int_equal(close_graph(NULL), 0);
        assert_int_equal(open_graph(NULL), 0);
        attempt(allowed);
        failed = deferred_failure == PFR_ENOMEM;
    }
    assert_true(allowed > least);
}

static void end_shortage(void)
{
    deferred_failure = heap.allowed < 0 ? PFR_ENOMEM : PFR_OK;
    heap_never_fail(&heap);
}

static void make_and_switch(size_t allowed)
{
    pfr_node a = var(1), choice = var(0), chosen = pfr_signal(g, 1, &choice, follow, NULL);
    heap_fail_after(&heap, allowed);
    pfr_node made = pfr_map(g, chosen, add_one, NULL);
    assert_done(pfr_set(g, choice, pfr_node_value(a)));
    pfr_value seen = pfr_now(g, chosen);
    assert_true(integer_of(seen) == 1 || seen.error == PFR_ENOMEM);
    end_shortage();
    assert_now(choice, INT64_MIN); /* It is the node, and no longer the integer. */
    assert_done(set(a, 2));
    assert_now(chosen, 2);
    if (pfr_node_error(made) == PFR_OK)
        assert_now(made, 3);
    else
        assert_code(pfr_node_error(made), PFR_ENOMEM);
}

TEST(nodes_and_snapshots_recover_from_every_shortage)
{
    until_memory_suffices(make_and_switch, 4);
}

static pfr_value pick_if_set(pfr_value value, void *node)
{
    return value.integer ? pfr_node_value(*(pfr_node *)node) : value;
}

/* The second update needs versions beside the first one's, and then retrofitted ones. */
static void overlap(size_t allowed)
{
    struct gate first, second;
    struct setter switcher, changer;
    pfr_node index = var(0), a = var(10), option = gated(a, &second, 20);
    pfr_node choice = pfr_map(g, gated(index, &first, 1), pick_if_set, &option);
    pfr_node last = pfr_map(g, pfr_signal(g, 1, &choice, follow, NULL), add_one, NULL);
    start_set(&switcher, index, 1);
    sem_wait(&first.reached);
    start_set(&changer, a, 20);
    sem_wait(&second.reached);
    heap_fail_after(&heap, allowed % 5);
    assert_code(set(index, 0), PFR_ENOMEM);
    heap_fail_after(&heap, allowed);
    sem_post(&first.opened);
    finish_set(&switcher);
    sem_post(&second.opened);
    finish_set(&changer);
    end_shortage();
    assert_done(pfr_update(g, 0, NULL));
    assert_now(index, 1);
    assert_now(last, 21);
}

TEST(so_do_framing_and_retrofitting)
{
    if (scheduler == PFR_MVRP)
        until_memory_suffices(overlap, 3);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        GRAPH_TEST(old_versions_and_disposed_nodes_are_collected),
        GRAPH_TEST(making_a_graph_survives_every_shortage),
        GRAPH_TEST(nodes_and_snapshots_recover_from_every_shortage),
        GRAPH_TEST(so_do_framing_and_retrofitting),
    };
    return run_with_both(tests, COUNT_OF(tests));
}
