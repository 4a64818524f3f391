/* The four graphs of the paper's figure 9. Each has 16 work nodes, and in the paper 160
 * microseconds of work in an update. The work is a count of steps, so a thread that is preempted
 * makes no progress. */
#include "shim/shim.h"
#include "workload.h"

#include <stdatomic.h>
#include <stdlib.h>
#include <unistd.h>

#define WORKERS 16
#define SLOW_STAGES 20

enum shape { FUNNEL, FAN, CHAIN, GRID, SLOW_CHAIN };

struct worker {
    _Alignas(64) uint64_t steps; /* 0 to sleep instead */
    size_t runs;
};

struct topology {
    struct worker workers[SLOW_STAGES];
    pfr_graph *graph;
    enum shape shape;
    size_t count;
    pfr_node inputs[WORKERS];
    _Atomic int64_t last_value;
};

static double steps_per_microsecond;

__attribute__((noinline)) static void spin(uint64_t steps)
{
    for (uint64_t bits = 1; steps > 0; steps--) {
        bits = (bits ^ bits >> 29) * 0x9E3779B97F4A7C15U;
        bench_keep(bits);
    }
}

void calibrate(void)
{
    const uint64_t steps = 200000;
    for (int attempt = 0; attempt < 50; attempt++) {
        double start = bench_now();
        spin(steps);
        double rate = (double)steps / ((bench_now() - start) * 1e6);
        if (rate > steps_per_microsecond)
            steps_per_microsecond = rate;
    }
}

static pfr_value work(pfr_value value, void *context)
{
    struct worker *worker = context;
    if (worker->steps)
        spin(worker->steps);
    else
        usleep(1000);
    worker->runs++;
    return value;
}

static pfr_value add_all(pfr_graph *graph, const pfr_value *sources, void *context)
{
    (void)graph;
    (void)context;
    int64_t total = 0;
    for (size_t i = 0; i < WORKERS; i++)
        total += sources[i].integer;
    return pfr_integer(total);
}

static void *open_topology(const struct workload *workload, pfr_scheduler scheduler)
{
    static const size_t lengths[] = {
        [FUNNEL] = 1, [FAN] = 1, [CHAIN] = WORKERS, [GRID] = 4, [SLOW_CHAIN] = SLOW_STAGES};
    enum shape shape = (enum shape)workload->shape;
    struct topology *t = aligned_alloc(_Alignof(struct topology), sizeof *t);
    require(t, "memory");
    *t = (struct topology){.shape = shape, .count = shape == SLOW_CHAIN ? SLOW_STAGES : WORKERS};
    require(!pfr_graph_new(&(pfr_options){.scheduler = scheduler}, &t->graph), "a graph");
    for (size_t i = 0; i < WORKERS; i++)
        t->inputs[i] = i && shape != FUNNEL ? t->inputs[0] : pfr_var(t->graph, pfr_integer(0));
    double microseconds = workload->microseconds / (shape == FUNNEL ? 1 : WORKERS);
    pfr_node nodes[SLOW_STAGES];
    for (size_t i = 0; i < t->count; i++) {
        t->workers[i].steps = (uint64_t)(microseconds * steps_per_microsecond);
        pfr_node source = i % lengths[shape] ? nodes[i - 1] : t->inputs[i];
        nodes[i] = pfr_map(t->graph, source, work, &t->workers[i]);
        require(!pfr_node_error(nodes[i]), "a work node");
    }
    if (shape == FUNNEL)
        require(!pfr_node_error(pfr_signal(t->graph, WORKERS, nodes, add_all, NULL)), "a sum");
    return t;
}

static void run_updates(void *graph, struct share share)
{
    struct topology *t = graph;
    int64_t value = atomic_fetch_add(&t->last_value, (int64_t)share.operations);
    for (size_t i = 0; i < share.operations; i++)
        require(!pfr_set(t->graph, t->inputs[share.thread], pfr_integer(++value)), "an update");
}

static void close_topology(void *graph, size_t operations)
{
    struct topology *t = graph;
    size_t runs = 0;
    for (size_t i = 0; i < t->count; i++)
        runs += t->workers[i].runs - 1;
    require(runs == operations * (t->shape == FUNNEL ? 1 : t->count), "one run for each update");
    pfr_graph_free(t->graph);
    free(t);
}

#define CALLS open_topology, run_updates, close_topology

const struct workload topologies[7] = {
    {"funnel", FUNNEL, 320, 160, CALLS},   {"fan", FAN, 320, 160, CALLS},
    {"chain", CHAIN, 320, 160, CALLS},     {"grid", GRID, 320, 160, CALLS},
    {"grid, 40", GRID, 640, 40, CALLS},    {"grid, 10", GRID, 1600, 10, CALLS},
    {"grid, 2.5", GRID, 3200, 2.5, CALLS},
};

const struct workload slow_chain = {"slow chain", SLOW_CHAIN, 10, 0, CALLS};
