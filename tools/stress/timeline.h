/* Pictures of a shrunken history: one bar for each call. Time is drawn by rank, so the picture
 * shows which calls overlapped and not how long they took. */
#ifndef STRESS_TIMELINE_H
#define STRESS_TIMELINE_H

#include <stdio.h>

#include "history.h"

void draw_text(FILE *out, const struct history *history);
void draw_svg(FILE *out, const struct history *history, const char *title);

#endif
