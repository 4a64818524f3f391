/* The names of source files, which last for ever so that a place can be one word. */
#include "text/port.h"

#include <stdlib.h>
#include <string.h>

/* Slot 0 is unused. [PUBLISH] */
static char *names[MAX_FILES];

uint32_t number_file(struct thread *self, const char *name)
{
    for (uint32_t number = 1;; number++) {
        if (number == MAX_FILES - 1)
            name = "another file";
        char *held = load_shared(&names[number]);
        if (!held) {
            char *copy = strdup(name);
            if (!copy)
                fail_memory(self);
            if (replace_shared(&names[number], &held, copy))
                return number; /* NOLINT(clang-analyzer-unix.Malloc): `names` has it. */
            free(copy);
        }
        if (strcmp(held, name) == 0)
            return number;
    }
}

source_place make_place(uint32_t file_number, size_t line)
{
    return (source_place)file_number << 32 | (line < UINT32_MAX ? line : UINT32_MAX);
}

const char *place_file(source_place place)
{
    return load_shared(&names[place >> 32]);
}

size_t place_line(source_place place)
{
    return (uint32_t)place;
}
