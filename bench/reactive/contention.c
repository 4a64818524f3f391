/* The philosophers of the paper's figures 10 and 11. An operation is one meal: a transaction that
 * is repeated until the philosopher eats, a read, and an update back to thinking. */
#include "philosophers/table.h"
#include "workload.h"

#include <stdlib.h>

enum level { EXTREME, HIGH, LOW, NONE };

struct dinner {
    struct table table;
    enum level level;
};

static void *open_dinner(const struct workload *workload, pfr_scheduler scheduler)
{
    int level = workload->shape;
    struct dinner *dinner = malloc(sizeof *dinner);
    require(dinner, "memory");
    dinner->level = (enum level)level;
    require(!table_lay(&dinner->table, scheduler, level < LOW ? 16 : 64, level == EXTREME),
            "a table");
    return dinner;
}

static void run_meals(void *graph, struct share share)
{
    const struct dinner *dinner = graph;
    size_t choices = (dinner->table.size - share.thread - 1) / share.threads + 1;
    unsigned seed = (unsigned)share.thread;
    for (size_t i = 0; i < share.operations; i++) {
        size_t seat = dinner->level == NONE
                          ? 4 * share.thread
                          : share.thread + (size_t)rand_r(&seed) % choices * share.threads;
        for (bool ate = false; !ate;)
            require(!try_to_dine(&dinner->table.seats[seat], &ate), "a meal");
    }
}

static void close_dinner(void *graph, size_t operations)
{
    struct dinner *dinner = graph;
    int64_t meals = 0;
    for (size_t i = 0; i < dinner->table.size; i++)
        meals += pfr_now(dinner->table.graph, dinner->table.seats[i].meals).integer;
    require((size_t)meals == operations, "a count of every meal");
    table_clear(&dinner->table);
    free(dinner);
}

#define CALLS 0, open_dinner, run_meals, close_dinner

const struct workload contention_levels[4] = {
    {"extreme", EXTREME, 8000, CALLS},
    {"high", HIGH, 8000, CALLS},
    {"low", LOW, 8000, CALLS},
    {"none", NONE, 8000, CALLS},
};
