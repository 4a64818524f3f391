#ifndef TESTS_SHEET_FUZZ_H
#define TESTS_SHEET_FUZZ_H

#include <stdbool.h>

/* Tries any text as a formula, in A1 and in R1C1, and returns whether it parsed as either. Aborts
 * unless its printed form parses to the same tree, and unless minimal and full recalculation agree
 * on it, before and after an edit. */
bool fuzz_formula(const char *text);

#endif
