#include "table.h"

#include <stdlib.h>

enum { THINKING, EATING };

/* Any other fork is the number of its holder, and any other sight that of a neighbour who eats. */
enum { FREE = -1 };
enum { READY = -1, DONE = -2 };

static struct seat *neighbour(const struct seat *seat, size_t steps_right)
{
    return &seat->table->seats[((size_t)seat->number + steps_right) % seat->table->size];
}

static pfr_value compute_fork(pfr_graph *graph, const pfr_value *pair, void *context)
{
    (void)graph;
    const struct seat *seat = context;
    if (pair[0].integer == EATING)
        return pair[1].integer == EATING ? pfr_error_value(FORK_SHARED) : pfr_integer(seat->number);
    return pfr_integer(pair[1].integer == EATING ? neighbour(seat, 1)->number : FREE);
}

static pfr_value compute_sight(pfr_graph *graph, const pfr_value *left_fork, void *context)
{
    const struct seat *seat = context;
    int64_t left = left_fork->integer;
    if (left != FREE && left != seat->number)
        return pfr_integer(left);
    int64_t right = pfr_depend(graph, seat->fork).integer;
    if ((left == seat->number) != (right == seat->number))
        return pfr_error_value(HALF_SERVED);
    return pfr_integer(left == seat->number ? DONE : right == FREE ? READY : right);
}

static bool is_done(pfr_value sight, void *context)
{
    (void)context;
    return sight.integer == DONE;
}

static pfr_value count_one(pfr_value count, pfr_value sight, void *context)
{
    (void)sight;
    (void)context;
    return pfr_integer(count.integer + 1);
}

static pfr_value add(pfr_graph *graph, const pfr_value *pair, void *context)
{
    (void)graph;
    (void)context;
    return pfr_integer(pair[0].integer + pair[1].integer);
}

/* A failed node fails all that are made from it, so only the last needs checking. */
static pfr_status lay_seat(pfr_graph *graph, struct seat *seat)
{
    pfr_node left_fork = neighbour(seat, seat->table->size - 1)->fork;
    seat->sight = pfr_signal(graph, 1, &left_fork, compute_sight, seat);
    pfr_node successes = pfr_filter(graph, pfr_changed(graph, seat->sight), is_done, NULL);
    seat->meals = pfr_fold(graph, successes, pfr_integer(0), count_one, NULL);
    return pfr_node_error(seat->meals);
}

pfr_status table_lay(struct table *table, pfr_scheduler scheduler, size_t size, bool summed)
{
    *table = (struct table){.size = size, .seats = calloc(size, sizeof *table->seats)};
    pfr_status status = pfr_graph_new(&(pfr_options){.scheduler = scheduler}, &table->graph);
    if (status != PFR_OK || !table->seats)
        return status != PFR_OK ? status : PFR_ENOMEM;
    pfr_graph *graph = table->graph;
    struct seat *seats = table->seats;
    for (size_t i = 0; i < size; i++)
        seats[i] = (struct seat){.table = table,
                                 .number = (int64_t)i,
                                 .philosopher = pfr_var(graph, pfr_integer(THINKING))};
    for (size_t i = 0; i < size; i++) {
        pfr_node pair[] = {seats[i].philosopher, neighbour(&seats[i], 1)->philosopher};
        seats[i].fork = pfr_signal(graph, 2, pair, compute_fork, &seats[i]);
    }
    for (size_t i = 0; i < size && status == PFR_OK; i++)
        status = lay_seat(graph, &seats[i]);
    table->total = seats[0].meals;
    for (size_t i = 1; i < size && summed; i++)
        table->total = pfr_signal(graph, 2, (pfr_node[]){table->total, seats[i].meals}, add, NULL);
    return status != PFR_OK ? status : pfr_node_error(table->total);
}

void table_clear(struct table *table)
{
    pfr_graph_free(table->graph);
    free(table->seats);
}

struct attempt {
    const struct seat *seat;
    pfr_value sight; /* before the update */
};

static pfr_status eat_if_ready(pfr_graph *graph, void *context)
{
    struct attempt *attempt = context;
    attempt->sight = pfr_now(graph, attempt->seat->sight);
    if (attempt->sight.integer != READY)
        return PFR_OK;
    return pfr_set(graph, attempt->seat->philosopher, pfr_integer(EATING));
}

pfr_status try_to_dine(struct seat *seat, bool *ate)
{
    pfr_graph *graph = seat->table->graph;
    struct attempt attempt = {.seat = seat};
    pfr_status status = pfr_transact(graph, 1, &seat->philosopher, eat_if_ready, &attempt);
    *ate = status == PFR_OK && attempt.sight.integer == READY;
    if (!*ate)
        return status != PFR_OK ? status : attempt.sight.error;
    pfr_value sight = pfr_now(graph, seat->sight);
    if (sight.integer != DONE)
        return sight.error ? sight.error : NOT_SERVED;
    return pfr_set(graph, seat->philosopher, pfr_integer(THINKING));
}

pfr_status grab_forks(struct seat *seat)
{
    return pfr_set(seat->table->graph, seat->philosopher, pfr_integer(EATING));
}

const char *table_strerror(pfr_status code)
{
    switch ((int)code) {
    case FORK_SHARED:
        return "a fork was shared";
    case HALF_SERVED:
        return "a philosopher held one fork without the other";
    case NOT_SERVED:
        return "a philosopher who had begun to eat did not see both forks";
    default:
        return pfr_strerror(code);
    }
}
