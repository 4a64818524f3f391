#include "words.h"

#include <errno.h>
#include <stdarg.h>
#include <stdlib.h>
#include <string.h>

bool complain(struct words *words, const char *format, ...)
{
    if (words->failed)
        return false;
    words->failed = true;
    char *text = words->complaint->text;
    size_t used = (size_t)sprintf(text, "line %u: ", words->line);
    va_list arguments;
    va_start(arguments, format);
    vsnprintf(text + used, sizeof words->complaint->text - used, format, arguments);
    va_end(arguments);
    return false;
}

bool expected(struct words *words, const char *what)
{
    if (!words->word[0])
        return complain(words, "expected %s, but the line ends", what);
    return complain(words, "expected %s, but found \"%s\"", what, words->word);
}

static void next_character(struct words *words)
{
    words->ahead = words->failed ? EOF : getc(words->in);
    if (words->ahead == EOF && ferror(words->in))
        complain(words, "%s", strerror(errno));
    if (words->ahead == '\0')
        complain(words, "there is a NUL byte; a history is ASCII or UTF-8 text, not UTF-16");
}

struct words words_open(FILE *in, struct complaint *complaint)
{
    struct words words = {.in = in, .complaint = complaint, .line = 1};
    next_character(&words);
    if (words.ahead == 0xFF || words.ahead == 0xFE)
        complain(&words, "this looks like UTF-16; save it as ASCII or UTF-8");
    for (const char *mark = "\xEF\xBB\xBF"; *mark && words.ahead == (unsigned char)*mark; mark++)
        next_character(&words);
    return words;
}

static bool ends_line(int character)
{
    return character == '\n' || character == '\r' || character == EOF;
}

static bool is_blank(int character)
{
    return character == ' ' || character == '\t';
}

void next_word(struct words *words)
{
    while (is_blank(words->ahead))
        next_character(words);
    if (words->ahead == '#')
        while (!ends_line(words->ahead))
            next_character(words);
    size_t length = 0;
    for (; !is_blank(words->ahead) && !ends_line(words->ahead); next_character(words)) {
        if (words->ahead < ' ' || words->ahead > '~')
            complain(words, "the byte 0x%02X is not printable ASCII", (unsigned)words->ahead);
        else if (length == sizeof words->word - 1)
            complain(words, "a word is longer than %zu characters", length);
        else
            words->word[length++] = (char)words->ahead;
    }
    words->word[length] = '\0';
}

bool next_line(struct words *words)
{
    if (words->word[0])
        return expected(words, "the end of the line");
    for (next_word(words); !words->word[0] && words->ahead != EOF; next_word(words)) {
        bool was_return = words->ahead == '\r';
        next_character(words);
        if (was_return && words->ahead == '\n')
            next_character(words);
        words->line++;
    }
    return words->word[0] && !words->failed;
}

bool accept(struct words *words, const char *word)
{
    if (strcmp(words->word, word) != 0)
        return false;
    next_word(words);
    return true;
}

bool take_number(struct words *words, const char *prefix, const char *what, uint32_t limit,
                 uint32_t *number)
{
    const char *digits = words->word + strlen(prefix);
    if (strncmp(words->word, prefix, strlen(prefix)) != 0 || !*digits ||
        digits[strspn(digits, "0123456789")])
        return expected(words, what);
    unsigned long long found = strtoull(digits, NULL, 10);
    if (found > limit)
        return complain(words, "%s is past the limit for %s, which is %s%u", words->word, what,
                        prefix, limit);
    *number = (uint32_t)found;
    next_word(words);
    return true;
}
