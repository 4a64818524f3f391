/* The command line. */
#ifndef TOOLS_COST_OPTIONS_H
#define TOOLS_COST_OPTIONS_H

#include <stddef.h>

/* A larger version tree is of no use as a picture. */
#define MAX_TREE_VERSIONS 1000

enum format { TABLE, JSON, CSV };

struct options {
    enum format format;
    const char *output, *plot, *tree; /* paths, or NULL */
    size_t callers;
    size_t top; /* the most sites to list */
    char **command;
};

/* Exits after --help, --version or a mistake. */
struct options parse_options(int count, char **arguments);

#endif
