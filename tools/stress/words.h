/* Splits a file into lines of words, in constant space. Blank lines, comments, a byte order mark,
 * and any kind of line ending are passed over. Only the first complaint is kept. */
#ifndef STRESS_WORDS_H
#define STRESS_WORDS_H

#include "support.h"
#include "syntax.h"

struct words {
    FILE *in;
    struct complaint *complaint;
    bool failed;
    uint32_t line;
    int ahead;     /* the next character */
    char word[24]; /* the current word: empty at the end of a line */
};

struct words words_open(FILE *in, struct complaint *complaint);

/* Returns false, for the caller to pass on. */
PRINTF_LIKE(2) bool complain(struct words *words, const char *format, ...);

/* Complains that the current word is not `what`. */
bool expected(struct words *words, const char *what);

/* From the end of one line, moves to the first word of another. False if there is none. */
bool next_line(struct words *words);

void next_word(struct words *words);

/* Moves past the current word if it is `word`. */
bool accept(struct words *words, const char *word);

/* Moves past the current word, which must be `prefix` and then a number up to `limit`. */
bool take_number(struct words *words, const char *prefix, const char *what, uint32_t limit,
                 uint32_t *number);

#endif
