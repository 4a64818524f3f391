#include "recorder.h"

#include <string.h>

#include "abrupt.h"
#include "support.h"

/* ---- The log ---- */

struct event *record(struct recorder *recorder, enum op op, uint32_t version)
{
    struct event *event = &recorder->events[recorder->next++];
    *event = (struct event){.op = (uint8_t)op,
                            .thread = recorder->thread,
                            .start = recorder->now,
                            .version = version,
                            .other = NONE};
    return event;
}

uint32_t tick(struct recorder *recorder)
{
    /* [CLOCK] Pairs with itself: what came before one tick happens before what follows a later. */
    if (recorder->plan->clocked)
        recorder->now = atomic_fetch_add_explicit(recorder->clock, 1, memory_order_acq_rel) + 1;
    return recorder->now;
}

bool succeeded(struct event *event, pfa_status status)
{
    if (status != PFA_OK) {
        event->op = OP_REFUSED;
        event->other = NONE;
        event->value = (uint32_t)status;
    }
    return status == PFA_OK;
}

void close_log(struct event *log, uint32_t count, uint32_t last_tick)
{
    uint32_t following = last_tick + 1;
    for (uint32_t at = count; at-- > 0;) {
        struct event *event = &log[at];
        if (event->end == 0)
            event->end = following;
        else
            following = event->start;
    }
}

static const struct access *either_access(struct recorder *recorder)
{
    return roll(&recorder->random, 2) ? recorder->plan->kind->typed : &untyped_access;
}

/* ---- Handles ---- */

/* Notes that `event` made `array`. */
static struct handle adopt(struct recorder *recorder, struct event *event, pfa_array array)
{
    pfa_info info = {0};
    event->other = (uint32_t)(event - recorder->events);
    event->length = (uint32_t)pfa_length(array);
    if (pfa_inspect(array, &info) != PFA_OK || event->length > LONGEST_ARRAY)
        fail_now("a call gave a handle that cannot be used");
    return (struct handle){array, event->other, (uint32_t)info.copies, (uint32_t)info.rebases,
                           (uint32_t)info.rewinds};
}

struct handle record_make(struct recorder *recorder)
{
    const struct plan *plan = recorder->plan;
    return adopt(recorder, record(recorder, OP_MAKE, NONE),
                 elements_array(plan->kind, plan->length));
}

struct handle record_copy(struct recorder *recorder, const struct handle *from)
{
    return adopt(recorder, record(recorder, OP_COPY, from->version), pfa_copy(from->array));
}

struct handle record_retain(struct recorder *recorder, const struct handle *handle)
{
    struct handle twin = *handle;
    twin.array = pfa_retain(handle->array);
    succeeded(record(recorder, OP_RETAIN, handle->version), pfa_error(twin.array));
    return twin;
}

void record_release(struct recorder *recorder, const struct handle *handle)
{
    record(recorder, OP_RELEASE, handle->version);
    pfa_release(handle->array);
}

void record_is_leaf(struct recorder *recorder, const struct handle *handle)
{
    struct event *event = record(recorder, OP_LEAF, handle->version);
    event->start = tick(recorder);
    event->value = pfa_is_leaf(handle->array);
    event->end = tick(recorder);
}

/* ---- Reads ---- */

uint32_t record_get(struct recorder *recorder, const struct handle *handle, uint32_t index)
{
    struct event *event = record(recorder, OP_GET, handle->version);
    event->index = index;
    if (succeeded(event, either_access(recorder)->get(handle->array, index, recorder->buffer)))
        event->value = recorder->plan->kind->decode(recorder->buffer);
    return event->value;
}

static struct event *record_with_data(struct recorder *recorder, enum op op, uint32_t version,
                                      size_t words)
{
    if (words > recorder->data_stop - recorder->data_next)
        return NULL;
    struct event *event = record(recorder, op, version);
    event->data = recorder->data_next;
    return event;
}

struct reading {
    struct recorder *recorder;
    size_t next, end;
};

static pfa_status note_elements(const void *items, size_t first, size_t count, void *context)
{
    struct reading *reading = context;
    struct recorder *recorder = reading->recorder;
    const struct kind *kind = recorder->plan->kind;
    if (first != reading->next || count > reading->end - first)
        fail_now("pfa_read_with lent a block out of turn");
    reading->next += count;
    for (size_t k = 0; k < count; k++)
        recorder->data[recorder->data_next++] =
            kind->decode((const unsigned char *)items + k * kind->type.size);
    return PFA_OK;
}

