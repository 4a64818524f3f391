/* A history: the calls that some threads made on arrays and cells, and what each call returned.
 *
 * Versions have numbers, and each is made by one event. Times come from one counter: a call is
 * known to precede another only if it ends strictly before the other starts. Each thread's events
 * appear in the order in which it began them. */
#ifndef STRESS_HISTORY_H
#define STRESS_HISTORY_H

#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

#define MAX_THREADS 64U
#define MAX_CELLS 16U
#define MAX_EVENTS (1U << 20)
#define MAX_VERSIONS (1U << 21)
#define MAX_LENGTH (1U << 16)
#define MAX_WRITE 64U /* elements in one range write */

#define NONE UINT32_MAX /* no version, no event, or no element */

/* What was read in place of an element. */
#define VALUE_TORN (NONE - 1)  /* bytes that no one wrote together */
#define VALUE_FREED (NONE - 2) /* an owned element that had been released */

/* A new array holds each index modulo this. */
#define FIRST_VALUES 251U

enum op {
    /* These make version `other`, of `length` elements, and all but the first start at `version`.
     */
    OP_MAKE,
    OP_COPY,
    OP_SKIP, /* stands for `count` calls that shrinking left out */
    OP_SET,
    OP_UPDATE,
    OP_PUSH,
    OP_POP,
    OP_WRITE,

    OP_GET,
    OP_READ,    /* `count` values lie at `data` */
    OP_DIFF,    /* against `other`; `count` differences lie at `data` */
    OP_DIFF_AT, /* what a diff said of `index` alone */
    OP_LEAF,
    OP_RETAIN,
    OP_RELEASE,
    OP_HOLD, /* stands for any call that shows `version` to be alive */

    /* On cell `index`: these saw `version` and left `other`. Either may be NONE. */
    OP_LOAD,
    OP_VIEW,
    OP_STORE,
    OP_MODIFY,

    OP_REFUSED, /* a call that had no reason to fail gave the status `value` */
    OP_AUDIT,   /* with everything released: `value` references to elements and `count` blocks were
                   left, and `index` hooks had run on freed elements */
    OP_COUNT
};

/* Where a write put its result. The first two stay in the same storage. */
enum outcome { STAYED, REWOUND, BRANCHED, REBASED, OUTCOME_COUNT };

enum rule { RULE_VALUES = 1, RULE_LEAVES = 2, RULE_CELLS = 4, ALL_RULES = 7 };

struct event {
    uint8_t op, thread, outcome;
    uint32_t start, end;
    uint32_t version, other;
    uint32_t index, count, value, length;
    uint32_t data;
};

struct difference {
    uint32_t index, in_a, in_b;
};
#define DIFFERENCE_WORDS 3U

struct history {
    struct event *events;
    uint32_t *data;
    uint32_t count;
    uint32_t versions; /* every version's number is below this */
    unsigned rules;    /* those that it records enough to be checked against */
};

static inline bool makes_version(const struct event *event)
{
    return event->op <= OP_WRITE;
}

static inline bool is_write(const struct event *event)
{
    return event->op >= OP_SET && event->op <= OP_WRITE;
}

static inline bool is_cell_call(const struct event *event)
{
    return event->op >= OP_LOAD && event->op <= OP_MODIFY;
}

static inline bool is_diff(const struct event *event)
{
    return event->op == OP_DIFF || event->op == OP_DIFF_AT;
}

/* Whether the version that `event` makes shares storage with the one that it started from. */
static inline bool keeps_storage(const struct event *event)
{
    return (is_write(event) || event->op == OP_SKIP) && event->outcome <= REWOUND;
}

/* How many elements, from `index` on, `event` sets to `value`. */
static inline uint32_t elements_written(const struct event *event)
{
    if (event->op == OP_WRITE)
        return event->count;
    return is_write(event) && event->op != OP_POP;
}

static inline struct difference difference_at(const struct history *history,
                                              const struct event *diff, uint32_t k)
{
    const uint32_t *words = &history->data[diff->data + k * DIFFERENCE_WORDS];
    return (struct difference){words[0], words[1], words[2]};
}

void history_free(struct history *history);

#endif
