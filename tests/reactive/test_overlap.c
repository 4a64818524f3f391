/* Particular interleavings under MV-RP, arranged with gates and not with clocks. A scheduler that
 * allowed less overlap would hang. */
#include "fixture.h"

#include <unistd.h>

#define STAGES 20
#define UPDATES 10

static struct chain {
    uint64_t first_moment;
    pthread_barrier_t all_inside;
    atomic_int running, most;
    uint64_t last_moments[STAGES];
    atomic_bool out_of_order;
} chain;

/* Under MV-RP each update stops two stages behind the one before it, until all have got there. */
static pfr_value slow_stage(pfr_value value, void *context)
{
    uint64_t moment = pfr_moment(g), *last = context;
    if (!chain.first_moment)
        return value;
    if (moment != (*last ? *last + 1 : chain.first_moment))
        chain.out_of_order = true;
    *last = moment;
    int running = ++chain.running, most = chain.most;
    while (most < running && !atomic_compare_exchange_weak(&chain.most, &most, running))
        continue;
    usleep(100);
    uint64_t stage = (uint64_t)(last - chain.last_moments);
    if (scheduler == PFR_MVRP && stage == STAGES - 1 - 2 * (moment - chain.first_moment))
        pthread_barrier_wait(&chain.all_inside);
    chain.running--;
    return value;
}

TEST(ten_updates_overlap_in_a_chain_unless_the_lock_is_global)
{
    chain = (struct chain){0};
    pthread_barrier_init(&chain.all_inside, NULL, UPDATES);
    pfr_node input = var(0), last = input;
    for (size_t i = 0; i < STAGES; i++)
        last = pfr_map(g, last, slow_stage, &chain.last_moments[i]);
    chain.first_moment = STAGES + 2;
    struct setter setters[UPDATES];
    for (size_t i = 0; i < UPDATES; i++)
        start_set(&setters[i], input, (int64_t)i + 1);
    for (size_t i = 0; i < UPDATES; i++)
        finish_set(&setters[i]);
    assert_int_equal(chain.most, scheduler == PFR_MVRP ? UPDATES : 1);
    assert_false(chain.out_of_order);
    assert_now(last, pfr_now(g, input).integer);
    pthread_barrier_destroy(&chain.all_inside);
}

#define CROWD 100 /* more than are admitted at once, on all but large machines */
#define ROUNDS 20

static void *fire_rounds(void *argument)
{
    struct setter *setter = argument;
    for (size_t i = 0; i < ROUNDS && setter->status == PFR_OK; i++)
        setter->status = set(setter->input, setter->integer);
    return NULL;
}

/* The line for tickets first fills behind an update that is held up, and then moves briskly. */
TEST(every_thread_of_a_crowd_gets_its_turns)
{
    struct gate gate;
    struct setter first, crowd[CROWD];
    pfr_node event = pfr_input_event(g);
    pfr_node total = pfr_fold(g, gated(event, &gate, -1), pfr_integer(0), accumulate, NULL);
    start_set(&first, event, -1);
    sem_wait(&gate.reached);
    for (size_t i = 0; i < CROWD; i++) {
        crowd[i] = (struct setter){.input = event, .integer = 1};
        assert_int_equal(pthread_create(&crowd[i].thread, NULL, fire_rounds, &crowd[i]), 0);
    }
    sem_post(&gate.opened);
    finish_set(&first);
    for (size_t i = 0; i < CROWD; i++)
        finish_set(&crowd[i]);
    assert_now(total, CROWD * ROUNDS - 1);
}

static pfr_value pick(pfr_value index, void *nodes)
{
    return pfr_node_value(((pfr_node *)nodes)[index.integer]);
}

/* `chosen` moves from options[0] to options[1] in a transaction that is held up just before. */
struct switchover {
    pfr_node inputs[2], options[2], chosen;
    struct gate first, later[2];
    struct setter switcher;
    struct trace seen;
    size_t runs;
};

