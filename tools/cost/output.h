/* The forms that a summary can take. */
#ifndef TOOLS_COST_OUTPUT_H
#define TOOLS_COST_OUTPUT_H

#include "summary.h"

/* Each lists the `top` dearest sites. */
void write_table(FILE *out, const struct summary *summary, size_t top);
void write_json(FILE *out, const struct summary *summary, size_t top);
void write_csv(FILE *out, const struct summary *summary, size_t top);

void draw_speedup(FILE *out, const struct summary *summary);
void draw_tree(FILE *out, const struct summary *summary);

#endif
