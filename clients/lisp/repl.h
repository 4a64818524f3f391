/* The read-eval-print loop. */
#ifndef LISP_REPL_H
#define LISP_REPL_H

#include "heap/thread.h"

/* Whether the loop will edit lines, prompt, and catch interrupts. */
bool is_on_terminal(void);

/* Returns at the end of standard input. */
void run_repl(struct thread *self);

#endif
