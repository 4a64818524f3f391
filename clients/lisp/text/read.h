/* The reader. */
#ifndef LISP_READ_H
#define LISP_READ_H

#include "text/port.h"

/* How deeply lists, vectors, arrays and quotes may nest. */
#define MAX_NESTING ((size_t)10000)

/* Returns the next expression, or UNBOUND at the end of input. Source has the place of each list
 * recorded, and leaves `self->place` at its own start. */
value read_data(struct thread *self, struct port *port);
value read_source(struct thread *self, struct port *port);

/* The atom that `bytes` spell, with a symbol left uninterned, or UNBOUND if they spell none. */
value parse_atom(struct thread *self, const char *bytes, size_t length);

/* ---- Shared by the reader's own files ---- */

struct reader {
    struct thread *self;
    struct port *port;
    bool is_source;
    bool is_literal; /* neither folds case nor interns */
    size_t depth, backquotes;
    value result;
};

/* Fails, naming the file and `line`. */
_Noreturn void fail_reading(const struct reader *reader, size_t line, const char *problem);

/* Skips spaces and comments, and peeks at what follows. */
int peek_token(struct reader *reader);

/* Whether the next token is the dot of a pair, rather than the start of a number. */
bool is_at_dot(const struct reader *reader);

/* A number, a string or a symbol. */
value read_atom(struct reader *reader);

/* The code that builds a reachable backquoted template. */
value expand_backquote(struct thread *self, value template);

#endif
