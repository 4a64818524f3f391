/* Histories as text. People read the same form that --check does: see pfa-stress(1). */
#ifndef STRESS_SYNTAX_H
#define STRESS_SYNTAX_H

#include <stdio.h>

#include "history.h"

#define FORMAT_VERSION 1U

/* How each op is written. A word that starts with % stands for a field:
 *
 *     %v version   %w other   %V %W  the same, or "-" for NONE   %c cell
 *     %i index     %k count   %n length   %x value   %b yes or no   %o outcome
 *     %* the values that a read gave      %& the differences that a diff gave */
struct form {
    const char *name, *pattern;
};
extern const struct form forms[OP_COUNT];

extern const char *const outcome_names[OUTCOME_COUNT];
extern const char *const rule_names[3]; /* by bit */

struct word {
    char text[16];
};

const char *op_name(const struct event *event);
struct word value_name(uint32_t value);

/* Writes the call, without its thread and times. */
void print_call(FILE *out, const struct history *history, const struct event *event);

/* Writes the whole history, with `comment` as a line of its own unless that is NULL. */
void print_history(FILE *out, const struct history *history, const char *comment);

struct complaint {
    char text[240];
};

/* Reads a history that the checkers can be given. If it cannot, it says why and returns false. */
bool parse_history(FILE *in, struct history *history, struct complaint *complaint);

#endif