void record_read(struct recorder *recorder, struct handle *handle, bool lends, uint32_t first,
                 uint32_t count)
{
    struct event *event = record_with_data(recorder, OP_READ, handle->version, count);
    if (!event)
        return;
    event->index = first;
    event->count = count;
    struct reading reading = {recorder, first, first + count};
    pfa_status status = lends ? pfa_read_with(&handle->array, first, count, note_elements, &reading)
                              : pfa_read(handle->array, first, count, recorder->buffer);
    if (!succeeded(event, status))
        return;
    if (!lends)
        note_elements(recorder->buffer, first, count, &reading);
    if (reading.next != reading.end)
        fail_now("pfa_read_with stopped early");
}

static bool note_difference(size_t index, const void *in_a, const void *in_b, void *context)
{
    struct recorder *recorder = context;
    const struct kind *kind = recorder->plan->kind;
    uint32_t *words = &recorder->data[recorder->data_next];
    words[0] = (uint32_t)(index < NONE ? index : NONE - 1);
    words[1] = in_a ? kind->decode(in_a) : NONE;
    words[2] = in_b ? kind->decode(in_b) : NONE;
    recorder->data_next += DIFFERENCE_WORDS;
    return recorder->data_stop - recorder->data_next >= DIFFERENCE_WORDS;
}

void record_diff(struct recorder *recorder, const struct handle *a, const struct handle *b)
{
    size_t most = greater((uint32_t)pfa_length(a->array), (uint32_t)pfa_length(b->array)) + 1;
    struct event *event = record_with_data(recorder, OP_DIFF, a->version, most * DIFFERENCE_WORDS);
    if (!event)
        return;
    event->other = b->version;
    succeeded(event, pfa_diff(a->array, b->array, note_difference, recorder));
    event->count = (recorder->data_next - event->data) / DIFFERENCE_WORDS;
}

/* ---- Writes ---- */

static pfa_status call_write(const struct access *access, const struct event *event,
                             pfa_array *array, void *items)
{
    switch (event->op) {
    case OP_SET:
        *array = access->set(*array, event->index, items);
        return pfa_error(*array);
    case OP_UPDATE:
        return access->update(array, event->index, items);
    case OP_PUSH:
        return access->push(array, items);
    case OP_POP:
        return access->pop(array, items);
    default:
        return pfa_write(array, event->index, event->count, items);
    }
}

/* Makes the items that `event` is to write, in the buffer. */
static void prepare_items(struct recorder *recorder, struct event *event)
{
    const struct kind *kind = recorder->plan->kind;
    event->value = (FIRST_WRITTEN + (uint32_t)(event - recorder->events)) & kind->mask;
    element_make(kind, event->value, recorder->buffer);
    for (uint32_t k = 1; k < event->count; k++)
        memcpy(recorder->buffer + k * kind->type.size, recorder->buffer, kind->type.size);
}

/* While a version is the leaf its storage cannot rewind, so a count that has risen since the
 * version was made shows that this write rewound. */
static enum outcome outcome_of(const struct handle *from, const struct handle *to)
{
    if (to->copies != from->copies)
        return to->rebases != from->rebases ? REBASED : BRANCHED;
    return to->rewinds != from->rewinds ? REWOUND : STAYED;
}

enum outcome record_write(struct recorder *recorder, enum op op, struct handle *handle,
                          uint32_t index, uint32_t count)
{
    const struct kind *kind = recorder->plan->kind;
    const struct access *access = either_access(recorder);
    struct event *event = record(recorder, op, handle->version);
    pfa_array array = handle->array;
    bool is_at_end = op == OP_PUSH || op == OP_POP;
    event->index = is_at_end ? (uint32_t)pfa_length(array) - (op == OP_POP) : index;
    event->count = count;
    if (op != OP_POP)
        prepare_items(recorder, event);

    event->start = tick(recorder);
    pfa_status status = call_write(access, event, &array, recorder->buffer);
    event->end = tick(recorder);
    if (status != PFA_OK)
        fail_now(pfa_strerror(status));

    if (op == OP_POP)
        event->value = kind->decode(recorder->buffer);
    element_drop(kind, recorder->buffer);
    struct handle next = adopt(recorder, event, array);
    event->outcome = (uint8_t)outcome_of(handle, &next);
    *handle = next;
    return event->outcome;
}
