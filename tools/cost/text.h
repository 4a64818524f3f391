/* Writing the program's names, which may hold any bytes. */
#ifndef TOOLS_COST_TEXT_H
#define TOOLS_COST_TEXT_H

#include <stdbool.h>
#include <stdio.h>

/* Writes `text` as valid UTF-8, with each ASCII character as `put_ascii` has it. */
void put_unicode(FILE *out, const char *text, void (*put_ascii)(FILE *, int));

static inline bool is_control(int character)
{
    return character < ' ' || character == 0x7F;
}

/* For people: a name cannot move the cursor, or start a line of its own. */
void put_visible(FILE *out, int character);

#endif
