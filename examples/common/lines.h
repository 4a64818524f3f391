/* Reads a text file line by line, however it was saved.
 *
 * Lines may end in LF, CRLF or CR, and the last in nothing. Byte-order marks are dropped. UTF-16 is
 * narrowed, with `?` for whatever is not ASCII. A file that is unreadable, compressed or binary
 * ends the program with a message, so a line holds no control character but tabs. */
#ifndef EXAMPLES_LINES_H
#define EXAMPLES_LINES_H

#include <stddef.h>

enum { LINES_MAX_LENGTH = 1 << 20 };

struct lines;

/* `path` must outlive the reader. "-" is standard input. */
struct lines *lines_open(const char *path);
void lines_close(struct lines *lines);

/* The next line without its ending, or NULL after the last. The caller may change its text, which
 * lasts until the next call. */
char *lines_next(struct lines *lines);

/* The number of the latest line, from 1. */
size_t lines_number(const struct lines *lines);

/* These print "PROGRAM: FILE: line NUMBER: MESSAGE" on standard error. Number 0 stands for the
 * whole file. lines_fail then exits with status 1. */
__attribute__((format(printf, 3, 4))) void lines_note(const struct lines *lines, size_t number,
                                                      const char *format, ...);
__attribute__((format(printf, 3, 4), noreturn)) void
lines_fail(const struct lines *lines, size_t number, const char *format, ...);

#endif
