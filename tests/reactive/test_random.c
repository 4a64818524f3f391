/* Threads make random transactions on a random dynamic graph. Those are then replayed on the model
 * in the order of their moments, which must respect real time. Every read, snapshot, run and
 * observation must be the model's. */
#include "model.h"

#include <stdlib.h>
#include <unistd.h>

#define STEPS 120 /* for each thread */
#define MOMENTS (2 + THREADS * STEPS * 2)

/* What was seen in one transaction. */
struct record {
    struct action action;
    bool has_reads;
    size_t reads[4];
    int before[4], after[4];
    unsigned runs[NODES], observations[NODES];
    int observed[NODES];
};

/* A read outside any transaction, which must agree with some moment in a range. */
struct glance {
    uint64_t earliest, latest;
    size_t node;
    int value;
};

struct member {
    size_t node;
    uint64_t last_run; /* Plain, so that ThreadSanitizer sees any runs that overlap. */
};

struct player {
    pthread_t thread;
    size_t number, glanced, bounded;
    uint64_t random;
    pfr_node transient, watcher;
    struct glance glances[STEPS];
};

static struct round {
    struct plan plan;
    pfr_node nodes[NODES], tick;
    struct member members[NODES];
    struct player players[THREADS];
    struct record records[MOMENTS];
    struct state states[MOMENTS];
    _Atomic uint64_t returned; /* the latest moment known to have completed */
    atomic_size_t faults;
} * r;

static _Thread_local uint64_t last_moment;

static void expect(bool holds)
{
    if (!holds)
        r->faults++;
}

static int number_of(pfr_value value)
{
    if (value.kind == PFR_BYTES)
        return *(const int *)pfr_data(value);
    return value.kind == PFR_NONE ? SILENT : (int)(value.integer - value.error);
}

static pfr_value value_of(int number, size_t node)
{
    if (number < 0)
        return number == SILENT ? pfr_none() : pfr_error_value((pfr_status)-number);
    return r->plan.recipes[node].boxed ? pfr_bytes(&number, sizeof number) : pfr_integer(number);
}

static int now(size_t node)
{
    pfr_value value = pfr_now(g, r->nodes[node]);
    int number = number_of(value);
    pfr_release(value);
    return number;
}

/* ---- The graph ---- */

static int read_graph(enum how how, size_t node, void *context UNUSED)
{
    pfr_node handle = r->nodes[node];
    if (r->plan.recipes[node].role == TRANSIENT)
        handle = pfr_depend(g, r->nodes[node - 1]).node;
    return number_of((how == DEPEND  ? pfr_depend
                      : how == AFTER ? pfr_after
                                     : pfr_before)(g, handle));
}

static pfr_value compute(pfr_graph *graph, const pfr_value *sources, void *context)
{
    struct member *member = context;
    const struct recipe *recipe = &r->plan.recipes[member->node];
    uint64_t moment = pfr_moment(graph), hash = moment + recipe->salt;
    expect(moment > member->last_run);
    member->last_run = moment;
    r->records[moment].runs[member->node]++;
    if (random_below(&hash, 24) == 0)
        usleep(1); /* Later transactions overtake this one elsewhere in the graph. */
    int numbers[READS] = {0};
    for (size_t k = 0; k < recipe->count; k++)
        numbers[k] = number_of(sources[k]);
    return value_of(follow_recipe(recipe, numbers, read_graph, NULL), member->node);
}

static void observe(pfr_graph *graph, pfr_value value, void *context)
{
    const struct member *member = context;
    struct record *record = &r->records[last_moment = pfr_moment(graph)];
    record->observations[member->node]++;
    record->observed[member->node] = number_of(value);
}

static void note_moment(pfr_graph *graph, pfr_value value UNUSED, void *context UNUSED)
{
    last_moment = pfr_moment(graph);
}

static pfr_node make_derived(size_t node)
{
    const struct recipe *recipe = &r->plan.recipes[node];
    pfr_node sources[READS];
    for (size_t k = 0; k < recipe->count; k++)
        sources[k] = r->nodes[recipe->reads[k].node];
    return pfr_derive(g, &(pfr_spec){.is_event = recipe->role == EVENT,
                                     .catches = recipe->catches,
                                     .count = recipe->count,
                                     .sources = sources,
                                     .compute = compute,
                                     .context = &r->members[node]});
}

