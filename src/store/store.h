/* A store: the flat values of the newest version, behind a header that all its versions share.
 *
 * Versions are numbered from 0, and each write makes the next one. history.h has what is needed to
 * read the older ones.
 *
 * At most one thread at a time is the store's *writer*. The head says who may become it:
 *
 *     v            v is a leaf. One of its holders may, by a CAS, or with no CAS if it is the only
 * one. v | BUSY     There is a writer. v | IDLE     There is no leaf: v was released, or a copy
 * succeeded it. The holder of any version may, by a CAS, and may then write once the versions above
 * its own are dead.
 *
 * Here v is the *top*: the version that the values belong to. A writer ends its turn by returning
 * the only handle to a new leaf, or by storing IDLE. While a version has handles the head never
 * comes back to it once it has left, which is what lets the inline get trust one comparison. */
#ifndef PFA_STORE_STORE_H
#define PFA_STORE_STORE_H

#include <pfarray.h>

#include "base/atomic.h"
#include "base/compiler.h"
#include "store/tuning.h"

#define HEAD_BUSY (1U << 30)
#define HEAD_IDLE (1U << 31)

/* A version's handle count is twice its handles, plus 1 until the last release has finished with
 * the store's head. Then it is 0, and the version is *dead*. */
#define HANDLE 2U
#define ONE_HANDLE (HANDLE + 1)

/* In place of a count of the slots in use: it is the length, which all versions share. */
#define ONE_LENGTH UINT32_MAX

/* A new store keeps back a sixteenth of its capacity and of its trail: see rebase.c. */
#define FIRST_RESERVE_SHIFT 4U

struct store {
    const pfa_type *type; /* constant */
    union {
        uint64_t traced;         /* pfa_trace's last epoch; written with the world stopped */
        struct store *next_dead; /* written by the thread that frees the store */
    };
    struct history *history; /* NULL until first needed; set by any holder, by a CAS */
    /* One for each version that is not dead, and all credit that has yet to be given back. Any
     * holder changes it. */
    uint64_t references;
    uint64_t rewinds;       /* the writer's; as in pfa_info */
    uint32_t capacity;      /* constant */
    uint32_t copies;        /* constant; as in pfa_info */
    uint32_t rebases;       /* constant; as in pfa_info */
    uint32_t reserve_shift; /* the writer's; any holder reads it */
    int32_t debt;           /* the writer's: see rebase.c */
    /* The writer's. The slots that hold elements, or ONE_LENGTH. */
    uint32_t used;
    /* The writer's. References taken in advance for versions to come, which spare a write one
     * atomic operation. 0 while the head is IDLE. */
    uint32_t credit;
    uint32_t first_handles; /* the handle count of version 0, which needs no history */
    pfa_front front;
};

_Static_assert(offsetof(struct store, front) + sizeof(pfa_front) == sizeof(struct store),
               "the inline code finds the front just before the values");

static inline uint32_t top_of(uint32_t head)
{
    return head & ~(HEAD_BUSY | HEAD_IDLE);
}

static inline unsigned char *values_of(struct store *store)
{
    return (unsigned char *)(store + 1);
}

static inline unsigned char *slot_of(struct store *store, size_t index)
{
    return values_of(store) + index * store->type->size;
}

/* The length that writes may reach before the store has to be left. */
static inline uint32_t length_limit(const struct store *store)
{
    uint32_t limit =
        store->capacity - (store->capacity >> shared_load(&store->reserve_shift, RELAXED));
    return (uint32_t)min_size(limit, PFA_MAX_LENGTH);
}

/* The slots that hold elements, given the length of any version. That may be a dead one, and
 * longer than the slots in use: a rewind can cut it off before its last release has ended. */
static inline uint32_t used_slots(const struct store *store, uint32_t length)
{
    return store->used == ONE_LENGTH ? length : store->used;
}

/* PFA_OK if arrays of `type` can be made with `length` elements. */
pfa_status pfa_store_check(const pfa_type *type, size_t length);

/* A store whose only handle is to version 0, with space for `length` elements that the caller must
 * fill in. NULL when out of memory. */
struct store *pfa_store_create(const pfa_type *type, size_t length);

/* The capacity that pfa_store_create gives for `length`. */
static inline size_t capacity_for(size_t length)
{
    return length + length / ((1U << FIRST_RESERVE_SHIFT) - 1);
}

/* The size of the store's own block, without its history. */
size_t pfa_store_bytes(const struct store *store);

/* Frees the memory, and runs no hook. */
void pfa_store_free(struct store *store);

/* Releases all the elements, and frees. `length` is that of the last version to die. */
void pfa_store_destroy(struct store *store, uint32_t length);

#endif
