/* Errors. Raising one jumps to the innermost `attempt` on the same thread. Code that holds a lock,
 * or that pfarray has called, makes an attempt of its own and raises the error again afterwards. */
#include "eval/node.h"
#include "text/port.h"
#include "text/print.h"

#include <setjmp.h>
#include <stdarg.h>
#include <stdlib.h>

enum { TRACE_LENGTH = 12 };

struct handler {
    jmp_buf target;
};

void die(const char *message)
{
    fflush(stdout);
    fprintf(stderr, "pfa-lisp: %s\n", message);
    abort();
}

bool attempt(struct thread *self, attempt_fn *function, void *argument)
{
    struct handler handler, *outer = self->handler;
    value *top = self->top, *bindings = self->bindings;
    self->handler = &handler;
    if (_setjmp(handler.target) == 0) {
        function(self, argument);
        self->handler = outer;
        return true;
    }
    self->handler = outer;
    unbind_fluids(self, bindings);
    self->top = top;
    return false;
}

static void call_and_keep(struct thread *self, void *argument)
{
    value *base = argument;
    *base = call(self, base);
}

bool attempt_call(struct thread *self, value *base)
{
    bool succeeded = attempt(self, call_and_keep, base);
    if (!succeeded)
        *base = NIL;
    self->top = base + 1;
    return succeeded;
}

struct node_run {
    const struct node *node;
    value *frame;
    value result;
};

static void run_and_keep(struct thread *self, void *argument)
{
    struct node_run *state = argument;
    state->result = run(state->node, self, state->frame);
}

value attempt_node(const struct node *node, struct thread *self, value *frame)
{
    struct node_run state = {node, frame, NIL};
    return attempt(self, run_and_keep, &state) ? state.result : UNBOUND;
}

void raise_again(struct thread *self, struct failure failure)
{
    if (!self->handler)
        die("out of memory");
    self->failure = failure;
    _longjmp(self->handler->target, 1);
}

/* Every frame holds its code, and nothing else on the stack does once compiling is over. */
static void record_trace(struct thread *self)
{
    value *end = &self->failure.trace, previous = NIL;
    size_t length = 0;
    for (const value *slot = self->top; slot > self->bottom && length < TRACE_LENGTH;) {
        if (!is(*--slot, CODE))
            continue;
        value name = ((const struct code *)object_of(*slot))->name;
        if (name == NIL || name == previous)
            continue;
        previous = name;
        *end = cons(self, name, NIL);
        end = &pair_of(*end)->cdr;
        length++;
    }
}

void raise_error(struct thread *self, value number, value message)
{
    self->failure = (struct failure){number, message, NIL, fixnum((int64_t)self->place)};
    record_trace(self);
    raise_again(self, self->failure);
}

void fail_memory(struct thread *self)
{
    raise_again(self, (struct failure){fixnum(SYSTEM_ERROR), known[OUT_OF_MEMORY], NIL,
                                       fixnum((int64_t)self->place)});
}

void fail_overflow(struct thread *self)
{
    raise_error(self, fixnum(SYSTEM_ERROR),
                make_c_string(self, "stack overflow: the recursion is too deep (see --stack)"));
}

void fail_interrupted(struct thread *self)
{
    fail(self, "interrupted");
}

void fail(struct thread *self, const char *format, ...)
{
    struct text *text = text_clear(&self->note);
    va_list args;
    va_start(args, format);
    for (; *format; format++) {
        if (*format != '%')
            text_add(self, text, format, 1);
        else if (*++format == 's')
            text_add_string(self, text, va_arg(args, const char *));
        else if (*format == 'z')
            text_add_size(self, text, va_arg(args, size_t));
        else
            print_value(self, text, va_arg(args, value), ESCAPED | BRIEF);
    }
    va_end(args);
    raise_error(self, fixnum(SYSTEM_ERROR), make_string(self, text->bytes, text->length));
}

void fail_type(struct thread *self, value item, const char *wanted)
{
    fail(self, "%s needs %s, not %v", self->builtin, wanted, item);
}

/* ---- catch and throw ---- */

struct catcher {
    value tag;
    const struct catcher *outer;
};

DEFINE_NODE(run_catch)
{
    value *tag = keep(self, run(node->children[0], self, frame));
    struct catcher catcher = {*tag, self->task.catchers};
    self->task.catchers = &catcher;
    value result = attempt_node(node->children[1], self, frame);
    self->task.catchers = catcher.outer;
    if (result == UNBOUND && (self->failure.trace != UNBOUND || self->failure.number != *tag))
        raise_again(self, self->failure);
    self->top = tag;
    return result == UNBOUND ? self->failure.message : result;
}

void throw_value(struct thread *self, value tag, value item)
{
    for (const struct catcher *catcher = self->task.catchers; catcher; catcher = catcher->outer)
        if (catcher->tag == tag)
            raise_again(self, (struct failure){tag, item, UNBOUND, fixnum(0)});
    fail(self, "there is no catch for the tag %v", tag);
}

/* ---- Reports ---- */

void describe_failure(struct thread *self, struct text *text, struct failure failure)
{
    source_place place = (source_place)fixnum_of(failure.place);
    if (place) {
        text_add_string(self, text, place_file(place));
        text_add_string(self, text, ":");
        text_add_size(self, text, place_line(place));
        text_add_string(self, text, ": ");
    }
    print_value(self, text, failure.message, is(failure.message, STRING) ? 0 : BRIEF | BARE);
    text_add_string(self, text, "\n");
}

void describe_trace(struct thread *self, struct text *text, struct failure failure)
{
    for (value rest = failure.trace; rest != NIL; rest = cdr(rest)) {
        text_add_string(self, text, "    in ");
        print_value(self, text, car(rest), BRIEF);
        text_add_string(self, text, "\n");
    }
}

void report_failure(struct thread *self, struct failure failure)
{
    struct text *text = text_clear(&self->text);
    if (fixnum_of(failure.place) == 0)
        text_add_string(self, text, "pfa-lisp: ");
    describe_failure(self, text, failure);
    describe_trace(self, text, failure);
    flush_output(stdout);
    fwrite(text->bytes, 1, text->length, stderr);
}
