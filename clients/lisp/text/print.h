/* The printer. */
#ifndef LISP_PRINT_H
#define LISP_PRINT_H

#include "text/port.h"

enum print_style {
    ESCAPED = 1, /* so that it reads back */
    BRIEF = 2,   /* for messages: cut short, and so safe on circular data */
    BARE = 4,    /* a list without its outer parentheses */
};

/* Adds to `text`, breaking lines between atoms to fit its width. It is no safepoint. */
void print_value(struct thread *self, struct text *text, value item, unsigned style);

/* Prints `item`, unless that is UNBOUND, and then `suffix`, with no other thread's output between.
 */
void print_to_port(struct thread *self, struct port *port, value item, unsigned style,
                   const char *suffix);

#endif
