/* What check mode says. Cost mode says the same of a stale handle, since it cannot go on. */
#ifndef PFA_WATCH_MISTAKE_H
#define PFA_WATCH_MISTAKE_H

#include "watch/record.h"

/* `call` was given a handle whose version is dead. `record` is NULL if it has been used again. */
_Noreturn COLD void pfa_mistake_stale(const struct record *record, struct call call);

/* `call` would use up a handle to a version of which the program owns none. */
_Noreturn COLD void pfa_mistake_on_loan(const struct record *record, struct call call);

/* Lists the versions that still have handles on standard error, by where they were made. */
void pfa_list_leaks(void);

#endif
