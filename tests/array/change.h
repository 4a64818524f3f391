/* One random write of any kind, which can be made both to an array and to its plain copy. */
#ifndef TESTS_ARRAY_CHANGE_H
#define TESTS_ARRAY_CHANGE_H

#include "version.h"

#define MAX_ITEMS 48

enum change_kind {
    SET,
    UPDATE,
    UPDATE_WITH,
    PUSH,
    POP,
    WRITE,
    SCATTER,
    RESIZE,
    SPLICE,
    SLICE,
    CONCAT,
    COMPACT,
    CHANGE_KINDS
};

struct change {
    enum change_kind kind;
    size_t first, removed, count;
    size_t indices[MAX_ITEMS];
    number numbers[MAX_ITEMS];
};

/* A valid change to `version`. `plain` asks for mostly sets and updates, which keep a store going.
 */
struct change change_pick(const struct elements *elements, const struct version *version,
                          bool plain, uint64_t *random);

/* Replaces `*version` with its successor, or fails and leaves it. A wrong result that only the
 * call itself can show gives PFA_ECANCELED. */
pfa_status change_make(struct elements *elements, const struct change *change,
                       struct version *version);

#endif
