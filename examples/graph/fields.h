/* Splits a line into fields, and reads a field as a vertex id. */
#ifndef GRAPH_FIELDS_H
#define GRAPH_FIELDS_H

#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

enum { MAX_FIELDS = 64 };

/* As a separator, this stands for any run of spaces and tabs. */
#define BLANKS ' '

struct fields {
    size_t count;                 /* up to the last that is not empty; may pass MAX_FIELDS */
    const char *text[MAX_FIELDS]; /* without quotes and surrounding blanks */
};

static inline bool is_digit(char character)
{
    return character >= '0' && character <= '9';
}

static inline bool is_letter(char character)
{
    return (character >= 'a' && character <= 'z') || (character >= 'A' && character <= 'Z');
}

static inline char *skip_blanks(char *text)
{
    while (*text == ' ' || *text == '\t')
        text++;
    return text;
}

/* The comma, semicolon or bar that follows the first field, or else BLANKS. A line has just one
 * kind of separator, so that `1,200;7` cannot pass for an edge from 1 to 200. */
char separator_of(char *line);

/* Cuts `line` up in place, and drops a comment at its end. Fails if a quote is never closed. */
bool split_fields(char *line, char separator, struct fields *fields);

/* Returns NULL, or else what is wrong with `text`, in words that can follow it in a sentence. */
const char *parse_id(const char *text, uint64_t *id);

#endif
