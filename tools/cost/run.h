/* Running the program, and ending as it did. */
#ifndef TOOLS_COST_RUN_H
#define TOOLS_COST_RUN_H

#include <stdio.h>

#include "options.h"

/* Returns the report, in a file that has no name any more, and gives the program's wait status. */
FILE *run_program(const struct options *options, int *status);

/* Exits with the same status, or dies of the same signal. */
_Noreturn void end_as(int status);

#endif
