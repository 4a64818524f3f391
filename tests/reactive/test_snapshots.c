/* Values, snapshots, history and diffs. */
#include "fixture.h"

#include <math.h>

static void count_destroy(void *count)
{
    ++*(int *)count;
}

TEST(values_compare_as_documented)
{
    int destroyed = 0;
    pfr_value values[] = {
        pfr_none(),
        pfr_integer(0),
        pfr_real(0.0),
        pfr_real(-0.0),
        pfr_real(NAN),
        pfr_pointer(NULL),
        pfr_error_value(0),
        pfr_bytes(NULL, 0),
        pfr_bytes("ab", 2),
        pfr_bytes("ac", 2),
        pfr_bytes("ab", 3),
        pfr_error_value(PFR_EUSER),
        pfr_object(&destroyed, count_destroy),
        pfr_object(&heap, NULL),
    };
    for (size_t i = 0; i < COUNT_OF(values); i++)
        for (size_t k = 0; k < COUNT_OF(values); k++)
            assert_int_equal(pfr_equal(values[i], values[k]), i == k);
    pfr_value text = pfr_bytes("abc", 2);
    assert_true(pfr_equal(text, values[8]));
    assert_string_equal(pfr_data(text), "ab");
    assert_int_equal(pfr_size(text), 2);
    pfr_release(text);
    for (size_t i = 0; i < COUNT_OF(values); i++)
        pfr_release(values[i]);
    assert_int_equal(destroyed, 1);
    assert_code(pfr_bytes("", SIZE_MAX).error, PFR_ENOMEM);
    assert_code(pfr_bytes(NULL, 1).error, PFR_EINVAL);
    assert_string_equal(pfr_strerror(PFR_ECYCLE), "dependency cycle");
    assert_string_equal(pfr_strerror(PFR_EUSER - 1), "unknown error");
}

TEST(a_snapshot_and_its_objects_outlive_the_graph)
{
    int destroyed = 0;
    pfr_value object = pfr_object(&destroyed, count_destroy);
    pfr_node a = pfr_var(g, object);
    pfr_release(object);
    pfr_snapshot first = pfr_snapshot_take(g), second = pfr_snapshot_retain(first);
    assert_done(set(a, 2));
    pfr_graph_free(g);
    g = NULL;
    pfr_snapshot_release(first);
    assert_ptr_equal(pfr_data(pfr_snapshot_get(second, a)), &destroyed);
    assert_int_equal(destroyed, 0);
    pfr_snapshot_release(second);
    assert_int_equal(destroyed, 1);
}

/* Moment 2i + 1 sets the var to i, and the even moments change nothing. */
TEST(history_keeps_the_last_snapshots)
{
    const uint64_t last = 30;
    pfr_node a = var(0);
    for (uint64_t moment = 2; moment <= 2 * last + 1; moment++)
        assert_done(set(a, (int64_t)(moment - 1) / 2));
    for (uint64_t moment = 1; moment <= 2 * last + 2; moment++) {
        pfr_snapshot snapshot = pfr_snapshot_at(g, moment);
        uint64_t value = (moment - 1) / 2;
        bool kept = value + HISTORY >= last;
        assert_code(snapshot.error, kept ? PFR_OK : PFR_EFORGOTTEN);
        assert_code(pfr_snapshot_get(snapshot, a).error, snapshot.error);
        assert_int_equal(pfr_snapshot_get(snapshot, a).integer, kept ? value : 0);
        assert_int_equal(pfr_snapshot_moment(snapshot), kept ? 2 * value + 1 : 0);
        pfr_snapshot_release(snapshot);
    }
}

struct differences {
    size_t limit;
    struct trace trace;
    pfr_node nodes[8];
};

static bool note(pfr_node signal, pfr_value in_a, pfr_value in_b, void *context)
{
    struct differences *found = context;
    found->nodes[found->trace.count / 2] = signal;
    found->trace.seen[found->trace.count++] = in_a.integer - in_a.error;
    found->trace.seen[found->trace.count++] = in_b.integer - in_b.error;
    return found->trace.count / 2 < found->limit;
}

TEST(a_diff_lists_the_signals_that_changed_came_or_went)
{
    pfr_value texts[] = {pfr_bytes("same", 4), pfr_bytes("same", 4)};
    pfr_node a = var(1), text = pfr_var(g, texts[0]), doomed = var(3), twice = sum(a, a, NULL);
    pfr_snapshot before = pfr_snapshot_take(g);
    assert_done(set(a, 5));
    assert_done(set(text, 0));
    assert_done(pfr_set(g, text, texts[1]));
    assert_done(pfr_dispose(g, doomed));
    pfr_node in_its_slot = var(4), last = var(6);
    assert_done(set(pfr_input_event(g), 1));
    pfr_snapshot after = pfr_snapshot_take(g);
    struct differences all = {.limit = 8}, some = {.limit = 2};
    assert_done(pfr_snapshot_diff(before, after, note, &all));
    assert_trace(all.trace, 1, 5, 3, -PFR_ENONODE, -PFR_ENONODE, 4, 2, 10, -PFR_ENONODE, 6);
    const pfr_node nodes[] = {a, doomed, in_its_slot, twice, last};
    assert_memory_equal(all.nodes, nodes, sizeof nodes);
    assert_done(pfr_snapshot_diff(before, after, note, &some));
    assert_trace(some.trace, 1, 5, 3, -PFR_ENONODE);
    assert_code(pfr_snapshot_get(before, in_its_slot).error, PFR_ENONODE);
    assert_code(pfr_snapshot_diff(before, after, NULL, NULL), PFR_EINVAL);
    assert_code(pfr_snapshot_diff(before, pfr_snapshot_take(NULL), note, NULL), PFR_EINVAL);
    pfr_snapshot_release(before);
    pfr_snapshot_release(after);
    pfr_release(texts[0]);
    pfr_release(texts[1]);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        GRAPH_TEST(values_compare_as_documented),
        GRAPH_TEST(a_snapshot_and_its_objects_outlive_the_graph),
        GRAPH_TEST(history_keeps_the_last_snapshots),
        GRAPH_TEST(a_diff_lists_the_signals_that_changed_came_or_went),
    };
    return run_with_both(tests, COUNT_OF(tests));
}
