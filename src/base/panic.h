/* The one way in which the library stops a program. */
#ifndef PFA_BASE_PANIC_H
#define PFA_BASE_PANIC_H

/* Gives the message to the panic handler, and aborts if that returns. */
_Noreturn __attribute__((cold, format(printf, 1, 2))) void pfa_panic(const char *format, ...);

#endif
