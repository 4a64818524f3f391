/* The command line. */
#ifndef SHEET_OPTIONS_H
#define SHEET_OPTIONS_H

#include "files/read.h"
#include "files/write.h"

enum command { CALC, CHECK, SWEEP, DIFF, PROMPT };

struct words {
    LIST(const char *) list;
};

struct options {
    enum command command;
    struct words files, sets, varies, shows;
    const char *scenarios, *sheet, *output;
    enum file_format format;
    struct read_options read;
    bool has_dialect, quiet;
    enum dialect dialect;
    uint32_t threads; /* 0 for the pool's own size */
    uint64_t seed;
    double tolerance;
};

/* Exits after --help and --version. */
bool parse_options(int count, char **words, struct options *options, struct problem *problem);

/* Fails if `output` is a file that the command reads, under any name. */
bool spares_inputs(const struct options *options, const char *output, struct problem *problem);

void options_free(struct options *options);

#endif
