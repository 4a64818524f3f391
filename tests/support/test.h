/* What every cmocka test includes. */
#ifndef TESTS_SUPPORT_TEST_H
#define TESTS_SUPPORT_TEST_H

#include <setjmp.h>
#include <stdarg.h>
#include <stddef.h>
#include <stdint.h>

#include <cmocka.h>
#include <pfarray.h>

#define TEST(name) static void name(void **state __attribute__((unused)))

/* Asserts only on the main thread: cmocka cannot fail on any other. */
#define assert_status(call, expected) \
    assert_string_equal(pfa_strerror(call), pfa_strerror(expected))
#define assert_ok(call) assert_status(call, PFA_OK)

/* The seed for this run, which it prints: PFA_TEST_SEED if that is set, else a fixed one. */
uint64_t test_seed(void);

/* `rounds`, times PFA_TEST_SCALE if that is set, for a soak. */
size_t test_rounds(size_t rounds);

/* Steps a generator, whose state may start as any number. */
uint64_t random_next(uint64_t *state);

/* A number below `bound`, which is not 0. */
size_t random_below(uint64_t *state, size_t bound);

#endif
