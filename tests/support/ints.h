/* Arrays of int32_t, for the tests that spell out their cases. */
#ifndef TESTS_SUPPORT_INTS_H
#define TESTS_SUPPORT_INTS_H

#include "test.h"

PFA_DEFINE(ints, int32_t);

/* 0, 1, 2 and so on, with the given type. */
ints counting_with(const pfa_type *type, size_t length);
ints counting(size_t length);

pfa_info info_of(pfa_array array);

void assert_elements(ints array, size_t length, const int32_t *expected);

#define assert_holds(array, ...)                                               \
    assert_elements(array, sizeof((int32_t[]){__VA_ARGS__}) / sizeof(int32_t), \
                    (int32_t[]){__VA_ARGS__})

#endif
