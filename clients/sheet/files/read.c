#include "files/read.h"

#include "common/unicode.h"
#include "formula/formula.h"

#include <errno.h>
#include <iconv.h>
#include <stdio.h>
#include <strings.h>
#include <sys/stat.h>

static bool read_stream(FILE *stream, struct buffer *file, struct problem *problem)
{
    struct stat about;
    bool too_big = fstat(fileno(stream), &about) == 0 && about.st_size > MAX_FILE_BYTES;
    char block[1 << 16];
    for (size_t size; !too_big && (size = fread(block, 1, sizeof block, stream)) > 0;) {
        buffer_add(file, block, size);
        too_big = file->size > MAX_FILE_BYTES;
    }
    if (too_big)
        return REFUSE(problem, "it is larger than %d MiB", MAX_FILE_BYTES >> 20);
    return !ferror(stream) || REFUSE(problem, "%s", strerror(errno));
}

static bool read_file(const char *path, struct buffer *file, struct problem *problem)
{
    if (strcmp(path, "-") == 0)
        return read_stream(stdin, file, problem);
    FILE *stream = fopen(path, "rb");
    if (!stream)
        return REFUSE(problem, "%s", strerror(errno));
    bool ok = read_stream(stream, file, problem);
    fclose(stream);
    return ok;
}

static bool starts_with(const struct buffer *file, const char *prefix)
{
    return file->size >= strlen(prefix) && memcmp(file->bytes, prefix, strlen(prefix)) == 0;
}

/* Without a byte order mark, UTF-16 shows by the zero bytes of its first characters. */
static const char *guess_encoding(struct buffer *file)
{
    const char *b = buffer_string(file);
    if (starts_with(file, "\xFF\xFE") || (file->size >= 4 && b[0] && !b[1] && b[2] && !b[3]))
        return "UTF-16LE";
    if (starts_with(file, "\xFE\xFF") || (file->size >= 4 && !b[0] && b[1] && !b[2] && b[3]))
        return "UTF-16BE";
    return utf8_is_valid(b) || starts_with(file, "\xEF\xBB\xBF") ? NULL : "WINDOWS-1252";
}

static bool convert(struct buffer *file, const char *encoding)
{
    iconv_t converter = iconv_open("UTF-8", encoding);
    if (converter == (iconv_t)-1)
        return false;
    size_t left = file->size, room = left * 3;
    char *from = file->bytes, *converted = reallocate(NULL, room + 1, 1), *to = converted;
    iconv(converter, &from, &left, &to, &room);
    iconv_close(converter);
    free(file->bytes);
    *file = (struct buffer){converted, (size_t)(to - converted), (size_t)(to - converted) + 1};
    return left == 0;
}

static bool decode(struct buffer *file, struct problem *problem)
{
    const char *encoding = guess_encoding(file);
    if ((encoding && !convert(file, encoding)) || strlen(buffer_string(file)) != file->size ||
        !utf8_is_valid(file->bytes))
        return REFUSE(problem, "it is not xlsx, nor text in UTF-8, UTF-16 or Windows-1252");
    while (starts_with(file, "\xEF\xBB\xBF")) {
        file->size -= 3;
        memmove(file->bytes, file->bytes + 3, file->size + 1);
    }
    return true;
}

static bool has_extension(const char *path, const char *extension)
{
    const char *dot = strrchr(path, '.');
    return dot && strcasecmp(dot + 1, extension) == 0;
}

static bool is_markup(const char *text)
{
    static const char *const openings[] = {"<?xml", "<?mso", "<Workbook", "<!", "<html"};
    text += strspn(text, " \t\r\n");
    for (size_t i = 0; i < COUNT_OF(openings); i++)
        if (strncasecmp(text, openings[i], strlen(openings[i])) == 0)
            return true;
    return false;
}

static bool read_any(const char *path, struct builder *builder, struct buffer *file,
                     struct read_options options, struct problem *problem)
{
    if (file->size == 0)
        return REFUSE(problem, "it is empty");
    if (starts_with(file, "PK\3\4") || starts_with(file, "PK\5\6"))
        return read_xlsx(builder, file, problem);
    if (starts_with(file, "\xD0\xCF\x11\xE0"))
        return REFUSE(problem, "it is an xls or an encrypted workbook: save it as plain xlsx");
    if (has_extension(path, "xlsx") || has_extension(path, "xlsm"))
        return REFUSE(problem, "it is not a zip archive, as an xlsx workbook is");
    if (!decode(file, problem))
        return false;
    if (is_markup(file->bytes) || has_extension(path, "xml"))
        return read_xml2003(builder, file, problem);
    return read_csv(builder, file, options, problem);
}

bool read_workbook(const char *path, struct read_options options, struct workbook *out,
                   struct problem *problem)
{
    struct buffer file = {0};
    struct builder builder = {.book = book_new()};
    bool ok = read_file(path, &file, problem) && read_any(path, &builder, &file, options, problem);
    if (ok && builder.book->sheets.count == 0)
        ok = REFUSE(problem, "it has no sheets");
    free(file.bytes);
    *out = (struct workbook){builder.book, builder_finish(&builder)};
    if (!ok)
        workbook_free(out);
    return ok || REFUSE_AT(problem, "%s", path);
}

void workbook_free(struct workbook *workbook)
{
    pfa_release(workbook->cells);
    book_free(workbook->book);
    *workbook = (struct workbook){0};
}

bool fill_extent(struct builder *builder, struct area extent, const struct formula *formula,
                 struct problem *problem)
{
    if (area_size(extent) > MAX_ARRAY_CELLS)
        return REFUSE(problem, "its formula fills more than %d cells", MAX_ARRAY_CELLS);
    for (uint32_t column = extent.left; column <= extent.right; column++) {
        for (uint32_t row = extent.top; row <= extent.bottom; row++) {
            struct cell cell = {address_of(extent.sheet, column, row), BLANK, formula};
            if (builder_formula(builder, cell.at))
                return REFUSE(problem, "its array formula overlaps another formula");
            if (!builder_put(builder, cell, problem))
                return false;
        }
    }
    return true;
}

bool parse_names(struct book *book, const struct pending_name *names, size_t count, bool r1c1,
                 struct problem *problem)
{
    for (size_t i = 0; i < count; i++) {
        struct name *name = names[i].name;
        if (name->sheet != NO_SHEET && name->sheet >= book->sheets.count)
            return REFUSE(problem, "the name %s belongs to no sheet", name->symbol->spelling);
        name->formula =
            parse_formula(book, &(struct source){.text = names[i].text, .r1c1 = r1c1}, problem);
        if (!name->formula)
            return REFUSE_AT(problem, "the name %s", name->symbol->spelling);
    }
    return true;
}
