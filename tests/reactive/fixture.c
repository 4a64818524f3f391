#include "fixture.h"

pfr_graph *g;
struct heap heap;
pfr_scheduler scheduler;
pfr_status deferred_failure;

static void note_failure(pfr_status status, void *last)
{
    *(pfr_status *)last = status;
}

int open_graph(void **state UNUSED)
{
    heap_init(&heap);
    deferred_failure = PFR_OK;
    pfr_options options = {.scheduler = scheduler,
                           .history = HISTORY,
                           .allocator = &heap.allocator,
                           .deferred_failed = note_failure,
                           .context = &deferred_failure};
    return pfr_graph_new(&options, &g) != PFR_OK;
}

int close_graph(void **state UNUSED)
{
    pfr_graph_free(g);
    g = NULL;
    return heap.bytes != 0;
}

int run_with_both(const struct CMUnitTest *tests, size_t count)
{
    scheduler = PFR_MVRP;
    int failures = _cmocka_run_group_tests("MV-RP", tests, count, NULL, NULL);
    scheduler = PFR_GLOBAL_LOCK;
    return failures + _cmocka_run_group_tests("global lock", tests, count, NULL, NULL);
}

int64_t integer_of(pfr_value value)
{
    return value.kind == PFR_INTEGER ? value.integer : INT64_MIN;
}

pfr_node var(int64_t integer)
{
    return pfr_var(g, pfr_integer(integer));
}

pfr_status set(pfr_node input, int64_t integer)
{
    return pfr_set(g, input, pfr_integer(integer));
}

static pfr_value counted(pfr_value value, size_t *runs)
{
    if (runs)
        ++*runs;
    return value;
}

pfr_value add_two(pfr_graph *graph UNUSED, const pfr_value *sources, void *runs)
{
    return counted(pfr_integer(sources[0].integer + sources[1].integer), runs);
}

pfr_value add_one(pfr_value value, void *runs)
{
    return counted(pfr_integer(value.integer + 1), runs);
}

pfr_value accumulate(pfr_value total, pfr_value value, void *runs)
{
    return counted(pfr_integer(total.integer + value.integer), runs);
}

pfr_node sum(pfr_node a, pfr_node b, size_t *runs)
{
    return pfr_signal(g, 2, (pfr_node[]){a, b}, add_two, runs);
}

pfr_value follow(pfr_graph *graph, const pfr_value *selector, void *runs)
{
    pfr_value value = selector->kind == PFR_NODE ? pfr_depend(graph, selector->node) : *selector;
    return counted(pfr_retain(value), runs);
}

static void record(pfr_graph *graph UNUSED, pfr_value value, void *context)
{
    struct trace *trace = context;
    trace->seen[trace->count++ % COUNT_OF(trace->seen)] = value.integer - value.error;
}

pfr_node trace(pfr_node source, struct trace *trace)
{
    trace->count = 0;
    return pfr_observe(g, source, record, trace);
}

pfr_value pass_gate(pfr_value value, void *context)
{
    struct gate *gate = context;
    if (value.integer == gate->value) {
        sem_post(&gate->reached);
        sem_wait(&gate->opened);
    }
    return value;
}

void gate_init(struct gate *gate, int64_t value)
{
    gate->value = value;
    sem_init(&gate->reached, 0, 0);
    sem_init(&gate->opened, 0, 0);
}

pfr_node gated(pfr_node source, struct gate *gate, int64_t value)
{
    gate_init(gate, value);
    return pfr_map(g, source, pass_gate, gate);
}

static void *run_set(void *argument)
{
    struct setter *setter = argument;
    setter->status = set(setter->input, setter->integer);
    return NULL;
}

void start_set(struct setter *setter, pfr_node input, int64_t integer)
{
    *setter = (struct setter){.input = input, .integer = integer};
    assert_int_equal(pthread_create(&setter->thread, NULL, run_set, setter), 0);
}

void finish_set(struct setter *setter)
{
    pthread_join(setter->thread, NULL);
    assert_done(setter->status);
}
