#include "files/write.h"

#include "common/progress.h"

#include <errno.h>
#include <fcntl.h>
#include <strings.h>
#include <sys/stat.h>
#include <unistd.h>

enum { MAX_CSV_FIELDS = 1 << 28 };

void table_add(struct table *table, value v, uint16_t format)
{
    LIST_PUSH(table->fields, (struct field){value_keep(v), format});
}

void table_add_text(struct table *table, const char *string)
{
    LIST_PUSH(table->fields, (struct field){text_new(NULL, string, strlen(string)), 0});
}

void table_add_address(struct table *table, const struct book *book, address at)
{
    struct buffer name = {0};
    print_address(&name, book, at);
    table_add_text(table, buffer_string(&name));
    free(name.bytes);
}

void table_free(struct table *table)
{
    for (size_t i = 0; i < table->fields.count; i++)
        value_drop(table->fields.items[i].value);
    free(table->fields.items);
}

void print_field(struct buffer *out, const struct book *book, struct field field)
{
    enum date_parts parts = book->formats.items[field.format].parts;
    if (!parts || !is_number(field.value) ||
        !print_date(out, book->epoch, as_number(field.value), parts))
        value_print(out, field.value);
}

bool format_of_path(const char *path, enum file_format *format, struct problem *problem)
{
    static const char *const others[] = {"fods", "gnumeric", "htm", "html", "numbers",
                                         "ods",  "pdf",      "tsv", "xls",  "xlsb",
                                         "xlsm", "xltx",     "xml"};
    const char *dot = path ? strrchr(path, '.') : NULL, *extension = dot ? dot + 1 : "";
    for (size_t i = 0; i < COUNT_OF(others); i++)
        if (strcasecmp(extension, others[i]) == 0)
            return REFUSE(problem, "%s: only csv, json and xlsx can be written", path);
    *format = strcasecmp(extension, "json") == 0   ? FORMAT_JSON
              : strcasecmp(extension, "xlsx") == 0 ? FORMAT_XLSX
                                                   : FORMAT_CSV;
    return true;
}

static bool write_stream(const struct document *document, FILE *stream, enum file_format format,
                         struct problem *problem)
{
    (format == FORMAT_CSV ? write_csv : write_json)(document, stream);
    return (fflush(stream) == 0 && !ferror(stream)) || REFUSE(problem, "%s", strerror(errno));
}

static bool write_in_place(const struct document *document, const char *path,
                           enum file_format format, struct problem *problem)
{
    if (format == FORMAT_XLSX)
        return write_xlsx(document, path, problem);
    FILE *stream = fopen(path, "w");
    if (!stream)
        return REFUSE(problem, "%s", strerror(errno));
    bool ok = write_stream(document, stream, format, problem);
    return (fclose(stream) == 0 || REFUSE(problem, "%s", strerror(errno))) && ok;
}

static mode_t default_mode(void)
{
    mode_t mask = umask(0);
    umask(mask);
    return 0666 & ~mask;
}

/* Some file systems report a full disk only now, and a crash must not leave an empty file. */
static bool sync_file(const char *path)
{
    int descriptor = open(path, O_WRONLY | O_CLOEXEC);
    if (descriptor < 0)
        return false;
    bool ok = fsync(descriptor) == 0 || errno == EINVAL;
    return close(descriptor) == 0 && ok;
}

static bool replace_file(const struct document *document, const char *path, mode_t mode,
                         enum file_format format, struct problem *problem)
{
    struct buffer name = {0};
    buffer_printf(&name, "%s.XXXXXX", path);
    int descriptor = mkstemp(buffer_string(&name));
    bool ok = descriptor >= 0 && close(descriptor) == 0 &&
              write_in_place(document, name.bytes, format, problem) && sync_file(name.bytes) &&
              chmod(name.bytes, mode) == 0 && rename(name.bytes, path) == 0;
    if (!ok)
        problem_set(problem, "%s", strerror(errno));
    if (!ok && descriptor >= 0)
        unlink(name.bytes);
    free(name.bytes);
    return ok;
}

static bool write_file(const struct document *document, const char *path, enum file_format format,
                       struct problem *problem)
{
    struct stat about;
    if (stat(path, &about) != 0)
        return replace_file(document, path, default_mode(), format, problem);
    if (!S_ISREG(about.st_mode))
        return format == FORMAT_XLSX ? REFUSE(problem, "xlsx can be written only to a plain file")
                                     : write_in_place(document, path, format, problem);
    char *target = access(path, W_OK) == 0 ? realpath(path, NULL) : NULL;
    bool ok = target ? replace_file(document, target, about.st_mode & 0777, format, problem)
                     : REFUSE(problem, "%s", strerror(errno));
    free(target);
    return ok;
}

static void count_slots(address first, struct tile tile, void *total)
{
    (void)first;
    *(size_t *)total += pfa_length(tile.values);
}

/* One far cell makes CSV spell out every blank before it. */
static size_t csv_fields(const struct document *d)
{
    struct area all = {.sheet = d->sheet, .right = MAX_COLUMNS - 1};
    return (size_t)store_rows(d->cells, all) * store_columns(d->cells, d->sheet);
}

bool write_document(const struct document *document, const char *path, enum file_format format,
                    struct problem *problem)
{
    if (!path && format == FORMAT_XLSX)
        return REFUSE(problem, "xlsx can be written only to a file: give --output");
    if (format == FORMAT_CSV && csv_fields(document) > MAX_CSV_FIELDS)
        return REFUSE(problem, "as CSV the sheet would have over %d fields: write JSON or xlsx",
                      MAX_CSV_FIELDS);
    if (!path)
        return write_stream(document, stdout, format, problem) ||
               REFUSE_AT(problem, "standard output");
    size_t total = document->table ? document->table->fields.count : 0;
    store_each_tile(document->cells, count_slots, &total);
    progress_begin("writing", total);
    bool ok = write_file(document, path, format, problem);
    progress_end();
    return ok || REFUSE_AT(problem, "%s", path);
}
