/* Bytes become characters, and characters lines. Memory use is fixed, whatever the input. */
#include "lines.h"

#include "must.h"

#include <errno.h>
#include <stdarg.h>
#include <string.h>

enum encoding { BYTES, UTF16_LITTLE, UTF16_BIG };

struct lines {
    FILE *file;
    const char *name;
    enum encoding encoding;
    size_t number;
    bool after_cr;     /* so a line feed now belongs to the line before */
    size_t next, size; /* the part of `block` that is still unread */
    unsigned char block[1 << 16];
    char text[LINES_MAX_LENGTH + 1];
};

__attribute__((format(printf, 3, 0))) static void say(const struct lines *lines, size_t number,
                                                      const char *format, va_list arguments)
{
    char message[1024];
    vsnprintf(message, sizeof message, format, arguments);
    if (number)
        warnx("%s: line %zu: %s", lines->name, number, message);
    else
        warnx("%s: %s", lines->name, message);
}

void lines_note(const struct lines *lines, size_t number, const char *format, ...)
{
    va_list arguments;
    va_start(arguments, format);
    say(lines, number, format, arguments);
    va_end(arguments);
}

void lines_fail(const struct lines *lines, size_t number, const char *format, ...)
{
    va_list arguments;
    va_start(arguments, format);
    say(lines, number, format, arguments);
    va_end(arguments);
    exit(EXIT_FAILURE);
}

static bool refill(struct lines *lines)
{
    lines->next = 0;
    lines->size = feof(lines->file) ? 0 : fread(lines->block, 1, sizeof lines->block, lines->file);
    if (ferror(lines->file))
        lines_fail(lines, 0, "%s", strerror(errno));
    return lines->size > 0;
}

static bool opens_with(const struct lines *lines, const char *magic)
{
    return lines->size >= strlen(magic) && memcmp(lines->block, magic, strlen(magic)) == 0;
}

static void refuse_archives(const struct lines *lines)
{
    static const struct {
        const char *magic, *unpacker;
    } formats[] = {
        {"\3757zXZ", "xz"}, {"\x1f\x8b", "gzip"}, {"BZh", "bzip2"}, {"\x28\xb5\x2f\xfd", "zstd"}};
    for (size_t k = 0; k < sizeof formats / sizeof *formats; k++)
        if (opens_with(lines, formats[k].magic))
            lines_fail(lines, 0, "this file is compressed; try: %s -dc FILE | %s -",
                       formats[k].unpacker, program_invocation_name);
    if (opens_with(lines, "PK\3\4"))
        lines_fail(lines, 0, "this is a zip archive or a workbook; unpack it, or save it as text");
}

/* Without a byte-order mark, UTF-16 shows in the zero half of its first character. */
static enum encoding detect_encoding(const struct lines *lines)
{
    if (lines->size < 2)
        return BYTES;
    if (opens_with(lines, "\xff\xfe") || (lines->block[0] && !lines->block[1]))
        return UTF16_LITTLE;
    if (opens_with(lines, "\xfe\xff") || (!lines->block[0] && lines->block[1]))
        return UTF16_BIG;
    return BYTES;
}

struct lines *lines_open(const char *path)
{
    bool piped = strcmp(path, "-") == 0;
    struct lines *lines = must_resize(NULL, 1, sizeof *lines);
    lines->name = piped ? "standard input" : path;
    lines->number = 0;
    lines->after_cr = false;
    lines->file = piped ? stdin : fopen(path, "rb");
    if (!lines->file)
        lines_fail(lines, 0, "%s", strerror(errno));
    refill(lines);
    refuse_archives(lines);
    lines->encoding = detect_encoding(lines);
    return lines;
}

void lines_close(struct lines *lines)
{
    if (lines->file != stdin)
        fclose(lines->file);
    free(lines);
}

size_t lines_number(const struct lines *lines)
{
    return lines->number;
}

static inline int next_byte(struct lines *lines)
{
    return lines->next < lines->size || refill(lines) ? lines->block[lines->next++] : EOF;
}

static int next_utf16(struct lines *lines)
{
    int unit;
    do {
        int first = next_byte(lines);
        if (first == EOF)
            return EOF;
        int second = next_byte(lines);
        if (second == EOF)
            lines_fail(lines, 0, "this file is binary, or UTF-16 that was cut short");
        unit = lines->encoding == UTF16_BIG ? first << 8 | second : second << 8 | first;
    } while (unit == 0xfeff);
    return unit < 0x80 ? unit : '?';
}

static inline int next_character(struct lines *lines)
{
    return lines->encoding == BYTES ? next_byte(lines) : next_utf16(lines);
}

char *lines_next(struct lines *lines)
{
    int character = next_character(lines);
    if (character == '\n' && lines->after_cr)
        character = next_character(lines);
    if (character == EOF)
        return NULL;

    lines->number++;
    size_t length = 0;
    while (character != '\n' && character != '\r' && character != EOF) {
        if (character < ' ' && character != '\t')
            lines_fail(lines, lines->number,
                       "byte 0x%02x is not text: is this file binary, or UTF-32?",
                       (unsigned)character);
        if (length == LINES_MAX_LENGTH)
            lines_fail(lines, lines->number, "longer than the limit of %d bytes", LINES_MAX_LENGTH);
        lines->text[length++] = (char)character;
        character = next_character(lines);
    }
    lines->text[length] = '\0';
    lines->after_cr = character == '\r';

    /* Files that were joined end to end have marks on later lines too. */
    return strncmp(lines->text, "\xef\xbb\xbf", 3) == 0 ? lines->text + 3 : lines->text;
}
