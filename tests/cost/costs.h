/* Measuring, and saying what a measurement should find. */
#ifndef TESTS_COST_COSTS_H
#define TESTS_COST_COSTS_H

#include "support/ints.h"

pfa_cost measured(pfa_task_fn *fn, void *argument);

/* Compares every field, and shows them all if any differs. */
void assert_costs_equal(pfa_cost found, pfa_cost expected);

/* Fields that are not named must be zero. */
#define assert_cost(found, ...) assert_costs_equal(found, (pfa_cost){__VA_ARGS__})

/* Tasks whose argument is an `ints *`, which they borrow. */
void get_once(void *array);
void set_once(void *array);
void do_nothing(void *unused);

/* A task whose argument is a `struct sides *`. */
struct sides {
    pfa_task_fn *left, *right;
    void *argument;
};
void fork_sides(void *sides);

#endif
