/* Nothing here rounds or guesses: a field is exactly one whole number, or it is refused. */
#include "fields.h"

#include <stdlib.h>
#include <string.h>

static bool is_blank(char character)
{
    return character == ' ' || character == '\t';
}

static bool is_delimiter(char character)
{
    return character == ',' || character == ';' || character == '|';
}

/* The quote that closes the one at `open`, or NULL. A doubled quote closes nothing. */
static char *closing_quote(char *open)
{
    char *quote = strchr(open + 1, '"');
    while (quote && quote[1] == '"')
        quote = strchr(quote + 2, '"');
    return quote;
}

char separator_of(char *line)
{
    char *at = skip_blanks(line);
    if (*at == '"' && !(at = closing_quote(at)))
        return BLANKS;
    while (*at && !is_blank(*at) && !is_delimiter(*at))
        at++;
    at = skip_blanks(at);
    return (char)(is_delimiter(*at) ? *at : BLANKS);
}

static bool separates(char character, char separator)
{
    return separator == BLANKS ? is_blank(character) : character == separator;
}

/* Where the field ends that `at` lies in. A comment ends it too, and is cut off the line. */
static char *field_end(char *at, char separator)
{
    for (; *at; at++) {
        if (is_blank(at[0]) && (at[1] == '#' || at[1] == '%'))
            at[0] = '\0';
        if (!*at || separates(*at, separator))
            break;
    }
    return at;
}

/* Ends the field in place, and returns it without its padding and quotes. */
static const char *trimmed(char *begin, char *end)
{
    while (end > begin && is_blank(end[-1]))
        end--;
    if (end - begin >= 2 && (*begin == '"' || *begin == '\'') && end[-1] == *begin) {
        begin++;
        end--;
        while (end > begin && is_blank(end[-1]))
            end--;
    }
    *end = '\0';
    return skip_blanks(begin);
}

bool split_fields(char *line, char separator, struct fields *fields)
{
    size_t length = strlen(line);
    while (length > 0 && (is_blank(line[length - 1]) || is_delimiter(line[length - 1])))
        line[--length] = '\0';

    fields->count = 0;
    for (size_t index = 0; line; index++) {
        char *begin = line;
        while (*begin == ' ' || (*begin == '\t' && separator != '\t'))
            begin++;
        if (separator == BLANKS && begin > line && (*begin == '#' || *begin == '%'))
            break;
        char *unquoted = *begin == '"' ? closing_quote(begin) : begin;
        if (!unquoted)
            return false;
        char *end = field_end(unquoted, separator);
        line = *end ? end + 1 : NULL;
        const char *text = trimmed(begin, end);
        if (index < MAX_FIELDS)
            fields->text[index] = text;
        if (*text)
            fields->count = index + 1;
    }
    return true;
}

static const char NOT_A_NUMBER[] = "is not a vertex id, which is a whole number from 0 up";

static bool append_digit(uint64_t *number, char digit)
{
    return !__builtin_mul_overflow(*number, 10, number) &&
           !__builtin_add_overflow(*number, (unsigned)(digit - '0'), number);
}

/* Reads the rest of an id that was saved as floating point, such as 7.0 or 1.200e+01. `*id` holds
 * the digits before `rest`. Every digit of the id must be written out: 1.23457E+11 has lost some.
 */
static const char *parse_fraction(const char *rest, uint64_t *id)
{
    const char *fraction = rest + (*rest == '.');
    size_t digits = strspn(fraction, "0123456789");
    const char *tail = fraction + digits;
    size_t exponent = 0;
    if (*tail == 'e' || *tail == 'E') {
        tail += tail[1] == '+' ? 2 : 1;
        if (!is_digit(*tail) || tail[strspn(tail, "0123456789")])
            return NOT_A_NUMBER;
        exponent = strtoul(tail, NULL, 10);
    } else if (*tail) {
        return NOT_A_NUMBER;
    } else if (digits == 3) {
        return "may have a decimal point or a thousands separator; save ids as plain digits";
    }

    bool exact = exponent <= digits;
    for (size_t k = 0; exact && k < exponent; k++)
        exact = append_digit(id, fraction[k]);
    if (!exact || *id >= (uint64_t)1 << 53)
        return "may have been rounded; save ids as plain digits";
    return exponent + strspn(fraction + exponent, "0") == digits ? NULL : NOT_A_NUMBER;
}

const char *parse_id(const char *text, uint64_t *id)
{
    const char *at = text + (*text == '+');
    if (!is_digit(*at))
        return NOT_A_NUMBER;
    for (*id = 0; is_digit(*at); at++)
        if (!append_digit(id, *at))
            return "is past the largest vertex id, 18446744073709551615";
    if ((unsigned char)*at >= 0x80)
        return "has a character that is no digit, and may be invisible";
    if (is_blank(*at) || is_delimiter(*at))
        return "is not one number. A line has one kind of separator, and an id has none";
    return *at ? parse_fraction(at, id) : NULL;
}
