/* Makes each atomic access, and prints it as
 *
 *     KIND FIELD POSITION VALUE
 *
 * KIND is load, store, add or cas. POSITION counts from the start of the field, and VALUE is what
 * the word holds afterwards. */
#include "trace.h"

#include <inttypes.h>
#include <stdio.h>
#include <stdlib.h>

#include "store/history.h"

struct field {
    const char *name;
    const void *start;
    size_t bytes;
};

static uint64_t word_at(const void *place, size_t size)
{
    return size == 4 ? *(const uint32_t *)place : *(const uint64_t *)place;
}

static void set_word(void *place, size_t size, uint64_t value)
{
    uint32_t half = (uint32_t)value;
    memcpy(place, size == 4 ? (void *)&half : (void *)&value, size);
}

/* The fields end at one with no name. */
static bool print_among(const struct field *field, const char *kind, const void *place, size_t size)
{
    for (; field->name; field++) {
        size_t at = (uintptr_t)place - (uintptr_t)field->start;
        if (at < field->bytes) {
            printf("%s %s %zu %" PRIu64 "\n", kind, field->name, at / size, word_at(place, size));
            return true;
        }
    }
    return false;
}

static bool print_in_store(struct store *store, const char *kind, const void *place, size_t size)
{
    const struct field fields[] = {
        {"values", values_of(store), store->capacity * store->type->size},
        {"head", &store->front.head, sizeof store->front.head},
        {"room", &store->front.room, sizeof store->front.room},
        {"history", &store->history, sizeof store->history},
        {"references", &store->references, sizeof store->references},
        {"rewinds", &store->rewinds, sizeof store->rewinds},
        {"reserve_shift", &store->reserve_shift, sizeof store->reserve_shift},
        {"first_handles", &store->first_handles, sizeof store->first_handles},
        {0},
    };
    return print_among(fields, kind, place, size);
}

static bool print_in_history(struct store *store, const char *kind, const void *place, size_t size)
{
    const struct history *history = store->history;
    if (!history)
        return false;
    size_t slots = (size_t)history->mask + 1;
    const struct field fields[] = {
        {"indices", history->indices, slots * sizeof *history->indices},
        {"olds", history->olds, slots * history->size},
        {"handles", history->handles, slots * sizeof *history->handles},
        {"links", history->links, slots * sizeof *history->links},
        {"logs", history->logs, store->capacity * sizeof *history->logs},
        {"limit", &history->limit, sizeof history->limit},
        {"filed", &history->filed, sizeof history->filed},
        {"quick_limit", &history->quick_limit, sizeof history->quick_limit},
        {"pins", &history->pins, sizeof history->pins},
        {"epoch", &history->epoch, sizeof history->epoch},
        {0},
    };
    return print_among(fields, kind, place, size);
}

static void print_access(struct store *store, const char *kind, const void *place, size_t size)
{
    if (store && !print_in_store(store, kind, place, size) &&
        !print_in_history(store, kind, place, size))
        printf("%s unknown 0 0\n", kind);
}

uint64_t trace_load(const void *place, size_t size)
{
    print_access(trace_before_access(), "load", place, size);
    return word_at(place, size);
}

void trace_store(void *place, size_t size, uint64_t value)
{
    struct store *store = trace_before_access();
    set_word(place, size, value);
    print_access(store, "store", place, size);
}

uint64_t trace_add(void *place, size_t size, uint64_t amount)
{
    struct store *store = trace_before_access();
    uint64_t before = word_at(place, size);
    set_word(place, size, before + amount);
    print_access(store, "add", place, size);
    return before;
}

bool trace_cas(void *place, size_t size, void *expected, uint64_t value)
{
    struct store *store = trace_before_access();
    bool same = word_at(place, size) == word_at(expected, size);
    if (same)
        set_word(place, size, value);
    else
        memcpy(expected, place, size);
    print_access(store, "cas", place, size);
    return same;
}
