/* Histories written out in the tests. */
#ifndef TESTS_STRESS_HISTORIES_H
#define TESTS_STRESS_HISTORIES_H

#include "stress/check.h"
#include "stress/syntax.h"
#include "support/test.h"

bool parse_bytes(const char *bytes, size_t size, struct history *history,
                 struct complaint *complaint);

/* `calls` are the lines between "rules" and "end". */
struct history history_of(const char *rules, const char *calls);

/* The caller frees it. */
char *text_of(const struct history *history);

struct finding finding_of(const struct history *history);

void assert_contains(const char *text, const char *part);
void assert_good(const char *rules, const char *calls);

/* Also asserts that the history shrinks to `shrunk` calls, which still fail after being saved. */
void assert_bad(const char *rules, const char *calls, const char *why, uint32_t shrunk);

/* Shrinks a bad history, and asserts that the result is still bad after being saved. */
struct history shrink_and_recheck(const struct history *history);

#endif
