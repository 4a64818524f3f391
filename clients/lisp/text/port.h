/* Open files. A port's lock guards all its fields, and a thread counts as blocked while it waits
 * for that lock or for the system. */
#ifndef LISP_PORT_H
#define LISP_PORT_H

#include "eval/eval.h"

#include <pthread.h>
#include <stdio.h>

enum direction { CLOSED, INPUT, OUTPUT };

/* The line length of a new port, which no line reaches. */
#define ENDLESS_LINE ((size_t)1000000000)

struct port;

/* Supplies the next line of input, or NULL at its end. The thread is blocked meanwhile. */
typedef const char *line_source_fn(struct port *port, size_t *length);

struct port {
    struct header header;
    value name;
    pthread_mutex_t lock;
    enum direction direction;
    FILE *file; /* NULL for input from memory */
    /* Input. */
    line_source_fn *next_line;
    char *buffer;
    size_t capacity;
    const char *next, *end; /* what is unread of the current line */
    size_t line;
    uint32_t file_number; /* 0 until the port is read as source */
    bool at_end, within_form;
    /* Output. */
    size_t column, width, page_line, page_length;
};

/* Makes the standard ports. */
void start_ports(struct thread *self);

value closed_port(struct thread *self, value name);

/* `name` is a reachable string. Fails if the file cannot be opened. */
value open_port(struct thread *self, value name, enum direction direction);

/* Reads from `text`, which must outlive the port's use. */
value port_on_string(struct thread *self, const char *name, const char *text, size_t length);

void close_port(struct thread *self, struct port *port);
void port_finalise(struct port *port);

/* Flushes a stream, or all after NULL. Returns the errno of any output that has been lost where no
 * Lisp error could be raised, now or before, or 0. */
int flush_output(FILE *file);

/* Calls `function` with the port locked, and unlocks it even after an error. */
void with_port(struct thread *self, struct port *port, attempt_fn *function, void *argument);

/* The calling task's choice, by rds or wrs. */
struct port *selected_port(struct thread *self, enum direction direction);

/* ---- With the port locked. These are safepoints. ---- */

/* The next byte, or EOF. Every kind of line ending reads as a newline. */
int peek_byte(struct thread *self, struct port *port);
int take_byte(struct thread *self, struct port *port);

void write_bytes(struct thread *self, struct port *port, const char *bytes, size_t length);

/* ---- Places in source files ---- */

enum { MAX_FILES = 4096 };

/* The same name always gets the same number, which is never 0. The names that come after the
 * table is full share its last entry. */
uint32_t number_file(struct thread *self, const char *name);
source_place make_place(uint32_t file_number, size_t line);
const char *place_file(source_place place);
size_t place_line(source_place place);

#endif
