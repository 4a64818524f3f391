/* Every run records its events in a ring, so a failure can be shown without running it again. */
#include "engine/report.h"

#include <inttypes.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

#include "engine/heap.h"
#include "engine/threads.h"

#define MAX_EVENTS ((size_t)1 << 15)
#define MAX_OPERATIONS 64

struct record {
    const char *operation;
    unsigned steps, limit;
};

bool report_uses_symbols;

static struct event *events;
static size_t event_count;
static struct record records[MAX_OPERATIONS];

void report_fatal(const char *message)
{
    fprintf(stderr, "explore: %s\n", message);
    exit(2);
}

/* ---- Places in the source ---- */

void report_name_site(char *text, size_t size, const struct explore_site *site)
{
    snprintf(text, size, "%s (%s:%u)", site->function, site->file, site->line);
}

static bool read_line(FILE *from, char *line, int size)
{
    if (!fgets(line, size, from))
        return false;
    line[strcspn(line, " \n")] = '\0';
    return line[0] != '?';
}

void report_name_code(char *text, size_t size, const void *code)
{
    extern const char __executable_start[];
    uintptr_t base = (uintptr_t)__executable_start;
#ifndef __PIE__
    base = 0;
#endif
    uintptr_t offset = (uintptr_t)code - 1 - base;
    snprintf(text, size, "code at %#" PRIxPTR, offset);
    char command[100], function[100], line[400];
    snprintf(command, sizeof command, "addr2line -fse /proc/%d/exe %#" PRIxPTR " 2>/dev/null",
             (int)getpid(), offset);
    FILE *answer = report_uses_symbols ? popen(command, "r") : NULL;
    if (!answer)
        return;
    if (read_line(answer, function, sizeof function) && read_line(answer, line, sizeof line))
        snprintf(text, size, "%s (%s)", function, line);
    pclose(answer);
}

/* ---- Events ---- */

void report_reset(void)
{
    if (!events)
        events = reserve(MAX_EVENTS * sizeof *events);
    event_count = 0;
}

void report_event(const struct event *event)
{
    struct event *kept = &events[event_count++ % MAX_EVENTS];
    *kept = *event;
    kept->thread = running->id;
}

static const struct event *event_at(size_t number)
{
    return &events[number % MAX_EVENTS];
}

/* Addresses differ from one process to the next, so a place is named for its first event. */
static size_t name_of_place(size_t first, const void *place)
{
    size_t number = first;
    while (event_at(number)->place != place)
        number++;
    return number;
}

static void print_event(FILE *out, size_t first, size_t number)
{
    static const char *const orders[] = {"relaxed", "consume", "acquire",
                                         "release", "acq_rel", "seq_cst"};
    const struct event *event = event_at(number);
    char what[100] = "", where[300] = "";
    if (event->place)
        snprintf(what, sizeof what, "@%zu = %#" PRIx64 " %s%s", name_of_place(first, event->place),
                 event->value, orders[event->order], event->stale ? " STALE" : "");
    if (event->site)
        report_name_site(where, sizeof where, event->site);
    fprintf(out, "%5zu  thread %u %-15s %-36s %s\n", number, event->thread, event->action, what,
            where);
}

void report_print_events(FILE *out, size_t count)
{
    count = count < MAX_EVENTS ? count : MAX_EVENTS;
    size_t first = event_count > count ? event_count - count : 0;
    size_t alone = first;
    while (alone < event_count && event_at(alone)->thread == 0 && event_at(alone)->site)
        alone++;
    first = alone < event_count ? alone : first;
    for (size_t number = first; number < event_count; number++)
        print_event(out, first, number);
}

/* ---- Counted steps ---- */

static bool is_for(const struct record *record, const char *operation, unsigned limit)
{
    return record->limit == limit &&
           (record->operation == operation || strcmp(record->operation, operation) == 0);
}

void report_steps(const char *operation, unsigned steps, unsigned limit)
{
    struct record *record = records;
    while (record->operation && !is_for(record, operation, limit))
        if (++record == records + MAX_OPERATIONS)
            report_fatal("too many kinds of operation are counted");
    if (steps >= record->steps)
        *record = (struct record){operation, steps, limit};
}

void report_print_steps(FILE *out)
{
    if (records[0].operation)
        fprintf(out, "%-28s %10s %10s\n", "wait-free operation", "most steps", "allowed");
    for (size_t k = 0; k < MAX_OPERATIONS && records[k].operation; k++)
        fprintf(out, "%-28s %10u %10u\n", records[k].operation, records[k].steps, records[k].limit);
}
