/* A growing buffer of bytes, and the little that the program needs to know about UTF-8. */
#ifndef LISP_TEXT_H
#define LISP_TEXT_H

#include <stdbool.h>
#include <stddef.h>

struct thread;

struct text {
    char *bytes; /* followed by a NUL, once anything has been added */
    size_t length, capacity;
    size_t column, width; /* for the printer; a width of 0 is unlimited */
};

struct text *text_clear(struct text *text);

/* These fail when out of memory, and are not safepoints. */
void text_add(struct thread *self, struct text *text, const char *bytes, size_t length);
void text_add_byte(struct thread *self, struct text *text, int byte);
void text_add_string(struct thread *self, struct text *text, const char *string);
void text_add_size(struct thread *self, struct text *text, size_t number);

/* Adds `length` bytes for the caller to fill. */
char *text_extend(struct thread *self, struct text *text, size_t length);

static inline bool continues_character(int byte)
{
    return byte >= 0x80 && byte < 0xc0;
}

/* The bytes in the first character of a string that is not empty. */
size_t character_length(const char *bytes, size_t length);

/* The bytes in a no-break space at the start of a string, or 0. A byte order mark is one of no
 * width, and is left between files that have been joined. */
size_t no_break_space_length(const char *bytes, size_t length);

size_t count_characters(const char *bytes, size_t length);

#endif
