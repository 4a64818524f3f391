/* From a return address to a function and a line. pfa-cost uses this too. */
#ifndef PFA_COST_PLACE_H
#define PFA_COST_PLACE_H

#include <limits.h>
#include <stddef.h>
#include <stdint.h>

/* An instruction, in terms that outlast its process. */
struct code {
    char module[PATH_MAX]; /* the program or shared library, or "?" */
    uint64_t offset;
};

/* Names that are too long are cut. */
struct place {
    char function[256]; /* or "?" */
    char file[512];     /* if the line is 0, then "MODULE+0xOFFSET" */
    uint64_t line;
};

/* The call that returns to `address`. */
void pfa_code_before(const void *address, struct code *code);

/* Gives the place of `code` and then those that it was inlined at, but no typed operation.
 * Returns how many, from 1 to `room`. Runs addr2line, if that is installed: so it is slow. */
size_t pfa_places_of(const struct code *code, struct place *places, size_t room);

/* Writes "FUNCTION (FILE:LINE)", or as much of that as is known, and returns `text`. */
const char *pfa_place_describe(const struct place *place, char *text, size_t size);

#endif
