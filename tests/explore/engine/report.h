/* Telling a person what happened. */
#ifndef EXPLORE_REPORT_H
#define EXPLORE_REPORT_H

#include <stdio.h>

#include "engine/entry.h"

/* Something that the running thread did. Only `action` is needed. */
struct event {
    const char *action;
    const struct explore_site *site;
    const void *place;
    uint64_t value;
    int order;
    bool stale;
    unsigned thread; /* filled in by report_event */
};

void report_reset(void);
void report_event(const struct event *event);

/* Prints the last run's last `count` events, leaving out those before it had a second thread. */
void report_print_events(FILE *out, size_t count);

/* Notes that an operation took `steps`, and prints the most that each took in any run. */
void report_steps(const char *operation, unsigned steps, unsigned limit);
void report_print_steps(FILE *out);

/* Each writes a function's name, file and line. The second takes a return address. */
void report_name_site(char *text, size_t size, const struct explore_site *site);
void report_name_code(char *text, size_t size, const void *code);

/* Whether report_name_code may run addr2line, which is slow. */
extern bool report_uses_symbols;

/* For a fault in the explorer or in how it was called, not in what it explores. */
_Noreturn void report_fatal(const char *message);

#endif
