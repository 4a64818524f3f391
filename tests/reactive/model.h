/* Random graphs as data, and a serial model of them that shares nothing with the library.
 * A number here is a small integer, SILENT for no value, or the negated code of an error. */
#ifndef TESTS_REACTIVE_MODEL_H
#define TESTS_REACTIVE_MODEL_H

#include "fixture.h"

#define NODES 40
#define INPUTS 6 /* the first nodes */
#define THREADS 4
#define READS 5
#define SILENT (-1000)
#define BIT(node) ((uint64_t)1 << (node))

/* Each thread has a TRANSIENT signal, which it makes and disposes of by turns. Others find it
 * through the LINK var just before it. */
enum role { VAR, INPUT_EVENT, LINK, TRANSIENT, SIGNAL, EVENT };
enum how { DEPEND, AFTER, BEFORE };

struct recipe {
    enum role role;
    bool catches, boxed;
    size_t count; /* the first reads are static sources */
    struct {
        enum how how;
        size_t node;
    } reads[READS];
    uint64_t salt;
};

struct plan {
    /* Then there are only vars and signals that depend on any others, so edges reverse and cycles
     * come and go. Otherwise, nodes read only those before them, except through BEFORE. */
    bool tangled;
    struct recipe recipes[NODES];
};

void draw_plan(struct plan *plan, uint64_t *random, bool tangled);
bool has_value(const struct recipe *recipe);

/* A node's computation. Which of its dynamic reads it makes depends on what it has read so far. */
typedef int read_fn(enum how how, size_t node, void *context);
int follow_recipe(const struct recipe *recipe, const int *sources, read_fn *read, void *context);

struct state {
    int values[NODES];
    bool changed[NODES], ran[NODES], exists[NODES];
    uint64_t dependencies[NODES];
};

/* What one transaction does. */
struct action {
    uint64_t inputs, makes, disposes; /* sets of nodes */
    int values[NODES];
};

void replay(const struct plan *plan, const struct state *before, const struct action *action,
            struct state *after);

#endif
