/* Tasks for the scenarios of the runtime to fork. */
#ifndef EXPLORE_TASKS_H
#define EXPLORE_TASKS_H

#include <pfarray.h>

#include "explore.h"

/* Has the pool start with `workers`, on the next fork. */
void pool_of(size_t workers);

void nothing(void *unused);

/* A gate is a uint32_t that starts shut, as 0. Passing one orders nothing, so it hides no missing
 * ordering. A task that waits at one for its sibling needs a thief, or else it deadlocks. */
void gate_open(void *gate);
void gate_pass(void *gate);

/* Forks a tree whose depth is the argument, cast. Fails unless each task runs once, in order with
 * its forker, and on a thread that awaits nothing but its ancestors. */
void run_tree(void *depth);

/* Whether a tree may stop short of its depth, and what is done at its leaves. */
extern bool ragged;
extern void (*at_leaf)(void);

#endif
