/* What the reactive tests share. Each test gets an empty graph, whose memory is counted. */
#ifndef TESTS_REACTIVE_FIXTURE_H
#define TESTS_REACTIVE_FIXTURE_H

#include "support/heap.h"
#include "support/test.h"

#include <pfreactive.h>
#include <pthread.h>
#include <semaphore.h>

#define COUNT_OF(array) (sizeof(array) / sizeof *(array))
#define UNUSED __attribute__((unused))
#define HISTORY 8

extern pfr_graph *g;
extern struct heap heap;
extern pfr_scheduler scheduler;
extern pfr_status deferred_failure; /* the last that `g` reported */

int open_graph(void **state);
int close_graph(void **state); /* fails if any memory is left */

#define GRAPH_TEST(name) cmocka_unit_test_setup_teardown(name, open_graph, close_graph)

/* Runs the tests under each scheduler, and counts the failures. */
int run_with_both(const struct CMUnitTest *tests, size_t count);

#define assert_code(call, expected) assert_int_equal((call), (expected))
#define assert_done(call) assert_code(call, PFR_OK)
#define assert_now(node, expected) assert_int_equal(integer_of(pfr_now(g, node)), (expected))
#define assert_fails(node, code) assert_code(pfr_now(g, node).error, code)

/* INT64_MIN for any other kind. */
int64_t integer_of(pfr_value value);

pfr_node var(int64_t integer);
pfr_status set(pfr_node input, int64_t integer);

/* Computations and mappings that add their integers. A context, if given, counts the runs. */
pfr_value add_two(pfr_graph *graph, const pfr_value *sources, void *runs);
pfr_value add_one(pfr_value value, void *runs);
pfr_value accumulate(pfr_value total, pfr_value value, void *runs);
pfr_node sum(pfr_node a, pfr_node b, size_t *runs);

/* Reads the node that its source names, or else gives that source's value. */
pfr_value follow(pfr_graph *graph, const pfr_value *selector, void *runs);

/* What an observer saw: integers, and the negated codes of errors. */
struct trace {
    size_t count;
    int64_t seen[32];
};

pfr_node trace(pfr_node source, struct trace *trace);

#define assert_trace(trace, ...)                                      \
    do {                                                              \
        const int64_t expected[] = {__VA_ARGS__};                     \
        assert_int_equal((trace).count, COUNT_OF(expected));          \
        assert_memory_equal((trace).seen, expected, sizeof expected); \
    } while (0)

/* Holds up a run, so that a test can arrange an interleaving. */
struct gate {
    int64_t value; /* the one that is held up */
    sem_t reached, opened;
};

void gate_init(struct gate *gate, int64_t value);
pfr_value pass_gate(pfr_value value, void *context);

/* A signal that copies `source`, but waits at the gate whenever that has its value. */
pfr_node gated(pfr_node source, struct gate *gate, int64_t value);

/* A pfr_set on a thread of its own. */
struct setter {
    pthread_t thread;
    pfr_node input;
    int64_t integer;
    pfr_status status;
};

void start_set(struct setter *setter, pfr_node input, int64_t integer);
void finish_set(struct setter *setter);

#endif
