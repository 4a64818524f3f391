/* Numbers to and from text. */
#ifndef SHEET_NUMBER_H
#define SHEET_NUMBER_H

#include "common/memory.h"

enum { NUMBER_ROOM = 40 };

/* Both return `out`. The first gives 15 significant digits, as Excel does when it needs text. The
 * second gives as many as it takes to read the same number back. */
char *format_number(char out[NUMBER_ROOM], double x);
char *format_exactly(char out[NUMBER_ROOM], double x);

/* `x` to 15 significant digits. */
double round_to_shown(double x);

/* Reads unsigned digits with an optional fraction and exponent, and steps over them. */
bool read_decimal(const char **text, char decimal_mark, double *x);

/* The whole of `text` is one such number, perhaps with a sign. */
bool parse_plain_number(const char *text, double *x);

/* The whole of `text` is a number as people type it. It may have spaces round it, a sign on either
 * side or parentheses, a currency sign, separators between thousands, and a percent sign. */
bool parse_typed_number(const char *text, char decimal_mark, double *x);

#endif
