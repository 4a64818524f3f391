/* The compiler, from source to nodes. It expands macros, and resolves each lexical variable to a
 * slot. A function is compiled when it is first called, and again when it has gone stale.
 *
 * Source is spread onto the value stack before it is used, which keeps it reachable and steady
 * whatever a macro does. Metered code is a second compilation with charges put in. */
#ifndef LISP_COMPILER_H
#define LISP_COMPILER_H

#include "eval/node.h"

/* What an expression may do where it stands. */
enum position {
    OPERAND = 0,
    MAY_TAIL_CALL = 1,
    MAY_JUMP = 2,
    RETURN_MAY_TAIL_CALL = 4,
};

/* The elements of a list, on the value stack. */
struct forms {
    const value *items;
    size_t count;
};

/* One for each function being compiled. */
struct compiler {
    struct thread *self;
    struct compiler *outer;
    struct code *code;
    struct node *scope;    /* the innermost lexical variable */
    struct node *captures; /* the newest; each one's child is the variable in `outer` */
    size_t capture_count, slots, depth;
    struct forms prog; /* the statements and labels of the innermost one */
    source_place place;
    bool metered;
};

typedef struct node *form_fn(struct compiler *compiler, struct forms args, unsigned position);
#define DEFINE_FORM(name)                                                                \
    static struct node *name(struct compiler *compiler UNUSED, struct forms args UNUSED, \
                             unsigned position UNUSED)

/* A table of these ends with a NULL name. */
struct form_entry {
    const char *name;
    form_fn *compile;
    unsigned char least, most;
};
extern const struct form_entry control_forms[], binding_forms[];

static inline struct forms forms_after(struct forms forms, size_t skipped)
{
    return (struct forms){forms.items + skipped, forms.count - skipped};
}

/* ---- compile.c ---- */

struct forms forms_of(struct compiler *compiler, value list);
struct node *new_node(struct compiler *compiler, node_fn *function, size_t children);
struct node *node_holding(struct compiler *compiler, node_fn *function, size_t children,
                          value constant);

/* In metered code, `node` with `units` of work before it. */
struct node *charged(struct compiler *compiler, size_t units, struct node *node);

/* Counts a level of nesting, or fails. */
void descend(struct compiler *compiler);

struct node *compile_constant(struct compiler *compiler, value constant);
struct node *compile(struct compiler *compiler, value form, unsigned position);
struct node *compile_body(struct compiler *compiler, struct forms body, unsigned position);

/* ---- scope.c ---- */

/* Variables that are bound together, in the slots from `first_slot` on. */
struct scope {
    struct node *outer;
    size_t first_slot;
    struct node *with_fluids; /* NULL if they are all lexical */
};

size_t take_slots(struct compiler *compiler, size_t count);
value check_variable(struct compiler *compiler, value name);
struct scope open_scope(struct compiler *compiler, struct forms names, size_t first_slot);

/* What is left of `position` inside a scope: fluids must be unbound after a call, not before. */
unsigned position_in(struct scope scope, unsigned position);

/* Frees the slots, and returns `body` inside whatever binds the fluids. */
struct node *close_scope(struct compiler *compiler, struct scope scope, struct node *body);

/* The node that reads a lexical variable, or NULL if there is none of that name. */
struct node *find_variable(struct compiler *compiler, value name);
bool has_lexical_variables(const struct compiler *compiler);

struct node *compile_closure(struct compiler *compiler, value name, value source);

/* A closure of no parameters. */
struct node *compile_thunk(struct compiler *compiler, value form);

#endif
