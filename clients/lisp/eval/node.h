/* Compiled code: a tree of nodes, each of which knows the C function that runs it.
 *
 * A call's frame lies on the value stack:
 *
 *     frame[-1]   the closure       frame[0 .. n)   the arguments
 *     frame[n]    the code          after that      the other local variables
 *
 * A node returns a value and leaves the stack as it found it. Where the compiler has allowed for
 * it, a node may instead return TAIL_CALL or JUMP, which its parents pass up. Nodes are constant
 * once their code is published. */
#ifndef LISP_NODE_H
#define LISP_NODE_H

#include "eval/eval.h"

struct node;
typedef value node_fn(const struct node *node, struct thread *self, value *frame);
#define DEFINE_NODE(name) \
    value name(const struct node *node UNUSED, struct thread *self UNUSED, value *frame UNUSED)

struct node {
    node_fn *run;
    value constant; /* kept reachable by the code */
    size_t index;   /* a slot, a statement or a charge */
    size_t count;   /* of children */
    source_place place;
    bool assigned;      /* a local variable that is the target of some setq */
    struct node *link;  /* a variable: the one before it in scope. A call: see run_call. */
    struct node *older; /* in order of allocation */
    struct node *children[];
};

struct code {
    struct header header;
    value name, constants;
    struct node *body, *newest;
    size_t parameters, frame_size;
    uint64_t epoch;
};

/* Rises when a definition or declaration that some code relied on changes. Atomic. */
extern uint64_t code_epoch;

/* Compiles, or compiles again, for the calling task. */
struct code *compile_lambda(struct thread *self, struct lambda *lambda);
void free_nodes(struct code *code);

/* A builtin with a node of its own for calls of `arity` arguments. */
struct inline_entry {
    const char *name;
    size_t arity;
    node_fn *run;
};
extern const struct inline_entry inline_entries[];

/* variables.c */
node_fn run_constant, run_local, run_captured, run_free, run_set_local, run_set_captured,
    run_set_free, run_let, run_with_fluids, run_closure;
/* control.c */
node_fn run_if, run_and, run_or, run_progn, run_prog, run_go, run_return, run_while, run_dotimes,
    run_dolist, run_charge;
/* call.c */
node_fn run_call, run_tail_call, run_computed_call, run_computed_tail_call, run_builtin_call;
/* error.c */
node_fn run_catch;
/* parallel/fork.c and parallel/mutex.c */
node_fn run_par, run_cost, run_with_mutex;

/* A local's slot holds a box from when a closure first shares it until it is next bound. */
static ALWAYS_INLINE value unbox(value slot)
{
    return unlikely(is_box(slot)) ? load_shared(box_of(slot)) : slot;
}

static ALWAYS_INLINE value run(const struct node *node, struct thread *self, value *frame)
{
    return node->run(node, self, frame);
}

/* `run`, for where a variable is likely. */
static ALWAYS_INLINE value operand(const struct node *node, struct thread *self, value *frame)
{
    return node->run == run_local ? unbox(frame[node->index]) : run(node, self, frame);
}

#endif
