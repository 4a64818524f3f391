#include "model/number.h"

#include "common/unicode.h"

#include <math.h>
#include <stdio.h>
#include <string.h>

enum { MAX_DIGITS = 400 };

static char *format_integer(char *out, int64_t integer)
{
    char *end = out + NUMBER_ROOM, *at = end;
    *--at = '\0';
    for (int64_t rest = llabs(integer); rest > 0 || at == end - 1; rest /= 10)
        *--at = (char)('0' + rest % 10);
    if (integer < 0)
        *--at = '-';
    return memmove(out, at, (size_t)(end - at));
}

char *format_number(char out[NUMBER_ROOM], double x)
{
    enum { WIDEST = 20 };
    if (fabs(x) < 1e15 && x == (double)(int64_t)x)
        return format_integer(out, (int64_t)x);
    snprintf(out, NUMBER_ROOM, "%.15G", x);
    const char *mark = strchr(out, 'E');
    if (!mark)
        return out;

    /* Excel keeps to plain digits for longer than printf does. */
    char digits[NUMBER_ROOM], *at = out + (x < 0);
    int count = 0, exponent = (int)strtol(mark + 1, NULL, 10);
    for (const char *from = at; from < mark; from++)
        if (is_digit(*from))
            digits[count++] = *from;
    if (exponent >= WIDEST || (exponent < 0 && count - exponent >= WIDEST))
        return out;
    for (int place = MAX(exponent, 0); place >= 0 || exponent - place < count; place--) {
        int index = exponent - place;
        if (place == -1)
            *at++ = '.';
        *at++ = (char)(index >= 0 && index < count ? digits[index] : '0');
    }
    *at = '\0';
    return out;
}

char *format_exactly(char out[NUMBER_ROOM], double x)
{
    format_number(out, x);
    for (int digits = 16; digits <= 17 && strtod(out, NULL) != x; digits++)
        snprintf(out, NUMBER_ROOM, "%.*G", digits, x);
    return out;
}

double round_to_shown(double x)
{
    char digits[NUMBER_ROOM];
    snprintf(digits, sizeof digits, "%.14e", x);
    return strtod(digits, NULL);
}

static const char *skip_digits(const char *at)
{
    while (is_digit(*at))
        at++;
    return at;
}

/* Up to 15 digits and their power of ten are both exact, so one division rounds correctly. */
static double short_decimal(const char *at, const char *end)
{
    double digits = 0, scale = 1;
    for (bool fraction = false; at < end; at++) {
        if (is_digit(*at)) {
            digits = digits * 10 + (*at - '0');
            scale *= fraction ? 10 : 1;
        } else {
            fraction = true;
        }
    }
    return digits / scale;
}

bool read_decimal(const char **text, char decimal_mark, double *x)
{
    const char *start = *text, *mark = skip_digits(start), *end = mark;
    if (*mark == decimal_mark && (is_digit(mark[1]) || (mark > start && decimal_mark == '.')))
        end = skip_digits(mark + 1);
    const char *plain_end = end;
    if (end > start && (*end | 0x20) == 'e') {
        const char *exponent = end + 1 + (end[1] == '+' || end[1] == '-');
        end = is_digit(*exponent) ? skip_digits(exponent) : end;
    }
    if (end == start || end - start >= MAX_DIGITS)
        return false;
    if (end == plain_end && end - start <= 15) {
        *x = short_decimal(start, end);
    } else {
        char copy[MAX_DIGITS];
        memcpy(copy, start, (size_t)(end - start));
        copy[end - start] = '\0';
        if (mark < plain_end)
            copy[mark - start] = '.';
        *x = strtod(copy, NULL);
    }
    *text = end;
    return isfinite(*x);
}

bool parse_plain_number(const char *text, double *x)
{
    bool negative = *text == '-';
    text += negative || *text == '+';
    if (!read_decimal(&text, '.', x) || *text)
        return false;
    *x = negative ? -*x : *x;
    return true;
}

static bool skip_one_of(const char **text, const char *const *choices)
{
    for (; *choices; choices++) {
        if (**text == **choices && strncmp(*text, *choices, strlen(*choices)) == 0) {
            *text += strlen(*choices);
            return true;
        }
    }
    return false;
}

#define SKIP(text, ...) skip_one_of(text, (const char *const[]){__VA_ARGS__, NULL})
#define SPACES " ", "\u00A0", "\u202F"

static void skip_spaces(const char **text)
{
    while (SKIP(text, SPACES))
        continue;
}

static bool skip_currency(const char **text)
{
    skip_spaces(text);
    bool found = SKIP(text, "$", "\u20AC", "\u00A3", "\u00A5", "\u20B9");
    skip_spaces(text);
    return found;
}

/* 0 if there is none. */
static int read_sign(const char **text)
{
    return SKIP(text, "-", "\u2212") ? -1 : SKIP(text, "+");
}

/* Reads 1,234,567.8, or the Indian 12,34,567.8, as read_decimal reads it without separators. */
static bool read_grouped(const char **text, char decimal_mark, double *x)
{
    const char *at = skip_digits(*text), *separator = decimal_mark == '.' ? "," : ".";
    size_t size = (size_t)(at - *text), group = 0;
    if (size == 0 || size > 3 || **text == '0')
        return read_decimal(text, decimal_mark, x);
    char copy[MAX_DIGITS];
    memcpy(copy, *text, size);
    for (const char *next = at; size < MAX_DIGITS / 2; at = next += group, size += group) {
        if (!SKIP(&next, separator, "'", "\u2019", SPACES) || !is_digit(*next))
            break;
        group = (size_t)(skip_digits(next) - next);
        if (group != 3 && (group != 2 || *at != ','))
            return false;
        memcpy(copy + size, next, group);
    }
    if (group == 0)
        return read_decimal(text, decimal_mark, x);
    snprintf(copy + size, sizeof copy - size, "%s", at);
    const char *end = copy;
    if (group != 3 || !read_decimal(&end, decimal_mark, x))
        return false;
    *text = at + (end - (copy + size));
    return true;
}

bool parse_typed_number(const char *text, char decimal_mark, double *x)
{
    bool currency = skip_currency(&text), bracketed = SKIP(&text, "(");
    int sign = bracketed ? -1 : read_sign(&text);
    currency = currency || skip_currency(&text);
    if (!read_grouped(&text, decimal_mark, x))
        return false;
    skip_spaces(&text);
    if (!currency && !skip_currency(&text) && SKIP(&text, "%"))
        *x = round_to_shown(*x / 100);
    if (sign == 0 && SKIP(&text, "-"))
        sign = -1;
    if (bracketed && !SKIP(&text, ")"))
        return false;
    skip_spaces(&text);
    *x = sign < 0 ? -*x : *x;
    return *text == '\0';
}
