/* The builtins, one table a file, and the checks on arguments that they share. */
#ifndef LISP_LIBRARY_H
#define LISP_LIBRARY_H

#include "eval/eval.h"

extern const struct builtin_entry predicate_builtins[], pair_builtins[], list_builtins[],
    number_builtins[], name_builtins[], property_builtins[], definition_builtins[],
    sequence_builtins[], control_builtins[], file_builtins[], mutex_builtins[], future_builtins[],
    pool_builtins[], image_builtins[];

/* Builds the whole initial heap. */
void start_lisp(struct thread *self);

/* Both must be reachable. */
bool is_equal(struct thread *self, value left, value right);

/* Evaluates all that is left in a reachable port, and returns the last value. */
value load_port(struct thread *self, value port);

/* Flushes output, and returns `status` unless that fails. */
int finish_output(int status);

/* Each returns `item`, or what it holds, unless it has the wrong type. */

static inline value need(struct thread *self, bool is_right, value item, const char *wanted)
{
    if (unlikely(!is_right))
        fail_type(self, item, wanted);
    return item;
}

static inline value need_pair(struct thread *self, value item)
{
    return need(self, is_pair(item), item, "a pair");
}

static inline value need_symbol(struct thread *self, value item)
{
    return need(self, is_symbol(item), item, "an identifier");
}

static inline size_t need_size(struct thread *self, value item)
{
    bool is_size = is_fixnum(item) && fixnum_of(item) >= 0;
    return (size_t)fixnum_of(need(self, is_size, item, "a small integer that is not negative"));
}

/* A string, or the name of a symbol. */
static inline value need_text(struct thread *self, value item)
{
    return is_symbol(item) ? symbol_of(item)->name : need(self, is(item, STRING), item, "a string");
}

/* Fails if `pair` is at most `steps` cdrs from itself. */
void refuse_ring(struct thread *self, value pair, size_t steps);

/* The test of a loop over a list, which must be proper. It is a safepoint, and counts as work. */
static inline bool continues(struct thread *self, struct walk *walk, value rest)
{
    if (rest == NIL)
        return false;
    need(self, is_pair(rest), rest, "a list");
    /* Only a suspicion: the landmark may have been freed, and made again further on. */
    if (unlikely(comes_round(walk, rest)))
        refuse_ring(self, rest, walk->steps);
    value *kept = keep(self, rest);
    step(self);
    self->top = kept;
    return true;
}

#endif
