/* Reads the CPU quota of this process's control groups, version 1 or 2.
 *
 * /proc/self/cgroup names the group within a hierarchy, and /proc/self/mountinfo says where some
 * part of that hierarchy is mounted. Each group from there up to the mount may set a limit, and the
 * least one holds. Whatever is missing or malformed sets no limit. */
#include "task/size.h"

#include "base/compiler.h"

#include <stdbool.h>
#include <stdint.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#define NO_LIMIT SIZE_MAX

enum version { VERSION_1, VERSION_2 };

struct group {
    const char *root;
    enum version version;
    const char *path;
};

typedef size_t line_fn(char *line, const struct group *group);

/* Closed on exec, and never a point at which the thread can be cancelled. */
static FILE *open_in(const char *folder, const char *name)
{
    char *path;
    if (asprintf(&path, "%s/%s", folder, name) < 0)
        return NULL;
    FILE *file = fopen(path, "rec");
    free(path);
    return file;
}

static size_t least_over_lines(const char *name, line_fn *fn, const struct group *group)
{
    FILE *file = open_in(group->root, name);
    if (!file)
        return NO_LIMIT;
    size_t least = NO_LIMIT, capacity = 0;
    char *line = NULL;
    while (getline(&line, &capacity, file) > 0) {
        line[strcspn(line, "\n")] = '\0';
        least = min_size(least, fn(line, group));
    }
    free(line);
    fclose(file);
    return least;
}

/* The number in the given column of a file's first line, or 0. */
static size_t read_count(const char *folder, const char *name, unsigned column)
{
    FILE *file = open_in(folder, name);
    if (!file)
        return 0;
    char line[64], *rest = fgets(line, sizeof line, file);
    fclose(file);
    while (column-- > 0)
        strsep(&rest, " \n");
    return pfa_parse_count(strsep(&rest, " \n"));
}

static size_t limit_in(const char *folder, enum version version)
{
    size_t quota = read_count(folder, version == VERSION_2 ? "cpu.max" : "cpu.cfs_quota_us", 0);
    if (quota == 0)
        return NO_LIMIT;
    size_t period = version == VERSION_2 ? read_count(folder, "cpu.max", 1)
                                         : read_count(folder, "cpu.cfs_period_us", 0);
    return period == 0 ? NO_LIMIT : (quota - 1) / period + 1;
}

static size_t limit_from_here_up(const struct group *group, const char *mount, const char *below)
{
    char *folder;
    if (asprintf(&folder, "%s%s%s", group->root, mount, below) < 0)
        return NO_LIMIT;
    char *tail = folder + strlen(folder) - strlen(below), *slash;
    size_t least = limit_in(folder, group->version);
    while ((slash = strrchr(tail, '/'))) {
        *slash = '\0';
        least = min_size(least, limit_in(folder, group->version));
    }
    free(folder);
    return least;
}

static bool lists_cpu(char *list)
{
    for (const char *item; (item = strsep(&list, ","));) {
        if (strcmp(item, "cpu") == 0)
            return true;
    }
    return false;
}

/* mountinfo writes spaces, backslashes and the like as a backslash and three octal digits. */
static char *unescape(char *text)
{
    char *to = text;
    for (const char *from = text; *from; to++) {
        if (from[0] == '\\' && strspn(from + 1, "01234567") >= 3) {
            *to = (char)((from[1] - '0') * 64 + (from[2] - '0') * 8 + (from[3] - '0'));
            from += 4;
        } else {
            *to = *from++;
        }
    }
    *to = '\0';
    return text;
}

/* The part of `path` below `top`, or NULL if it lies elsewhere. */
static const char *path_below(const char *path, const char *top)
{
    size_t length = strcmp(top, "/") == 0 ? 0 : strlen(top);
    bool inside = strncmp(path, top, length) == 0 && (path[length] == '/' || path[length] == '\0');
    return inside ? path + length : NULL;
}

/* `kind` is "TYPE SOURCE OPTIONS". */
static bool mounts_hierarchy(char *kind, enum version version)
{
    const char *type = strsep(&kind, " ");
    strsep(&kind, " ");
    if (version == VERSION_2)
        return strcmp(type, "cgroup2") == 0;
    return strcmp(type, "cgroup") == 0 && lists_cpu(kind);
}

/* `line` is "ID PARENT DEVICE TOP MOUNT ... - TYPE SOURCE OPTIONS". */
static size_t limit_through_mount(char *line, const struct group *group)
{
    char *kind = strstr(line, " - ");
    if (!kind || !mounts_hierarchy(kind + 3, group->version))
        return NO_LIMIT;
    for (int skipped = 0; skipped < 3; skipped++)
        strsep(&line, " ");
    char *top = strsep(&line, " "), *mount = strsep(&line, " ");
    const char *below = top && mount ? path_below(group->path, unescape(top)) : NULL;
    return below ? limit_from_here_up(group, unescape(mount), below) : NO_LIMIT;
}

/* `line` is "ID:CONTROLLERS:PATH", with no controllers in version 2. */
static size_t limit_of_group(char *line, const struct group *outer)
{
    strsep(&line, ":");
    char *controllers = strsep(&line, ":");
    if (!controllers || !line)
        return NO_LIMIT;
    struct group group = {outer->root, *controllers ? VERSION_1 : VERSION_2, line};
    if (group.version == VERSION_1 && !lists_cpu(controllers))
        return NO_LIMIT;
    return least_over_lines("proc/self/mountinfo", limit_through_mount, &group);
}

size_t pfa_cgroup_processors(const char *root)
{
    return least_over_lines("proc/self/cgroup", limit_of_group, &(struct group){.root = root});
}
