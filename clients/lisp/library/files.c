/* Input and output. Each task has its own selected ports, as it has its own fluids. */
#include "library/library.h"
#include "text/print.h"
#include "text/read.h"

static struct port *need_port(struct thread *self, value item)
{
    return object_of(need(self, is(item, PORT), item, "a file"));
}

DEFINE_BUILTIN(lisp_open)
{
    bool is_input = args[1] == intern_c_string(self, "input");
    need(self, is_input || args[1] == intern_c_string(self, "output"), args[1], "input or output");
    return open_port(self, need_text(self, args[0]), is_input ? INPUT : OUTPUT);
}

static value selection(enum direction direction)
{
    return known[direction == INPUT ? SELECTED_INPUT : SELECTED_OUTPUT];
}

DEFINE_BUILTIN(lisp_close)
{
    struct port *port = need_port(self, args[0]);
    for (enum direction direction = INPUT; direction <= OUTPUT; direction++)
        if (selected_port(self, direction) == port)
            set_variable(self, selection(direction), NIL);
    close_port(self, port);
    return args[0];
}

/* What is asked of a port while it is locked. */
struct request {
    struct port *port;
    enum direction direction;
    size_t *field;
    value given, answer;
};

static void check_direction(struct thread *self, void *argument)
{
    const struct request *request = argument;
    if (request->port->direction != request->direction)
        fail(self, "%v could not be selected for %s", from_object(request->port),
             request->direction == INPUT ? "input" : "output");
}

static value select_port(struct thread *self, value chosen, enum direction direction)
{
    if (chosen != NIL) {
        struct request request = {.port = need_port(self, chosen), .direction = direction};
        with_port(self, request.port, check_direction, &request);
    }
    value old = *keep(self, variable_value(self, symbol_of(selection(direction))));
    set_variable(self, selection(direction), chosen);
    return old;
}

DEFINE_BUILTIN(lisp_rds)
{
    return select_port(self, args[0], INPUT);
}

DEFINE_BUILTIN(lisp_wrs)
{
    return select_port(self, args[0], OUTPUT);
}

/* ---- Input ---- */

static value unless_ended(struct thread *self, value item)
{
    if (item != UNBOUND)
        return item;
    set_variable(self, selection(INPUT), NIL);
    return known[END_OF_FILE];
}

DEFINE_BUILTIN(lisp_read)
{
    return unless_ended(self, read_data(self, selected_port(self, INPUT)));
}

static void read_character(struct thread *self, void *argument)
{
    struct request *request = argument;
    struct port *port = request->port;
    struct text *text = text_clear(&self->text);
    if (peek_byte(self, port) == EOF)
        return;
    do
        text_add_byte(self, text, take_byte(self, port));
    while (port->next != port->end && continues_character(peek_byte(self, port)));
    request->answer = intern(self, text->bytes, text->length);
}

DEFINE_BUILTIN(lisp_readch)
{
    struct request request = {.port = selected_port(self, INPUT), .answer = UNBOUND};
    with_port(self, request.port, read_character, &request);
    return unless_ended(self, request.answer);
}

value load_port(struct thread *self, value port)
{
    value *last = keep(self, NIL);
    for (value form; (form = read_source(self, object_of(port))) != UNBOUND;) {
        *last = NIL;
        *last = eval(self, form);
    }
    close_port(self, object_of(port));
    self->top = last;
    return *last;
}

DEFINE_BUILTIN(lisp_load)
{
    return load_port(self, *keep(self, open_port(self, need_text(self, args[0]), INPUT)));
}

/* ---- Output ---- */

#define PRINTER(name, style, suffix)                                              \
    DEFINE_BUILTIN(name)                                                          \
    {                                                                             \
        print_to_port(self, selected_port(self, OUTPUT), args[0], style, suffix); \
        return args[0];                                                           \
    }

PRINTER(lisp_prin1, ESCAPED, "")
PRINTER(lisp_print, ESCAPED, "\n")
PRINTER(lisp_prin2, 0, "")
PRINTER(lisp_prin2t, 0, "\n")

DEFINE_BUILTIN(lisp_terpri)
{
    print_to_port(self, selected_port(self, OUTPUT), UNBOUND, 0, "\n");
    return NIL;
}

static void start_page(struct thread *self, void *argument)
{
    struct port *port = argument;
    write_bytes(self, port, "\f", 1);
    port->column = port->page_line = 0;
}

DEFINE_BUILTIN(lisp_eject)
{
    struct port *port = selected_port(self, OUTPUT);
    with_port(self, port, start_page, port);
    return NIL;
}

static void exchange_locked(struct thread *self, void *argument)
{
    struct request *request = argument;
    request->answer = fixnum((int64_t)*request->field);
    if (request->given != NIL)
        *request->field = need_size(self, request->given);
}

/* Returns a field of the selected output port, and sets it unless `given` is nil. */
static value exchange(struct thread *self, size_t offset, value given)
{
    struct port *port = selected_port(self, OUTPUT);
    struct request request = {.field = (size_t *)(void *)((char *)port + offset), .given = given};
    with_port(self, port, exchange_locked, &request);
    return request.answer;
}

DEFINE_BUILTIN(lisp_posn)
{
    return exchange(self, offsetof(struct port, column), NIL);
}

DEFINE_BUILTIN(lisp_lposn)
{
    return exchange(self, offsetof(struct port, page_line), NIL);
}

DEFINE_BUILTIN(lisp_linelength)
{
    if (args[0] != NIL && !(is_fixnum(args[0]) && fixnum_of(args[0]) > 0))
        fail(self, "%v is an invalid line length", args[0]);
    return exchange(self, offsetof(struct port, width), args[0]);
}

DEFINE_BUILTIN(lisp_pagelength)
{
    return exchange(self, offsetof(struct port, page_length), args[0]);
}

const struct builtin_entry file_builtins[] = {
    {"open", lisp_open, 2, 2},
    {"close", lisp_close, 1, 1},
    {"rds", lisp_rds, 1, 1},
    {"wrs", lisp_wrs, 1, 1},
    {"read", lisp_read, 0, 0},
    {"readch", lisp_readch, 0, 0},
    {"load", lisp_load, 1, 1},
    {"prin1", lisp_prin1, 1, 1},
    {"print", lisp_print, 1, 1},
    {"prin2", lisp_prin2, 1, 1},
    {"princ", lisp_prin2, 1, 1},
    {"prin2t", lisp_prin2t, 1, 1},
    {"terpri", lisp_terpri, 0, 0},
    {"eject", lisp_eject, 0, 0},
    {"posn", lisp_posn, 0, 0},
    {"lposn", lisp_lposn, 0, 0},
    {"linelength", lisp_linelength, 1, 1},
    {"pagelength", lisp_pagelength, 1, 1},
    {NULL, NULL, 0, 0},
};
