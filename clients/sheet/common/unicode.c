#include "common/unicode.h"

#include <locale.h>
#include <pthread.h>
#include <string.h>
#include <wctype.h>

enum { REPLACEMENT = 0xFFFD, LAST_CHARACTER = 0x10FFFF };

uint32_t utf8_next(const char **at)
{
    static const uint32_t least[] = {0, 0x80, 0x800, 0x10000};
    const unsigned char *bytes = (const unsigned char *)(*at)++;
    if (bytes[0] < 0x80)
        return bytes[0];
    if (bytes[0] < 0xC0 || bytes[0] > 0xF4)
        return REPLACEMENT;
    size_t more = bytes[0] >= 0xF0 ? 3 : bytes[0] >= 0xE0 ? 2 : 1;
    uint32_t character = bytes[0] & (0x3FU >> more);
    for (size_t i = 1; i <= more; i++) {
        if ((bytes[i] & 0xC0) != 0x80)
            return REPLACEMENT;
        character = character << 6 | (bytes[i] & 0x3FU);
    }
    if (character < least[more] || character > LAST_CHARACTER || character >> 11 == 0x1B)
        return REPLACEMENT;
    *at += more;
    return character;
}

void utf8_add(struct buffer *out, uint32_t character)
{
    static const uint32_t lead[] = {0, 0xC0, 0xE0, 0xF0};
    int more = (character >= 0x80) + (character >= 0x800) + (character >= 0x10000);
    buffer_add_char(out, (char)(lead[more] | character >> 6 * more));
    while (more-- > 0)
        buffer_add_char(out, (char)(0x80 | (character >> 6 * more & 0x3F)));
}

size_t utf8_length(const char *string)
{
    size_t length = 0;
    for (; *string; length++)
        utf8_next(&string);
    return length;
}

bool utf8_is_valid(const char *string)
{
    while (*string) {
        const char *start = string;
        if (utf8_next(&string) == REPLACEMENT && string == start + 1)
            return false;
    }
    return true;
}

const char *utf8_skip(const char *string, size_t count)
{
    for (; count > 0 && *string; count--)
        utf8_next(&string);
    return string;
}

/* Results must not depend on the user's locale. Without this one, only ASCII has cases. */
static locale_t unicode;

static void find_unicode(void)
{
    unicode = newlocale(LC_CTYPE_MASK, "C.UTF-8", (locale_t)0);
}

static bool has_unicode(void)
{
    static pthread_once_t once = PTHREAD_ONCE_INIT;
    pthread_once(&once, find_unicode);
    return unicode != (locale_t)0;
}

uint32_t to_lower(uint32_t character)
{
    if (character < 0x80 || !has_unicode())
        return character - 'A' < 26 ? character + 32 : character;
    return towlower_l(character, unicode);
}

uint32_t to_upper(uint32_t character)
{
    if (character < 0x80 || !has_unicode())
        return character - 'a' < 26 ? character - 32 : character;
    return towupper_l(character, unicode);
}

int compare_folded(const char *a, const char *b)
{
    for (;;) {
        uint32_t x = to_lower(utf8_next(&a)), y = to_lower(utf8_next(&b));
        if (x != y || x == 0)
            return (x > y) - (x < y);
    }
}

/* Steps both over one character, and tells whether those match. */
static bool matches_one(const char **pattern, const char **string)
{
    uint32_t wanted = utf8_next(pattern), found = utf8_next(string);
    if (wanted == '~' && **pattern && strchr("*?~", **pattern))
        return utf8_next(pattern) == found;
    return wanted == '?' || to_lower(wanted) == to_lower(found);
}

/* Only the latest star is ever tried again, so the time is at most the product of the lengths. */
bool matches_wildcards(const char *pattern, const char *string)
{
    const char *after_star = NULL, *resume = NULL;
    while (*string) {
        if (*pattern == '*') {
            after_star = ++pattern;
            resume = string;
        } else if (!*pattern || !matches_one(&pattern, &string)) {
            if (!after_star)
                return false;
            utf8_next(&resume);
            pattern = after_star;
            string = resume;
        }
    }
    return pattern[strspn(pattern, "*")] == '\0';
}
