/* UTF-8 text. Bytes that are not UTF-8 count as one character each. */
#ifndef SHEET_UNICODE_H
#define SHEET_UNICODE_H

#include "common/memory.h"

static inline bool is_digit(char c)
{
    return c >= '0' && c <= '9';
}

static inline bool is_letter(char c)
{
    return (c | 0x20) >= 'a' && (c | 0x20) <= 'z';
}

/* Returns the character at `*at`, in a string that ends with a NUL, and steps over it. */
uint32_t utf8_next(const char **at);
void utf8_add(struct buffer *out, uint32_t character);
size_t utf8_length(const char *string);
bool utf8_is_valid(const char *string);

/* Steps over `count` characters, or to the end. */
const char *utf8_skip(const char *string, size_t count);

uint32_t to_lower(uint32_t character);
uint32_t to_upper(uint32_t character);

/* Orders strings by their characters in lower case. */
int compare_folded(const char *a, const char *b);

/* Ignores case. In `pattern`, ? is any character, * is any run, and ~ quotes the next of those. */
bool matches_wildcards(const char *pattern, const char *string);

#endif
