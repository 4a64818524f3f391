/* A record stands for one version while it has watched handles. Each of those owns one real handle,
 * so the storage behaves as it would unwatched. Two records may hold equal real handles, one after
 * the other, because an update in place keeps its bits.
 *
 * All the handles to a version have the same bits too, so they can only be told apart by counting:
 * some are *owned* by the program, and some *held* by arrays and cells, which lend them out.
 *
 * Records are used again but never freed, so any handle may be checked at any time. */
#ifndef PFA_WATCH_RECORD_H
#define PFA_WATCH_RECORD_H

#include "cost/label.h"
#include "store/handle.h"
#include "watch/watch.h"

/* The units of a record's `handles`. */
#define OWNED ((uint64_t)1)
#define HELD ((uint64_t)1 << 32)

/* What a record's `last` call did with a handle. */
enum deed {
    RETAINED,
    GAVE_UP, /* the program's last one, by updating it, releasing it or putting it somewhere */
    DROPPED  /* the very last one, from an array that held it */
};

struct record {
    /* The maker writes these two before it hands the version out. */
    _Alignas(CACHE_LINE) pfa_array real;
    void *zeros;      /* the watched handle's values pointer, which says its generation */
    uint64_t handles; /* any holder changes it; 0 once the version is dead */
    struct label label;
    /* For check mode's messages, which read them at any time. */
    struct call made, last;
    enum deed deed;
    uint32_t next_free; /* see table.c */
};

_Static_assert(offsetof(struct record, made) == CACHE_LINE, "a get touches one line of a record");

static inline uint32_t slot_of_handle(pfa_array watched)
{
    return version_of(watched) & ~WATCHED_BIT;
}

static inline uint32_t owned_of(uint64_t handles)
{
    return (uint32_t)handles;
}

static inline uint32_t held_of(uint64_t handles)
{
    return (uint32_t)(handles / HELD);
}

static inline struct call call_load(const struct call *call)
{
    return (struct call){shared_load(&call->function, RELAXED), shared_load(&call->from, RELAXED)};
}

static inline void call_store(struct call *place, struct call call)
{
    shared_store(&place->function, call.function, RELAXED);
    shared_store(&place->from, call.from, RELAXED);
}

/* The record of a watched handle. Each panics if the handle is stale, and the second also if the
 * program owns no handle to its version. */
struct record *pfa_record_borrowed(pfa_array array, struct call call);
struct record *pfa_record_owned(pfa_array array, struct call call);

/* A record for a version of up to `length` elements, which must then be published or cancelled.
 * NULL when out of memory. */
struct record *pfa_record_reserve(size_t length, size_t size);
void pfa_record_cancel(struct record *record);

/* Takes over `real`, and returns the first watched handle. */
pfa_array pfa_record_publish(struct record *record, pfa_array real, struct call call);

/* Counts one handle less: a HELD one if `unit` says so and there is any, or else an OWNED one.
 * The caller sees to its real handle. */
void pfa_record_drop(struct record *record, uint64_t unit, struct call call);

#endif
