/* See text.h. A buffer counts against the same limit as the heap. */
#include "heap/heap.h"

#include <stdio.h>
#include <stdlib.h>
#include <string.h>

struct text *text_clear(struct text *text)
{
    text->length = text->column = text->width = 0;
    return text;
}

char *text_extend(struct thread *self, struct text *text, size_t length)
{
    if (length >= text->capacity - text->length) {
        size_t needed = text->length + length, capacity = needed + needed / 2 + 256;
        char *bytes = needed <= heap_settings.limit ? realloc(text->bytes, capacity) : NULL;
        if (!bytes)
            fail_memory(self);
        text->bytes = bytes;
        text->capacity = capacity;
    }
    text->length += length;
    text->bytes[text->length] = '\0';
    return text->bytes + text->length - length;
}

void text_add(struct thread *self, struct text *text, const char *bytes, size_t length)
{
    memcpy(text_extend(self, text, length), bytes, length);
}

void text_add_byte(struct thread *self, struct text *text, int byte)
{
    *text_extend(self, text, 1) = (char)byte;
}

void text_add_string(struct thread *self, struct text *text, const char *string)
{
    text_add(self, text, string, strlen(string));
}

void text_add_size(struct thread *self, struct text *text, size_t number)
{
    char digits[24];
    snprintf(digits, sizeof digits, "%zu", number);
    text_add_string(self, text, digits);
}

size_t character_length(const char *bytes, size_t length)
{
    size_t taken = 1;
    while (taken < length && continues_character((unsigned char)bytes[taken]))
        taken++;
    return taken;
}

size_t no_break_space_length(const char *bytes, size_t length)
{
    if (length >= 2 && memcmp(bytes, "\xc2\xa0", 2) == 0)
        return 2;
    return length >= 3 && memcmp(bytes, "\xef\xbb\xbf", 3) == 0 ? 3 : 0;
}

size_t count_characters(const char *bytes, size_t length)
{
    size_t count = 0;
    for (size_t index = 0; index < length; index++)
        count += !continues_character((unsigned char)bytes[index]);
    return count;
}
