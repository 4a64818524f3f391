/* The command line of the examples that take one optional number. */
#ifndef EXAMPLES_COUNT_H
#define EXAMPLES_COUNT_H

#include <stdio.h>
#include <stdlib.h>
#include <string.h>

/* Returns the number, which is from 1 to `most`, or `usual`. Exits after --help, or a mistake. */
static inline size_t count_argument(int argc, char **argv, const char *usage, size_t usual,
                                    size_t most)
{
    char *end = NULL;
    size_t count = argc == 2 ? strtoull(argv[1], &end, 10) : usual;
    if (argc <= 2 && count >= 1 && count <= most && (!end || *end == '\0'))
        return count;
    int asked = strcmp(argv[1], "--help") == 0;
    fprintf(asked ? stdout : stderr, "%s\nN is from 1 to %zu, and %zu by default.\n", usage, most,
            usual);
    exit(asked ? 0 : 2);
}

#endif