static pfr_status build(pfr_graph *graph, void *context UNUSED)
{
    struct action *action = &r->records[pfr_moment(graph)].action;
    for (size_t node = 0; node < NODES; node++) {
        enum role role = r->plan.recipes[node].role;
        r->members[node].node = node;
        r->states[0].values[node] = role == TRANSIENT ? -PFR_ENONODE : SILENT;
        if (role == TRANSIENT)
            continue;
        r->nodes[node] = role == VAR || role == LINK ? pfr_var(graph, pfr_none())
                         : role == INPUT_EVENT       ? pfr_input_event(graph)
                                                     : make_derived(node);
        if (role == LINK)
            continue;
        action->makes |= BIT(node);
        action->inputs |= node < INPUTS ? BIT(node) : 0;
        action->values[node] = SILENT;
        expect(!pfr_node_error(pfr_observe(graph, r->nodes[node], observe, &r->members[node])));
    }
    r->tick = pfr_input_event(graph);
    return pfr_node_error(pfr_observe(graph, r->tick, note_moment, NULL));
}

/* ---- The moves ---- */

static size_t draw_signal(struct player *player)
{
    for (;;) {
        size_t node = random_below(&player->random, NODES);
        if (r->plan.recipes[node].role == VAR || r->plan.recipes[node].role == SIGNAL)
            return node;
    }
}

static void update(struct player *player, uint64_t inputs, bool ticks)
{
    struct action action = {.inputs = inputs};
    pfr_change changes[INPUTS + 1] = {{r->tick, pfr_integer(0)}};
    size_t count = ticks;
    for (size_t node = 0; node < INPUTS; node++) {
        action.values[node] = (int)random_below(&player->random, 4);
        if (inputs & BIT(node))
            changes[count++] = (pfr_change){r->nodes[node], value_of(action.values[node], node)};
    }
    expect(pfr_update(g, count, changes) == PFR_OK);
    r->records[last_moment].action = action;
    while (count--)
        pfr_release(changes[count].value);
}

static uint64_t draw_inputs(struct player *player)
{
    uint64_t inputs = 0;
    do
        inputs |= BIT(random_below(&player->random, INPUTS));
    while (random_below(&player->random, 4) == 0);
    return inputs;
}

struct visit {
    struct player *player;
    uint64_t inputs;
};

static pfr_status read_update_read(pfr_graph *graph, void *context)
{
    const struct visit *visit = context;
    struct record *record = &r->records[last_moment = pfr_moment(graph)];
    record->has_reads = true;
    for (size_t k = 0; k < COUNT_OF(record->reads); k++)
        record->before[k] = now(record->reads[k] = draw_signal(visit->player));
    if (visit->inputs && record->before[0] != 0)
        update(visit->player, visit->inputs, false);
    for (size_t k = 0; k < COUNT_OF(record->reads); k++)
        record->after[k] = now(record->reads[k]);
    return PFR_OK;
}

static void transact(struct player *player, uint64_t inputs)
{
    pfr_node declared[INPUTS];
    size_t count = 0;
    for (size_t node = 0; node < INPUTS; node++)
        if (inputs & BIT(node))
            declared[count++] = r->nodes[node];
    expect(!pfr_transact(g, count, declared, read_update_read, &(struct visit){player, inputs}));
}

static size_t transient_of(const struct player *player)
{
    return 8 * player->number + 9;
}

static pfr_status make_transient(pfr_graph *graph, void *context)
{
    struct player *player = context;
    size_t node = transient_of(player);
    r->records[pfr_moment(graph)].action.makes = BIT(node);
    player->transient = make_derived(node);
    player->watcher = pfr_observe(graph, player->transient, observe, &r->members[node]);
    return pfr_set(graph, r->nodes[node - 1], pfr_node_value(player->transient));
}

static void make_or_dispose(struct player *player)
{
    size_t node = transient_of(player);
    if (!player->transient.id) {
        expect(pfr_transact(g, 1, &r->nodes[node - 1], make_transient, player) == PFR_OK);
        return;
    }
    expect(pfr_dispose(g, player->transient) == PFR_OK);
    r->records[last_moment].action.disposes = BIT(node);
    expect(pfr_dispose(g, player->watcher) == PFR_OK);
    player->transient.id = 0;
}

