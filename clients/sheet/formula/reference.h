/* The words and references in a formula. Each reader steps over what it reads, or fails and leaves
 * `*text` alone. */
#ifndef SHEET_REFERENCE_H
#define SHEET_REFERENCE_H

#include "formula/formula.h"

/* A name, or a sheet's name without quotes. These two replace what `out` held. */
bool read_word(const char **text, struct buffer *out);
bool read_quoted(const char **text, char quote, struct buffer *out);

/* "Sheet1!" or "'My sheet'!", without the quotes and the !. */
bool read_sheet_prefix(const char **text, struct buffer *out);

/* A cell, two cells with a colon, or whole rows or columns. Sets the op and corners of `node`. */
bool read_reference(const char **text, address from, bool r1c1, struct node *node);

#endif
