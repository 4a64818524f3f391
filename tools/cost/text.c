#include "text.h"

#include <stdint.h>

/* The bytes in the UTF-8 character at `text`, or 0 if it is malformed. */
static size_t character_size(const unsigned char *text)
{
    static const uint32_t least[] = {0, 0, 0x80, 0x800, 0x10000};
    if (*text < 0xC0 || *text > 0xF4)
        return *text < 0x80;
    size_t size = *text >= 0xF0 ? 4 : *text >= 0xE0 ? 3 : 2;
    uint32_t code = *text & (0x7FU >> size);
    for (size_t k = 1; k < size; k++) {
        if ((text[k] & 0xC0) != 0x80)
            return 0;
        code = code << 6 | (text[k] & 0x3FU);
    }
    bool is_surrogate = code >= 0xD800 && code <= 0xDFFF;
    return code >= least[size] && code <= 0x10FFFF && !is_surrogate ? size : 0;
}

void put_unicode(FILE *out, const char *text, void (*put_ascii)(FILE *, int))
{
    for (const unsigned char *at = (const unsigned char *)text; *at;) {
        size_t size = character_size(at);
        if (size == 0)
            fputs("\xEF\xBF\xBD", out);
        else if (size == 1)
            put_ascii(out, *at);
        else
            fwrite(at, 1, size, out);
        at += size ? size : 1;
    }
}

void put_visible(FILE *out, int character)
{
    fprintf(out, is_control(character) ? "\\x%02X" : "%c", character);
}
