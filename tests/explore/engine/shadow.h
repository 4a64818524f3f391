/* What is known about each word of memory that a run has touched, and the check for data races. */
#ifndef EXPLORE_SHADOW_H
#define EXPLORE_SHADOW_H

#include "engine/threads.h"

#define WORD ((size_t)8)

/* Some bytes of a word, with a bit for each. */
typedef uint8_t byte_set;

enum access_kind { PLAIN_READ, PLAIN_WRITE, ATOMIC_READ, ATOMIC_WRITE };

/* One value that an atomic location has had. */
struct write {
    struct write *older;     /* in modification order, among all the word's bytes */
    uint64_t word;           /* the value, in its place in the word */
    struct clock released;   /* what a load that acquires it learns */
    tick known[MAX_THREADS]; /* when each thread first wrote or read it */
    unsigned ordered_at;     /* the first step to do so with sequential consistency, or 0 */
    byte_set bytes;
    bool is_change; /* by a read-modify-write, so nothing can come between it and the one before */
};

struct shadow {
    unsigned char *address;
    struct access *accesses; /* those that a later one might race with */
    struct write *writes;    /* newest first; a plain write forgets those that it covers */
};

static inline byte_set bytes_at(const void *place, size_t size)
{
    return (byte_set)(((1U << size) - 1) << (uintptr_t)place % WORD);
}

/* Forgets everything, and gives static variables their first values back. */
void shadow_reset(void);

/* These two fail the run on a data race, or on a use of memory that is not allocated.
 * The first is for bytes in one word. `where` is a return address, or a site if it is atomic. */
struct shadow *shadow_access(const void *place, size_t size, enum access_kind kind,
                             const void *where);
void shadow_access_range(const void *start, size_t size, enum access_kind kind, const void *where);

/* Leaves memory as the only value that these bytes have had. */
void shadow_forget_writes(struct shadow *shadow, byte_set bytes);

/* Counts as a plain write of the range, for memory that is about to go. */
void shadow_discard(const void *start, size_t size, const void *where);

#endif
