/* libFuzzer's way into the reader or, with PFA_FUZZ_IMAGES set, into the image loader. What they
 * make is then printed, collected and saved, which would trip on a malformed object. */
#include "image/image.h"
#include "library/library.h"
#include "text/print.h"
#include "text/read.h"

#include <stdlib.h>

int LLVMFuzzerTestOneInput(const uint8_t *bytes, size_t length);

struct input {
    const char *bytes;
    size_t length;
};

static void read_all(struct thread *self, void *argument)
{
    const struct input *input = argument;
    value port = *keep(self, port_on_string(self, "input", input->bytes, input->length));
    for (value form; (form = read_source(self, object_of(port))) != UNBOUND;)
        print_value(self, text_clear(&self->text), form, ESCAPED);
}

static void print_symbol_value(value symbol, void *context)
{
    struct thread *self = context;
    if (symbol_of(symbol)->global != UNBOUND)
        print_value(self, text_clear(&self->text), symbol_of(symbol)->global, BRIEF);
}

static void restore(struct thread *self, void *argument)
{
    const struct input *input = argument;
    restore_payload(self, "input", input->bytes, input->length);
    each_symbol(print_symbol_value, self);
    save_payload(self, NIL);
}

/* Undoes what one input did to the symbols, so that the next starts alike. */
static void reset_symbol(value item, void *context UNUSED)
{
    struct symbol *symbol = symbol_of(item);
    symbol->function = symbol->original;
    symbol->properties = NIL;
    symbol->global = truth(item == known[LOWER]);
    if (symbol->original == NIL)
        symbol->flags = 0;
}

static struct thread *start(void)
{
    heap_settings.limit = (size_t)256 << 20;
    world_enter();
    struct thread *self = thread_new((size_t)8 << 20);
    if (!self)
        die("out of memory");
    thread_adopt(self);
    start_lisp(self);
    return self;
}

int LLVMFuzzerTestOneInput(const uint8_t *bytes, size_t length)
{
    struct thread *self = thread_current() ? thread_current() : start();
    struct input input = {(const char *)bytes, length};
    attempt(self, getenv("PFA_FUZZ_IMAGES") ? restore : read_all, &input);
    self->top = self->bottom;
    collect();
    each_symbol(reset_symbol, NULL);
    return 0;
}
