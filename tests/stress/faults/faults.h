/* Planted faults, of which $PFA_FAULT names at most one. */
#ifndef TESTS_STRESS_FAULTS_H
#define TESTS_STRESS_FAULTS_H

#include <stdbool.h>

bool is_planted(const char *fault);

/* Now and then lets another thread run, so that a race shows on a single busy processor too. */
void open_window(void);

#endif
