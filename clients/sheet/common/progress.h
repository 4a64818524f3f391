/* Tells the user, on standard error, how far long work has come. Any thread may count. */
#ifndef SHEET_PROGRESS_H
#define SHEET_PROGRESS_H

#include <stddef.h>

/* Until this is called, nothing is shown. */
void progress_enable(void);

/* Starts a phase of `total` steps. Phases do not nest. One shorter than a second shows nothing. */
void progress_begin(const char *doing, size_t total);
void progress_add(size_t steps);
void progress_end(void);

double seconds_now(void);

#endif
