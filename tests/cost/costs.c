#include "costs.h"

#include <inttypes.h>
#include <stdio.h>

pfa_cost measured(pfa_task_fn *fn, void *argument)
{
    pfa_cost cost;
    assert_ok(pfa_cost_measure(fn, argument, &cost));
    return cost;
}

static void describe(pfa_cost cost, char *text, size_t size)
{
    snprintf(text, size,
             "work %" PRIu64 ", span %" PRIu64 ", gets %" PRIu64 " leaf + %" PRIu64
             ", sets %" PRIu64 " leaf + %" PRIu64 ", forks %" PRIu64 ", inexact %" PRIu64,
             cost.work, cost.span, cost.leaf_gets, cost.interior_gets, cost.leaf_sets,
             cost.interior_sets, cost.forks, cost.inexact);
}

void assert_costs_equal(pfa_cost found, pfa_cost expected)
{
    char found_text[256], expected_text[256];
    describe(found, found_text, sizeof found_text);
    describe(expected, expected_text, sizeof expected_text);
    assert_string_equal(found_text, expected_text);
    assert_memory_equal(found.reserved, expected.reserved, sizeof found.reserved);
}

void get_once(void *array)
{
    ints_get(*(ints *)array, 0);
}

void set_once(void *array)
{
    ints_release(ints_set(*(ints *)array, 0, 1));
}

void do_nothing(void *unused)
{
    (void)unused;
}

void fork_sides(void *sides)
{
    const struct sides *both = sides;
    pfa_par(both->left, both->argument, both->right, both->argument);
}