static void begin_switch(struct switchover *s)
{
    pfr_node index = var(0);
    for (size_t i = 0; i < 2; i++) {
        s->inputs[i] = var(10 + (int64_t)i);
        s->options[i] = gated(s->inputs[i], &s->later[i], 99);
    }
    pfr_node choice = pfr_map(g, gated(index, &s->first, 1), pick, s->options);
    s->chosen = pfr_signal(g, 1, &choice, follow, &s->runs);
    trace(pfr_map(g, s->chosen, add_one, NULL), &s->seen);
    start_set(&s->switcher, index, 1);
    sem_wait(&s->first.reached);
}

TEST(a_new_edge_reads_the_past_and_retrofits_a_later_change)
{
    struct switchover s = {0};
    struct setter changer, held;
    begin_switch(&s);
    start_set(&changer, s.inputs[1], 99);
    sem_wait(&s.later[1].reached);
    s.later[1].value = 77;
    sem_post(&s.later[1].opened);
    start_set(&held, s.inputs[1], 77);
    sem_wait(&s.later[1].reached); /* So 99 is written, and 77 is a placeholder. */
    sem_post(&s.first.opened);
    finish_set(&s.switcher);
    finish_set(&changer);
    assert_trace(s.seen, 11, 12, 100);
    sem_post(&s.later[1].opened);
    finish_set(&held);
    assert_trace(s.seen, 11, 12, 100, 78);
}

TEST(a_dropped_edge_spares_a_later_change_its_run)
{
    struct switchover s = {0};
    struct setter changer;
    begin_switch(&s);
    start_set(&changer, s.inputs[0], 99);
    sem_wait(&s.later[0].reached);
    sem_post(&s.later[0].opened);
    sem_post(&s.first.opened);
    finish_set(&s.switcher);
    finish_set(&changer);
    assert_trace(s.seen, 11, 12);
    assert_int_equal(s.runs, 2);
}

TEST(an_update_does_other_work_before_it_waits)
{
    struct gate shared, own[2];
    struct setter first, second;
    pfr_node a = var(0), b = var(0);
    gated(b, &own[0], 2);
    gated(sum(a, b, NULL), &shared, 1);
    gated(b, &own[1], 2);
    start_set(&first, a, 1);
    sem_wait(&shared.reached);
    sem_post(&own[0].opened);
    sem_post(&own[1].opened);
    start_set(&second, b, 2);
    sem_wait(&own[0].reached);
    sem_wait(&own[1].reached);
    sem_post(&shared.opened);
    finish_set(&first);
    finish_set(&second);
}

struct loop {
    pfr_node end;
    struct gate gate;
};

static pfr_value close_loop(pfr_graph *graph, const pfr_value *closes, void *context)
{
    struct loop *loop = context;
    if (closes->integer)
        pfr_depend(graph, loop->end);
    return pass_gate(*closes, &loop->gate);
}

/* While `start` runs it may yet add an edge, and so retrofit a transaction in between. */
TEST(a_cycle_is_closed_to_later_updates_until_all_of_it_has_run)
{
    size_t runs = 0;
    struct loop loop;
    struct gate others[2];
    struct setter closer, opener;
    gate_init(&loop.gate, 1);
    pfr_node closes = var(0), start = pfr_signal(g, 1, &closes, close_loop, &loop);
    pfr_node choice = pfr_var(g, pfr_node_value(start));
    gated(choice, &others[0], 5);
    loop.end = pfr_signal(g, 1, &choice, follow, &runs);
    gated(choice, &others[1], 5);
    start_set(&closer, closes, 1);
    sem_wait(&loop.gate.reached);
    sem_post(&others[0].opened);
    sem_post(&others[1].opened);
    start_set(&opener, choice, 5);
    sem_wait(&others[0].reached);
    sem_wait(&others[1].reached);
    size_t runs_meanwhile = runs;
    sem_post(&loop.gate.opened);
    sem_post(&loop.gate.opened);
    finish_set(&closer);
    finish_set(&opener);
    assert_int_equal(runs_meanwhile, 2);
    assert_now(loop.end, 5);
    assert_now(start, 1);
}