/* Relaxed, so that the test adds no synchronisation of its own. */
static uint64_t returned(void)
{
    return atomic_load_explicit(&r->returned, memory_order_relaxed);
}

static void move(struct player *player, size_t choice)
{
    uint64_t floor = returned();
    if (choice == 0 && !r->plan.tangled)
        make_or_dispose(player);
    else if (choice < 4)
        transact(player, choice == 1 ? 0 : draw_inputs(player));
    else
        update(player, draw_inputs(player), true);
    expect(last_moment > floor);
    while (floor < last_moment &&
           !atomic_compare_exchange_weak_explicit(&r->returned, &floor, last_moment,
                                                  memory_order_relaxed, memory_order_relaxed))
        continue;
    while (player->bounded < player->glanced)
        player->glances[player->bounded++].latest = last_moment - 1;
}

static void *play(void *argument)
{
    struct player *player = argument;
    for (size_t step = 0; step < STEPS; step++) {
        struct glance *glance = &player->glances[player->glanced++];
        *glance = (struct glance){.earliest = returned(), .node = draw_signal(player)};
        glance->value = now(glance->node);
        move(player, random_below(&player->random, 8));
    }
    return NULL;
}

/* ---- The replay ---- */

static void check_moment(uint64_t moment)
{
    const struct record *record = &r->records[moment];
    const struct state *before = &r->states[moment - 1], *after = &r->states[moment];
    pfr_snapshot snapshot = pfr_snapshot_at(g, moment);
    for (size_t node = 0; node < NODES; node++) {
        enum role role = r->plan.recipes[node].role;
        if (role == VAR || role == SIGNAL)
            assert_int_equal(number_of(pfr_snapshot_get(snapshot, r->nodes[node])),
                             after->values[node]);
        if (!r->plan.tangled)
            assert_int_equal(record->runs[node], after->ran[node]);
        assert_int_equal(record->observations[node], after->changed[node]);
        if (after->changed[node])
            assert_int_equal(record->observed[node], after->values[node]);
    }
    pfr_snapshot_release(snapshot);
    for (size_t k = 0; record->has_reads && k < COUNT_OF(record->reads); k++) {
        assert_int_equal(record->before[k], before->values[record->reads[k]]);
        assert_int_equal(record->after[k], after->values[record->reads[k]]);
    }
}

static void check_glance(const struct glance *glance)
{
    uint64_t moment = glance->earliest;
    while (moment <= glance->latest && r->states[moment].values[glance->node] != glance->value)
        moment++;
    assert_true(moment <= glance->latest);
}

static void play_round(uint64_t *random, bool tangled)
{
    r = calloc(1, sizeof *r);
    assert_non_null(r);
    draw_plan(&r->plan, random, tangled);
    assert_done(pfr_graph_new(&(pfr_options){.scheduler = scheduler, .history = MOMENTS}, &g));
    assert_done(pfr_transact(g, 0, NULL, build, NULL));
    r->returned = 1;
    for (size_t i = 0; i < THREADS; i++) {
        r->players[i] = (struct player){.number = i, .random = random_next(random)};
        assert_int_equal(pthread_create(&r->players[i].thread, NULL, play, &r->players[i]), 0);
    }
    for (size_t i = 0; i < THREADS; i++)
        pthread_join(r->players[i].thread, NULL);
    assert_int_equal(r->faults, 0);
    for (uint64_t moment = 1; moment <= r->returned; moment++) {
        replay(&r->plan, &r->states[moment - 1], &r->records[moment].action, &r->states[moment]);
        check_moment(moment);
    }
    for (size_t i = 0; i < THREADS * STEPS; i++)
        check_glance(&r->players[i / STEPS].glances[i % STEPS]);
    pfr_graph_free(g);
    free(r);
}

static void play_rounds(bool tangled)
{
    uint64_t random = test_seed();
    for (size_t rounds = test_rounds(scheduler == PFR_MVRP ? 12 : 2); rounds > 0; rounds--)
        play_round(&random, tangled);
}

TEST(concurrent_runs_equal_a_serial_replay)
{
    play_rounds(false);
}

TEST(so_do_those_where_edges_reverse_and_cycles_form)
{
    play_rounds(true);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(concurrent_runs_equal_a_serial_replay),
        cmocka_unit_test(so_do_those_where_edges_reverse_and_cycles_form),
    };
    return run_with_both(tests, COUNT_OF(tests));
}
