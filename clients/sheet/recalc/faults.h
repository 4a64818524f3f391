/* Explains the cells of a version that have no value. */
#ifndef SHEET_FAULTS_H
#define SHEET_FAULTS_H

#include "model/book.h"

/* Adds a line for each cause, which starts with `prefix`: a cycle with its path, an unsupported
 * formula, or a limit. After `most` lines it only counts them. Returns the number of causes. */
size_t describe_faults(struct buffer *out, const char *prefix, const struct book *book, store cells,
                       size_t most);

#endif