static struct removal {
    pfr_node input;
    struct gate gate;
} removal;

static void hold_up_removal(pfr_graph *graph UNUSED, pfr_value value, void *context UNUSED)
{
    pass_gate(pfr_integer(value.error), &removal.gate);
}

static void *remove_input(void *status)
{
    *(pfr_status *)status = pfr_dispose(g, removal.input);
    return NULL;
}

/* The pause only gives a refusal the time to come too early. */
static void *let_removal_finish(void *unused)
{
    usleep(20000);
    sem_post(&removal.gate.opened);
    return unused;
}

static pfr_status do_nothing(pfr_graph *graph UNUSED, void *context UNUSED)
{
    return PFR_OK;
}

static pfr_status use_input(size_t way)
{
    if (way == 0)
        return set(removal.input, 2);
    if (way == 1)
        return pfr_dispose(g, removal.input);
    if (way == 2)
        return pfr_transact(g, 1, &removal.input, do_nothing, NULL);
    return pfr_node_error(pfr_map(g, removal.input, add_one, NULL));
}

TEST(a_node_that_one_call_finds_gone_is_gone_for_the_next)
{
    for (size_t way = 0; way < 4; way++) {
        pthread_t remover, opener;
        pfr_status removed = PFR_EINVAL;
        gate_init(&removal.gate, PFR_ENONODE);
        removal.input = var(1);
        assert_done(pfr_node_error(pfr_observe(g, removal.input, hold_up_removal, NULL)));
        assert_int_equal(pthread_create(&remover, NULL, remove_input, &removed), 0);
        sem_wait(&removal.gate.reached);
        assert_int_equal(pthread_create(&opener, NULL, let_removal_finish, NULL), 0);
        pfr_status used = use_input(way), read = pfr_now(g, removal.input).error;
        pthread_join(opener, NULL);
        pthread_join(remover, NULL);
        assert_done(removed);
        assert_code(used, PFR_ENONODE);
        assert_code(read, PFR_ENONODE);
    }
}

TEST(snapshots_do_not_wait_for_an_update_or_show_part_of_it)
{
    struct gate gate;
    struct setter setter;
    pfr_node a = var(1), b = gated(a, &gate, 2);
    start_set(&setter, a, 2);
    sem_wait(&gate.reached);
    pfr_snapshot during = pfr_snapshot_take(g);
    assert_now(a, 1);
    sem_post(&gate.opened);
    finish_set(&setter);
    assert_int_equal(pfr_snapshot_get(during, a).integer, 1);
    assert_int_equal(pfr_snapshot_get(during, b).integer, 1);
    assert_now(b, 2);
    pfr_snapshot_release(during);
}

int main(void)
{
    const struct CMUnitTest common[] = {
        GRAPH_TEST(ten_updates_overlap_in_a_chain_unless_the_lock_is_global),
        GRAPH_TEST(a_node_that_one_call_finds_gone_is_gone_for_the_next),
        GRAPH_TEST(snapshots_do_not_wait_for_an_update_or_show_part_of_it),
    };
    const struct CMUnitTest overlapping[] = {
        GRAPH_TEST(every_thread_of_a_crowd_gets_its_turns),
        GRAPH_TEST(a_new_edge_reads_the_past_and_retrofits_a_later_change),
        GRAPH_TEST(a_dropped_edge_spares_a_later_change_its_run),
        GRAPH_TEST(an_update_does_other_work_before_it_waits),
        GRAPH_TEST(a_cycle_is_closed_to_later_updates_until_all_of_it_has_run),
    };
    int failures = run_with_both(common, COUNT_OF(common));
    scheduler = PFR_MVRP;
    return failures + cmocka_run_group_tests(overlapping, NULL, NULL);
}
