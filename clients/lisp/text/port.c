/* Opening, reading and writing ports. Input is taken a line at a time. */
#include "text/port.h"

#include <errno.h>
#include <stdio_ext.h>
#include <stdlib.h>
#include <string.h>

static int lost_output; /* an errno; atomic */

int flush_output(FILE *file)
{
    if (fflush(file) != 0)
        store_shared(&lost_output, errno);
    return load_shared(&lost_output);
}

static const char *next_line_of_file(struct port *port, size_t *length)
{
    if (port->file == stdin)
        flush_output(stdout);
    ssize_t got = getline(&port->buffer, &port->capacity, port->file);
    *length = got > 0 ? (size_t)got : 0;
    return got > 0 ? port->buffer : NULL;
}

value closed_port(struct thread *self, value name)
{
    value *kept = keep(self, name);
    struct port *port = allocate(self, PORT, 1, sizeof *port);
    port->name = name;
    port->line = 1;
    port->width = ENDLESS_LINE;
    pthread_mutex_init(&port->lock, NULL);
    self->top = kept;
    return from_object(port);
}

static value attach(value closed, FILE *file, enum direction direction)
{
    struct port *port = object_of(closed);
    port->direction = direction;
    port->file = file;
    port->next_line = file ? next_line_of_file : NULL;
    return closed;
}

void start_ports(struct thread *self)
{
    /* The port has a lock. If a reader held the stream's too, leaving would wait for input. */
    __fsetlocking(stdin, FSETLOCKING_BYCALLER);
    known[STANDARD_INPUT] = attach(closed_port(self, make_c_string(self, "stdin")), stdin, INPUT);
    known[STANDARD_OUTPUT] =
        attach(closed_port(self, make_c_string(self, "stdout")), stdout, OUTPUT);
}

/* Returns errno, or 0. */
static int open_file(const char *path, enum direction direction, FILE **file)
{
    world_leave();
    *file = fopen(path, direction == INPUT ? "re" : "we");
    int error = *file ? 0 : errno;
    world_enter();
    return error;
}

value open_port(struct thread *self, value name, enum direction direction)
{
    const char *path = string_of(name)->bytes;
    value port = *keep(self, closed_port(self, name));
    FILE *file = NULL;
    int error =
        strlen(path) == string_of(name)->length ? open_file(path, direction, &file) : EINVAL;
    if (error == EMFILE) {
        collect();
        error = open_file(path, direction, &file);
    }
    if (error)
        fail(self, "%v could not be opened: %s", name, strerror(error));
    return attach(port, file, direction);
}

value port_on_string(struct thread *self, const char *name, const char *text, size_t length)
{
    struct port *port = object_of(closed_port(self, make_c_string(self, name)));
    port->next = text;
    port->end = text + length;
    return attach(from_object(port), NULL, INPUT);
}

void with_port(struct thread *self, struct port *port, attempt_fn *function, void *argument)
{
    value *kept = keep(self, from_object(port));
    if (pthread_mutex_trylock(&port->lock) != 0) {
        world_leave();
        pthread_mutex_lock(&port->lock);
        world_enter();
    }
    bool succeeded = attempt(self, function, argument);
    pthread_mutex_unlock(&port->lock);
    self->top = kept;
    if (!succeeded)
        raise_again(self, self->failure);
}

static void close_locked(struct thread *self, void *argument)
{
    struct port *port = argument;
    if (port->direction == CLOSED)
        fail(self, "%v could not be closed: it is not open", port->name);
    world_leave();
    int error = port->file && fclose(port->file) != 0 ? errno : 0;
    world_enter();
    port->direction = CLOSED;
    port->file = NULL;
    port->next = port->end = NULL;
    if (error)
        fail(self, "%v could not be closed: %s", port->name, strerror(error));
}

void close_port(struct thread *self, struct port *port)
{
    with_port(self, port, close_locked, port);
}

void port_finalise(struct port *port)
{
    if (port->file && fclose(port->file) != 0 && port->direction == OUTPUT)
        store_shared(&lost_output, errno);
    free(port->buffer);
    pthread_mutex_destroy(&port->lock);
}

struct port *selected_port(struct thread *self, enum direction direction)
{
    bool input = direction == INPUT;
    value port = variable_value(self, symbol_of(known[input ? SELECTED_INPUT : SELECTED_OUTPUT]));
    return object_of(port != NIL ? port : known[input ? STANDARD_INPUT : STANDARD_OUTPUT]);
}

/* ---- Input ---- */

static bool starts_with(const struct port *port, const char *prefix)
{
    size_t length = strlen(prefix);
    return (size_t)(port->end - port->next) >= length && memcmp(port->next, prefix, length) == 0;
}

static void skip_byte_order_mark(struct thread *self, struct port *port)
{
    if (starts_with(port, "\xef\xbb\xbf"))
        port->next += 3;
    if (starts_with(port, "\xff\xfe") || starts_with(port, "\xfe\xff")) {
        port->next = port->end;
        port->at_end = true;
        fail(self, "%v is in UTF-16: save it as UTF-8", port->name);
    }
}

static void refill(struct thread *self, struct port *port)
{
    size_t length = 0;
    world_leave();
    const char *line = port->next_line(port, &length);
    int error = !line && ferror(port->file) ? errno : 0;
    world_enter();
    port->at_end = !line;
    if (error)
        fail(self, "%v could not be read: %s", port->name, strerror(error));
    if (!line)
        return;
    port->next = line;
    port->end = line + length;
    if (port->line == 1)
        skip_byte_order_mark(self, port);
    poll_safepoint(self);
}

int peek_byte(struct thread *self, struct port *port)
{
    while (port->next == port->end) {
        if (port->direction != INPUT)
            fail(self, "%v is not open for input", port->name);
        if (port->at_end || !port->next_line)
            return EOF;
        refill(self, port);
    }
    return *port->next == '\r' ? '\n' : (unsigned char)*port->next;
}

int take_byte(struct thread *self, struct port *port)
{
    int byte = peek_byte(self, port);
    if (byte != EOF)
        port->next += byte == '\n' && starts_with(port, "\r\n") ? 2 : 1;
    port->line += byte == '\n';
    return byte;
}

/* ---- Output ---- */

static bool write_line(struct port *port, const char *bytes, size_t length)
{
    bool ends_line = bytes[length - 1] == '\n';
    port->column = ends_line ? 0 : port->column + count_characters(bytes, length);
    port->page_line += ends_line;
    if (fwrite(bytes, 1, length, port->file) != length)
        return false;
    if (port->page_length == 0 || port->page_line < port->page_length)
        return true;
    port->page_line = 0;
    return fputc('\f', port->file) != EOF;
}

void write_bytes(struct thread *self, struct port *port, const char *bytes, size_t length)
{
    if (port->direction != OUTPUT)
        fail(self, "%v is not open for output", port->name);
    int error = 0;
    world_leave();
    for (size_t done = 0; done < length && !error;) {
        const char *newline = memchr(bytes + done, '\n', length - done);
        size_t piece = newline ? (size_t)(newline - bytes) + 1 - done : length - done;
        error = write_line(port, bytes + done, piece) ? 0 : errno;
        done += piece;
    }
    world_enter();
    if (error)
        fail(self, "%v could not be written: %s", port->name, strerror(error));
}
