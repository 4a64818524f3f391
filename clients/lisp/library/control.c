/* The interpreter's own functions: evaluating, errors, the collector, the clock and leaving. */
#include "library/library.h"
#include "parallel/future.h"
#include "text/print.h"

#include <string.h>
#include <unistd.h>

/* compile_call knows that this, apply and funcall, alone among builtins, make tail calls. */
DEFINE_BUILTIN(lisp_eval)
{
    self->tail_call = keep(self, begin_eval(self, args[0]));
    return TAIL_CALL;
}

DEFINE_BUILTIN(lisp_evlis)
{
    struct list_builder results = begin_list(self);
    for (struct walk walk = {0}; continues(self, &walk, args[0]); args[0] = cdr(args[0]))
        add_to_list(self, &results, eval(self, car(args[0])));
    return *results.head;
}

DEFINE_BUILTIN(lisp_apply)
{
    value *base = keep(self, args[0]);
    spread(self, args[1]);
    self->tail_call = base;
    return TAIL_CALL;
}

DEFINE_BUILTIN(lisp_funcall)
{
    self->tail_call = args;
    return TAIL_CALL;
}

DEFINE_BUILTIN(lisp_expand)
{
    const value *items = self->top;
    size_t length = spread(self, need_pair(self, args[0]));
    value form = items[length - 1];
    for (size_t index = length - 1; index-- > 0;)
        form = cons(self, args[1], cons(self, items[index], cons(self, form, NIL)));
    return form;
}

DEFINE_BUILTIN(lisp_prog1)
{
    return args[0];
}

DEFINE_BUILTIN(lisp_prog2)
{
    return args[1];
}

/* ---- Errors ---- */

DEFINE_BUILTIN(lisp_error)
{
    raise_error(self, need(self, is_integer(args[0]), args[0], "an integer and a message"),
                args[1]);
}

DEFINE_BUILTIN(lisp_throw)
{
    throw_value(self, args[0], args[1]);
}

static void eval_in_place(struct thread *self, void *argument)
{
    value *form = argument;
    *form = eval(self, *form);
}

static void show_failure(struct thread *self, bool with_message, bool with_trace)
{
    struct text *text = text_clear(&self->text);
    if (with_message) {
        text_add_string(self, text, "***** ");
        describe_failure(self, text, self->failure);
    }
    if (with_trace)
        describe_trace(self, text, self->failure);
    value shown = *keep(self, make_string(self, text->bytes, text->length));
    struct port *selected = selected_port(self, OUTPUT);
    print_to_port(self, selected, shown, 0, "");
    if (with_message && from_object(selected) != known[STANDARD_OUTPUT])
        print_to_port(self, object_of(known[STANDARD_OUTPUT]), shown, 0, "");
}

DEFINE_BUILTIN(lisp_errorset)
{
    if (attempt(self, eval_in_place, args))
        return cons(self, args[0], NIL);
    if (is_interrupted() || self->failure.trace == UNBOUND)
        raise_again(self, self->failure);
    set_variable(self, known[ERROR_MESSAGE], self->failure.message);
    if (args[1] != NIL || args[2] != NIL)
        show_failure(self, args[1] != NIL, args[2] != NIL);
    return self->failure.number;
}

/* ---- The system ---- */

DEFINE_BUILTIN(lisp_reclaim)
{
    collect();
    return NIL;
}

DEFINE_BUILTIN(lisp_heap_info)
{
    struct heap_census census = heap_census();
    return list_from(self,
                     (value[]){fixnum((int64_t)census.live_bytes),
                               fixnum((int64_t)census.live_arrays),
                               fixnum((int64_t)census.collections)},
                     3);
}

DEFINE_BUILTIN(lisp_time)
{
    return fixnum(time_now() / MILLISECOND);
}

int finish_output(int status)
{
    int error = flush_output(NULL);
    if (!error)
        return status;
    fprintf(stderr, "pfa-lisp: some output could not be written: %s\n", strerror(error));
    return status ? status : 1;
}

/* Other threads may be running, so nothing is torn down. */
DEFINE_BUILTIN(lisp_quit)
{
    size_t status = args[0] == NIL ? 0 : need_size(self, args[0]);
    need(self, status <= 255, args[0], "a status from 0 to 255");
    bool any_failed = report_unnoticed_failures(self);
    _exit(finish_output(args[0] == NIL ? any_failed : (int)status));
}

const struct builtin_entry control_builtins[] = {
    {"eval", lisp_eval, 1, 1},
    {"evlis", lisp_evlis, 1, 1},
    {"apply", lisp_apply, 2, 2},
    {"funcall", lisp_funcall, 1, MANY},
    {"expand", lisp_expand, 2, 2},
    {"prog1", lisp_prog1, 1, MANY},
    {"prog2", lisp_prog2, 2, 2},
    {"error", lisp_error, 2, 2},
    {"errorset", lisp_errorset, 1, 3},
    {"throw", lisp_throw, 2, 2},
    {"reclaim", lisp_reclaim, 0, 0},
    {"heap_info", lisp_heap_info, 0, 0},
    {"time", lisp_time, 0, 0},
    {"quit", lisp_quit, 0, 1},
    {NULL, NULL, 0, 0},
};
