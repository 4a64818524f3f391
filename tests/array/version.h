/* A version beside a plain copy of what it must hold, and the checks that they agree.
 * Each check returns NULL or what is wrong, so that any thread can use it. */
#ifndef TESTS_ARRAY_VERSION_H
#define TESTS_ARRAY_VERSION_H

#include "elements.h"

#define MAX_LENGTH 200

struct version {
    pfa_array array;
    size_t length;
    number numbers[MAX_LENGTH];
};

/* A new array of random elements. */
struct version version_new(struct elements *elements, size_t length, uint64_t *random);
struct version version_retain(const struct version *version);

const char *check_get(const struct elements *elements, const struct version *version, size_t index);
const char *check_read(const struct elements *elements, const struct version *version, size_t first,
                       size_t count);
const char *check_read_with(const struct elements *elements, struct version *version, size_t first);
const char *check_whole(const struct elements *elements, const struct version *version);
const char *check_diff(const struct elements *elements, const struct version *a,
                       const struct version *b);

/* Needs the other threads stopped. */
const char *check_trace(const struct elements *elements, const struct version *version,
                        uint64_t epoch);

#endif
