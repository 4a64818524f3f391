/* A handle together with a plain copy of what it must read. Each function here makes one call of
 * the library, checks the result against the copy, and holds the call to a bound on its steps. */
#ifndef EXPLORE_VERSIONS_H
#define EXPLORE_VERSIONS_H

#include <pfarray.h>

#include "explore.h"

#define MAX_ELEMENTS 32

enum elements {
    NARROW, /* one word */
    WIDE,   /* two words, which must not tear */
    OWNED,  /* a pointer to a counted box, which must be alive and whole when it is read */
    ELEMENT_KINDS
};

struct version {
    pfa_array array;
    enum elements elements;
    unsigned length;
    uint8_t values[MAX_ELEMENTS];
};

/* Every element written differs from those before it, as far as a byte allows. */
struct version version_new(enum elements elements, unsigned length);
struct version version_retain(const struct version *version);
struct version version_copy(const struct version *version);
void version_release(struct version *version);

struct version version_set(const struct version *version, unsigned index);
void version_update(struct version *version, unsigned index);
void version_update_with(struct version *version, unsigned index);
void version_write(struct version *version, unsigned first, unsigned count);
void version_scatter(struct version *version, unsigned first, unsigned second);
void version_replace_first(struct version *version); /* by a splice */
void version_push(struct version *version);
void version_pop(struct version *version);

void version_get(const struct version *version, unsigned index);
void version_read(const struct version *version, unsigned first, unsigned count);
void version_read_with(struct version *version);
void version_diff(const struct version *a, const struct version *b);

/* Checks every element, and releases. */
void version_finish(struct version *version);

bool version_shares_storage(const struct version *a, const struct version *b);

#endif
