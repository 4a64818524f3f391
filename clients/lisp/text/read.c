/* Reading lists, vectors, arrays and quotes, by recursion that MAX_NESTING bounds. */
#include "text/read.h"

/* Each level multiplies the size of the code that is made. */
enum { MAX_BACKQUOTES = 4 };

static value read_expression(struct reader *reader, size_t opening_line);

static source_place place_at(const struct reader *reader, size_t line)
{
    struct port *port = reader->port;
    if (!port->file_number)
        port->file_number = number_file(reader->self, string_of(port->name)->bytes);
    return make_place(port->file_number, line);
}

void fail_reading(const struct reader *reader, size_t line, const char *problem)
{
    if (reader->is_literal)
        fail(reader->self, "poorly formed atom in compress");
    reader->self->place = place_at(reader, line);
    fail(reader->self, problem, MAX_NESTING);
}

static bool take_if(struct reader *reader, int wanted)
{
    if (peek_token(reader) != wanted)
        return false;
    take_byte(reader->self, reader->port);
    return true;
}

static value read_list(struct reader *reader, size_t line)
{
    struct thread *self = reader->self;
    struct list_builder list = begin_list(self);
    while (!take_if(reader, ')')) {
        if (*list.head != NIL && is_at_dot(reader)) {
            take_byte(self, reader->port);
            end_list(&list, read_expression(reader, line));
            if (!take_if(reader, ')'))
                fail_reading(reader, reader->port->line, "expected ) after the tail of a pair");
            break;
        }
        bool is_first = *list.head == NIL;
        add_to_list(self, &list, read_expression(reader, line));
        if (is_first && reader->is_source)
            set_place(self, *list.head, place_at(reader, line));
    }
    return *list.head;
}

/* Commas may separate the elements, as the Report writes them. */
static value read_sequence(struct reader *reader, size_t line, bool is_array)
{
    struct thread *self = reader->self;
    const value *items = self->top;
    size_t backquotes = reader->backquotes;
    reader->backquotes = 0;
    while (!take_if(reader, ']')) {
        keep(self, read_expression(reader, line));
        if (backquotes == 0)
            take_if(reader, ',');
    }
    reader->backquotes = backquotes;
    size_t count = (size_t)(self->top - items);
    if (is_array)
        return array_from(self, items, count);
    value vector = make_vector(self, count);
    for (size_t index = 0; index < count; index++)
        vector_items(vector)[index] = items[index];
    return vector;
}

static value read_marked(struct reader *reader, value mark, size_t line)
{
    return cons(reader->self, mark, cons(reader->self, read_expression(reader, line), NIL));
}

static value read_backquoted(struct reader *reader, size_t line)
{
    if (reader->backquotes++ >= MAX_BACKQUOTES)
        fail_reading(reader, line, "backquotes may nest at most 4 deep");
    value template = *keep(reader->self, read_expression(reader, line));
    reader->backquotes--;
    return expand_backquote(reader->self, template);
}

static value read_unquoted(struct reader *reader, size_t line)
{
    if (reader->backquotes == 0)
        fail_reading(reader, line, "this comma is not in a backquoted list");
    bool splices = peek_byte(reader->self, reader->port) == '@' && take_if(reader, '@');
    reader->backquotes--;
    value form = read_marked(reader, known[splices ? UNQUOTE_SPLICING : UNQUOTE], line);
    reader->backquotes++;
    return form;
}

static bool is_at_array(const struct port *port)
{
    return port->end - port->next > 1 && port->next[0] == '#' && port->next[1] == '[';
}

static value read_compound(struct reader *reader)
{
    size_t line = reader->port->line;
    bool is_array = is_at_array(reader->port) && take_if(reader, '#');
    int first = take_byte(reader->self, reader->port);
    if (reader->depth++ >= MAX_NESTING && first != ')' && first != ']')
        fail_reading(reader, line, "this nests more than %z deep");
    check_c_stack(reader->self);
    switch (first) {
    case '(':
        return read_list(reader, line);
    case '[':
        return read_sequence(reader, line, is_array);
    case '\'':
        return read_marked(reader, known[QUOTE], line);
    case '`':
        return read_backquoted(reader, line);
    case ',':
        return read_unquoted(reader, line);
    default:
        fail_reading(reader, line,
                     first == ')'   ? "unexpected )"
                     : first == ']' ? "unexpected ]"
                                    : "unexpected dot");
    }
}

static bool starts_compound(const struct reader *reader, int byte)
{
    return byte == '(' || byte == ')' || byte == '[' || byte == ']' || byte == '\'' ||
           byte == '`' || byte == ',' || is_at_dot(reader) || is_at_array(reader->port);
}

static value read_expression(struct reader *reader, size_t opening_line)
{
    int byte = peek_token(reader);
    if (byte == EOF)
        fail_reading(reader, opening_line, "the input ends inside the expression that starts here");
    if (!starts_compound(reader, byte))
        return read_atom(reader);
    value *top = reader->self->top;
    value expression = read_compound(reader);
    reader->depth--;
    reader->self->top = top;
    return expression;
}

static void read_locked(struct thread *self, void *argument)
{
    struct reader *reader = argument;
    reader->port->within_form = false;
    if (peek_token(reader) == EOF)
        return;
    reader->port->within_form = true;
    if (reader->is_source)
        self->place = place_at(reader, reader->port->line);
    reader->result = read_expression(reader, reader->port->line);
}

static value read_from(struct thread *self, struct port *port, bool is_source)
{
    struct reader reader = {.self = self, .port = port, .is_source = is_source, .result = UNBOUND};
    with_port(self, port, read_locked, &reader);
    return reader.result;
}

value read_data(struct thread *self, struct port *port)
{
    return read_from(self, port, false);
}

value read_source(struct thread *self, struct port *port)
{
    return read_from(self, port, true);
}
