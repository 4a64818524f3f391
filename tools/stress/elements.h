/* The kinds of element under test. A history speaks only of 32-bit values; each kind spreads a
 * value over its bytes, so that an element that is torn or freed can be told from a sound one.
 *
 * One round runs at a time, so there is one ledger of what its arrays hold. */
#ifndef STRESS_ELEMENTS_H
#define STRESS_ELEMENTS_H

#include <pfarray.h>

#include "history.h"

#define MAX_ELEMENT 72U

enum family { NARROW = 1, WIDE = 2, OWNED = 4, ALL_FAMILIES = 7 };

/* Calls on one element: either the library's functions, or the inline code of PFA_DEFINE. */
struct access {
    pfa_status (*get)(pfa_array array, size_t index, void *out);
    pfa_array (*set)(pfa_array array, size_t index, const void *value);
    pfa_status (*update)(pfa_array *array, size_t index, const void *value);
    pfa_status (*push)(pfa_array *array, const void *value);
    pfa_status (*pop)(pfa_array *array, void *out);
};

extern const struct access untyped_access;

struct kind {
    const char *name;
    enum family family;
    uint32_t mask; /* of the bits of a value that it can hold */
    pfa_type type;
    const struct access *typed;
    void (*encode)(uint32_t value, void *element);
    uint32_t (*decode)(const void *element);
};

#define KIND_COUNT 6U
extern const struct kind kinds[KIND_COUNT];

/* Makes an element that the caller owns. For an owned kind, each value is made once in a round. */
void element_make(const struct kind *kind, uint32_t value, void *element);
void element_drop(const struct kind *kind, const void *element);

/* A new array, as OP_MAKE describes it. */
pfa_array elements_array(const struct kind *kind, uint32_t length);

/* Every value is below `values`. */
void ledger_open(uint32_t values);
void ledger_close(void);

/* Once everything has been released: fills in an OP_AUDIT, and clears the ledger. */
void ledger_audit(const struct kind *kind, struct event *audit);

#endif
