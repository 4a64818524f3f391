#include "files/package.h"

#include "files/read.h"

#include <zip.h>

enum { MAX_RELATIONSHIPS = 65536 };

bool package_open(struct package *package, const struct buffer *file, struct problem *problem)
{
    zip_error_t error;
    zip_error_init(&error);
    zip_source_t *source = zip_source_buffer_create(file->bytes, file->size, 0, &error);
    *package =
        (struct package){.zip = source ? zip_open_from_source(source, ZIP_RDONLY, &error) : NULL};
    if (!package->zip) {
        problem_set(problem, "the zip archive is damaged or cut short (%s)",
                    zip_error_strerror(&error));
        zip_source_free(source);
    } else if (package_size(package) > MAX_FILE_BYTES) {
        problem_set(problem, "it unpacks to more than %d MiB", MAX_FILE_BYTES >> 20);
        package_close(package);
    }
    zip_error_fini(&error);
    return !has_problem(problem);
}

void package_close(struct package *package)
{
    zip_discard(package->zip);
    arena_rewind(&package->strings, (struct arena){0});
}

size_t package_size(const struct package *package)
{
    size_t total = 0;
    zip_stat_t about;
    for (zip_uint64_t i = 0; zip_stat_index(package->zip, i, 0, &about) == 0; i++)
        if (strstr(about.name, ".xml"))
            total += MIN(about.size, (size_t)MAX_FILE_BYTES + 1);
    return total;
}

struct part {
    struct package *package;
    zip_file_t *file;
};

static size_t read_part(void *source, char *to, size_t size, struct problem *problem)
{
    struct part *part = source;
    zip_int64_t count = zip_fread(part->file, to, size);
    if (count < 0)
        return REFUSE(problem, "it is damaged (%s)", zip_file_strerror(part->file));
    /* The declared sizes may be false, and one part may serve for many sheets. */
    if ((part->package->unpacked += (size_t)count) > MAX_FILE_BYTES)
        return REFUSE(problem, "it unpacks to more than %d MiB", MAX_FILE_BYTES >> 20);
    return (size_t)count;
}

bool package_parse(struct package *package, const char *name, struct xml xml)
{
    struct part part = {package, zip_fopen(package->zip, name, ZIP_FL_NOCASE)};
    if (!part.file)
        return REFUSE(xml.problem, "it is not a whole xlsx workbook: %s: %s", name,
                      zip_strerror(package->zip));
    bool ok = xml_parse(&xml, NULL, read_part, &part);
    zip_fclose(part.file);
    return ok || REFUSE_AT(xml.problem, "%s", name);
}

struct listing {
    struct package *package;
    const char *owner;
    struct relationships *out;
};

static size_t folder_size(const char *path, size_t size)
{
    while (size > 0 && path[size - 1] != '/')
        size--;
    return size;
}

static const char *resolve_target(const struct listing *listing, const char *target)
{
    size_t folder = *target == '/' ? 0 : folder_size(listing->owner, strlen(listing->owner));
    target += *target == '/' ? 1 : strncmp(target, "./", 2) == 0 ? 2 : 0;
    for (; folder > 0 && strncmp(target, "../", 3) == 0; target += 3)
        folder = folder_size(listing->owner, folder - 1);
    char *part = arena_take(&listing->package->strings, folder + strlen(target) + 1);
    memcpy(mempcpy(part, listing->owner, folder), target, strlen(target) + 1);
    return part;
}

static void on_relationship(struct xml *xml, const char *name, const char **attributes)
{
    const struct listing *listing = xml->context;
    struct arena *strings = &listing->package->strings;
    const char *id = xml_attribute(attributes, "Id"), *type = xml_attribute(attributes, "Type");
    const char *target = xml_attribute(attributes, "Target");
    if (!is(name, "Relationship") || !id || !type || !target)
        return;
    if (listing->out->list.count == MAX_RELATIONSHIPS)
        problem_set(xml->problem, "there are more than %d relationships", MAX_RELATIONSHIPS);
    type += folder_size(type, strlen(type));
    LIST_PUSH(listing->out->list, (struct relationship){arena_string(strings, id, strlen(id)),
                                                        resolve_target(listing, target),
                                                        arena_string(strings, type, strlen(type))});
}

bool package_relationships(struct package *package, const char *part, struct relationships *out,
                           struct problem *problem)
{
    size_t folder = folder_size(part, strlen(part));
    struct buffer name = {0};
    buffer_printf(&name, "%.*s_rels/%s.rels", (int)folder, part, part + folder);
    struct listing listing = {package, part, out};
    struct xml xml = {.start = on_relationship, .context = &listing, .problem = problem};
    bool ok = package_parse(package, buffer_string(&name), xml);
    free(name.bytes);
    return ok;
}

const struct relationship *find_relationship(const struct relationships *all, const char *id,
                                             const char *type)
{
    for (size_t i = 0; i < all->list.count; i++)
        if (is(id, all->list.items[i].id) || is(type, all->list.items[i].type))
            return &all->list.items[i];
    return NULL;
}
