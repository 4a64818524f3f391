/* Results, as a table on standard output and as JSON. */
#ifndef BENCH_HARNESS_OUTPUT_H
#define BENCH_HARNESS_OUTPUT_H

#include <stdio.h>

#include "trial.h"

/* Raise this when a field of the JSON changes its meaning or goes. report/results.py checks it. */
#define JSON_FORMAT 1

void table_begin(void);
void table_add(const struct trial *trial);

void json_begin(FILE *file);
void json_add(FILE *file, const struct trial *trial, bool is_first);
void json_end(FILE *file);

#endif
