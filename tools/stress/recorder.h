/* The library's calls, each leaving an event in its thread's own log.
 *
 * A version's number is the place of the event that made it, and so is the value that the event
 * wrote, plus FIRST_WRITTEN. So a wrong value names the write that it came from.
 *
 * Only the calls whose time matters touch the clock. The others get the thread's ticks before and
 * after, which is true but wide, and so race with no synchronisation of the test's own. */
#ifndef STRESS_RECORDER_H
#define STRESS_RECORDER_H

#include <stdatomic.h>

#include "plan.h"

#define FIRST_WRITTEN 1000U

/* A handle, and what pfa_inspect said when its version was made. */
struct handle {
    pfa_array array;
    uint32_t version;
    uint32_t copies, rebases, rewinds;
};

struct recorder {
    const struct plan *plan;
    _Atomic uint32_t *clock;
    uint64_t random;
    struct event *events; /* the whole round's, of which this thread fills [first, next) */
    uint32_t first, next;
    uint32_t *data; /* likewise, up to `data_stop` */
    uint32_t data_next, data_stop;
    uint32_t now; /* this thread's last tick */
    uint8_t thread;
    unsigned char *buffer; /* for LONGEST_ARRAY elements */
};

/* Adds an event that is not timed, or not yet. */
struct event *record(struct recorder *recorder, enum op op, uint32_t version);

uint32_t tick(struct recorder *recorder);

/* Whether `status` is PFA_OK. If not, turns `event` into an OP_REFUSED. */
bool succeeded(struct event *event, pfa_status status);

/* Gives ends to those of one thread's events that were not timed. */
void close_log(struct event *log, uint32_t count, uint32_t last_tick);

struct handle record_make(struct recorder *recorder);
struct handle record_copy(struct recorder *recorder, const struct handle *from);
struct handle record_retain(struct recorder *recorder, const struct handle *handle);
void record_release(struct recorder *recorder, const struct handle *handle);
void record_is_leaf(struct recorder *recorder, const struct handle *handle);
uint32_t record_get(struct recorder *recorder, const struct handle *handle, uint32_t index);

/* These two do nothing if the log has no space for what they might find. If `lends`, the read
 * is a pfa_read_with, and the caller must own the handle. */
void record_read(struct recorder *recorder, struct handle *handle, bool lends, uint32_t first,
                 uint32_t count);
void record_diff(struct recorder *recorder, const struct handle *a, const struct handle *b);

/* Replaces `*handle` with its successor, which the caller owns. Only OP_SET leaves the old handle
 * to its owner. `index` is for those ops that take one, and `count` for OP_WRITE. */
enum outcome record_write(struct recorder *recorder, enum op op, struct handle *handle,
                          uint32_t index, uint32_t count);

#endif
