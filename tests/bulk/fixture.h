/* Arrays of numbered elements, of any size, and every parallel operation with a plain model. */
#ifndef TESTS_BULK_FIXTURE_H
#define TESTS_BULK_FIXTURE_H

#include "support/heap.h"
#include "support/test.h"

/* An element holds a number below NUMBERS in its first two bytes, and a pattern in the rest. */
#define NUMBERS 65521U

struct fixture {
    pfa_type type;
    struct heap heap;
    atomic_long *owners;    /* with hooks, the references to each number; else NULL */
    atomic_size_t faults;   /* seen on any thread: a bad block, element or reference count */
    atomic_long calls_left; /* a callback fails with PFA_ERANGE once this runs out */
    size_t fail_from;       /* a block that holds this index fails, and later ones fail otherwise */
};

void fixture_open(struct fixture *fixture, size_t size, size_t align, bool hooks);

/* Asserts that there was no fault, and that nothing is still allocated or owned. */
void fixture_close(struct fixture *fixture);

void use_workers(size_t workers);

struct numbers {
    size_t length;
    uint16_t *at;
};

struct numbers random_numbers(uint64_t *seed, size_t length);
pfa_array array_of(struct fixture *fixture, struct numbers numbers);
void assert_holds(struct fixture *fixture, pfa_array array, struct numbers numbers);

/* Replaces `*array` with a successor that differs at a random index. */
pfa_status scribble(struct fixture *fixture, pfa_array *array, uint64_t *seed);

/* Those that make no array give theirs in one of length 1. */
struct operation {
    pfa_array (*run)(struct fixture *fixture, pfa_array input);
    size_t (*model)(uint16_t *out, struct numbers input); /* returns the length */
    bool can_fail;                                        /* it has a callback that may */
};

#define OPERATIONS 8
extern const struct operation operations[OPERATIONS];

/* Runs the operation, and unless it fails, asserts that it agrees with its model. */
pfa_status check_operation(const struct operation *operation, struct fixture *fixture,
                           pfa_array input, struct numbers numbers);

/* For operations.c. A new element is owned if `owned` is set. */
void element_write(struct fixture *fixture, void *items, size_t k, unsigned number, bool owned);
unsigned element_read(struct fixture *fixture, const void *items, size_t k);

#endif
