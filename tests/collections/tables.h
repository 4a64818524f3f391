/* The typed tables that the tests share, and the means to look inside them. */
#ifndef TESTS_COLLECTIONS_TABLES_H
#define TESTS_COLLECTIONS_TABLES_H

#include "support/heap.h"
#include "support/ints.h"

PFA_DEFINE_HASHMAP(numbers, uint64_t, uint64_t);
PFA_DEFINE_HASHSET(marks, uint32_t);

/* Maps each key below `count` to its square. With NULL, the type is that of `numbers`. */
numbers squares(pfa_hash_type *type, size_t count);
void assert_squares(numbers map, size_t count);

/* The type of `numbers`, but with its memory from `heap`, which this starts. */
pfa_hash_type numbers_in(struct heap *heap);

/* A group's setup: makes the tables' seeds follow from the test's, so that a failure repeats. */
int fix_hash_seed(void **state);

/* A `hash` under which every key collides. */
uint64_t no_hash(const void *key, uint64_t seed, void *context);

#endif
