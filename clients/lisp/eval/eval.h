/* Functions, calls, variables and errors: what the rest of the program asks of the evaluator. */
#ifndef LISP_EVAL_H
#define LISP_EVAL_H

#include "heap/symbol.h"

/* ---- Functions ---- */

/* `args` lies on the value stack, just after the builtin itself. Missing optional ones are nil. */
typedef value builtin_fn(struct thread *self, value *args, size_t count);
#define DEFINE_BUILTIN(name) \
    static value name(struct thread *self UNUSED, value *args UNUSED, size_t count UNUSED)

enum { MANY = 255 };

/* A table of these ends with a NULL name. */
struct builtin_entry {
    const char *name;
    builtin_fn *function;
    unsigned char least, most;
};

/* Constant after start-up. */
struct builtin {
    struct header header;
    const char *name;
    const struct builtin_entry *entry; /* NULL for a special form */
    const struct form_entry *form;     /* NULL for a function */
    const struct inline_entry *inlined;
};

/* What a function means, apart from any compiled form of it. */
struct lambda {
    struct header header;
    value name;     /* or nil */
    value source;   /* (lambda parameters . body) */
    value captures; /* a vector of the names of the variables that it closes over */
    value code[2];  /* plain and metered; nil or stale until called. [PUBLISH] */
};

struct closure {
    struct header header;
    value lambda;
    value captured[]; /* a box for each variable that is ever assigned, else its value */
};

static inline struct builtin *builtin_of(value item)
{
    return object_of(item);
}

static inline struct closure *closure_of(value item)
{
    return object_of(item);
}

static inline struct lambda *lambda_of(value closure)
{
    return object_of(closure_of(closure)->lambda);
}

static inline bool is_function(value item)
{
    return is(item, CLOSURE) || is(item, BUILTIN);
}

void define_builtins(struct thread *self, const struct builtin_entry *entry);

/* Defines the special forms. Call it after defining the builtins. */
void start_evaluator(struct thread *self);

/* These three need their arguments to be reachable. A new closure has captured only nil. */
value make_lambda(struct thread *self, value name, value source, value captures);
value make_closure(struct thread *self, value lambda);
value close_at_top_level(struct thread *self, value name, value source);

/* What a name was defined as at start-up, or nil. */
value original_definition(struct thread *self, const char *name);

/* Sets a symbol's `function` field. */
void define_function(value symbol, value definition);

/* Turns a function's name or a lambda expression into the function, or fails. */
value resolve_function(struct thread *self, value designator);

/* ---- Calls ---- */

/* Calls base[0] on the rest of the value stack, and cuts the stack back to `base`. */
value call(struct thread *self, value *base);

/* For builtins that call back. These keep their arguments, and the place for later errors. */
value call_with(struct thread *self, value function, const value *args, size_t count);
value eval(struct thread *self, value form);

/* Returns a function of no arguments that finishes evaluating `form`. */
value begin_eval(struct thread *self, value form);

/* One round of a builtin's loop: a unit of work, and a safepoint. */
static inline void step(struct thread *self)
{
    if (unlikely(self->task.metered))
        pfa_cost_charge(1);
    poll_safepoint(self);
}

/* ---- Variables that are not lexical ---- */

/* Whether undeclared variables are fluid. Set before anything is evaluated. */
extern bool all_fluid;

/* May return UNBOUND. */
static ALWAYS_INLINE value variable_value(struct thread *self, const struct symbol *symbol)
{
    uint32_t slot = load_shared(&symbol->slot);
    if (slot && slot < vector_length(self->task.fluids) &&
        vector_items(self->task.fluids)[slot] != UNBOUND)
        return vector_items(self->task.fluids)[slot];
    return load_shared(&symbol->global);
}

/* The value that a variable would have with every binding undone. */
value top_level_value(struct thread *self, value symbol);

/* These two keep `item` reachable. */
void set_variable(struct thread *self, value name, value item);
void bind_fluid(struct thread *self, value symbol, value item);

/* Undoes bindings until `self->bindings` is `mark`. It is no safepoint. */
void unbind_fluids(struct thread *self, const value *mark);

/* The task's fluids, for another task that may outlive it. */
value copy_fluids(struct thread *self);

/* Changes the FLUID, GLOBAL and PER_TASK flags of a symbol to `flags`. */
void declare_variable(value symbol, unsigned flags);

/* ---- Errors ---- */

/* What errorset returns for an error that the system raised. */
enum { SYSTEM_ERROR = 99 };

typedef void attempt_fn(struct thread *self, void *argument);

/* Calls `function`. After an error it restores the stack and the bindings, and returns false with
 * the error in `self->failure`. */
bool attempt(struct thread *self, attempt_fn *function, void *argument);

/* Runs a node inside `attempt`. Returns UNBOUND after an error. */
struct node;
value attempt_node(const struct node *node, struct thread *self, value *frame);

/* `call`, inside `attempt`. The result, or nil, replaces base[0] and stays on the stack. */
bool attempt_call(struct thread *self, value *base);

_Noreturn void raise_error(struct thread *self, value number, value message);
_Noreturn void raise_again(struct thread *self, struct failure failure);

/* Fails unless some `catch` has this tag. */
_Noreturn void throw_value(struct thread *self, value tag, value item);

/* Complains that the builtin under way needs `wanted`, such as "a pair", rather than `item`. */
_Noreturn void fail_type(struct thread *self, value item, const char *wanted);

/* These add "FILE:LINE: MESSAGE", and a line for each function that was under way, to `text`. */
void describe_failure(struct thread *self, struct text *text, struct failure failure);
void describe_trace(struct thread *self, struct text *text, struct failure failure);

/* Describes a failure on standard error. */
void report_failure(struct thread *self, struct failure failure);

#endif
