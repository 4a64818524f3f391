/* Why something was refused, in words for the user. */
#ifndef SHEET_PROBLEM_H
#define SHEET_PROBLEM_H

#include "common/memory.h"

/* All zero is no problem. */
struct problem {
    char text[600];
};

/* Records the cause, unless there is one already. */
PRINTF_LIKE(2) void problem_set(struct problem *problem, const char *format, ...);

/* Puts where it happened in front. */
PRINTF_LIKE(2) void problem_locate(struct problem *problem, const char *format, ...);

/* Both are false, for the caller to return. */
#define REFUSE(problem, ...) (problem_set(problem, __VA_ARGS__), false)
#define REFUSE_AT(problem, ...) (problem_locate(problem, __VA_ARGS__), false)

static inline bool has_problem(const struct problem *problem)
{
    return problem->text[0] != '\0';
}

#endif
