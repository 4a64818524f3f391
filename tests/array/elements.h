/* Test elements of any size. Each is made from a number, so that a torn one can be told.
 * With hooks, a ledger counts the references to each number. */
#ifndef TESTS_ARRAY_ELEMENTS_H
#define TESTS_ARRAY_ELEMENTS_H

#include "support/heap.h"

#define MAX_ELEMENT_SIZE 600
#define NUMBERS 60000

typedef uint16_t number;

struct elements {
    pfa_type type;
    struct heap heap;
    atomic_int references[NUMBERS];
    atomic_size_t hook_faults; /* calls of a hook on a torn, dead or misaligned element */
};

struct elements *elements_new(size_t size, size_t align, bool hooks);

/* Asserts that all memory and references were given back, and that no hook was misused. */
void elements_finish(struct elements *elements);

number random_number(const struct elements *elements, uint64_t *random);

/* Writes the element for `which`, and takes a reference to it that element_drop gives back. */
void element_make(struct elements *elements, number which, void *out);
void element_drop(struct elements *elements, number which);

/* The number that `element` stands for, or -1 if it is torn or has been released. */
long element_number(const struct elements *elements, const void *element);

#endif
