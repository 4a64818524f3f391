#include "cost/place.h"

#include <errno.h>
#include <fcntl.h>
#include <inttypes.h>
#include <link.h>
#include <spawn.h>
#include <stdbool.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/auxv.h>
#include <sys/wait.h>
#include <unistd.h>

/* On entry, the offset of `*found` is the address that is wanted. */
static int search_module(struct dl_phdr_info *module, size_t size, void *found)
{
    (void)size;
    struct code *code = found;
    uint64_t offset = code->offset - module->dlpi_addr;
    for (size_t k = 0; k < module->dlpi_phnum; k++) {
        const ElfW(Phdr) *segment = &module->dlpi_phdr[k];
        if (segment->p_type != PT_LOAD || offset - segment->p_vaddr >= segment->p_memsz)
            continue;
        code->offset = offset;
        return realpath(*module->dlpi_name ? module->dlpi_name : "/proc/self/exe", code->module)
                   ? 1
                   : -1;
    }
    return 0;
}

void pfa_code_before(const void *address, struct code *code)
{
    code->offset = (uintptr_t)address - 1;
    if (dl_iterate_phdr(search_module, code) != 1)
        snprintf(code->module, sizeof code->module, "?");
}

/* Returns the process, or 0. */
static pid_t start_addr2line(const struct code *code, int output)
{
    char program[] = "addr2line", options[] = "-Cfie", offset[24];
    char module[sizeof code->module];
    snprintf(module, sizeof module, "%s", code->module);
    snprintf(offset, sizeof offset, "0x%" PRIx64, code->offset);
    char *arguments[] = {program, options, module, offset, NULL};

    pid_t child = 0;
    posix_spawn_file_actions_t actions;
    if (posix_spawn_file_actions_init(&actions) != 0)
        return 0;
    if (posix_spawn_file_actions_adddup2(&actions, output, STDOUT_FILENO) != 0 ||
        posix_spawn_file_actions_addopen(&actions, STDERR_FILENO, "/dev/null", O_WRONLY, 0) != 0 ||
        posix_spawnp(&child, program, &actions, NULL, arguments, environ) != 0)
        child = 0;
    posix_spawn_file_actions_destroy(&actions);
    return child;
}

static bool read_line(FILE *input, char *line, size_t size)
{
    size_t length = 0;
    int byte = 0;
    while ((byte = getc(input)) != EOF && byte != '\n')
        if (length + 1 < size)
            line[length++] = (char)byte;
    line[length] = '\0';
    return byte != EOF;
}

static void set_unknown_line(struct place *place, const struct code *code)
{
    snprintf(place->file, sizeof place->file, "%.480s+0x%" PRIx64, code->module, code->offset);
    place->line = 0;
}

/* addr2line gives a line for the function, and one for FILE:LINE, with ?? for what it lacks. */
static bool read_place(FILE *input, const struct code *code, struct place *place)
{
    if (!read_line(input, place->function, sizeof place->function) ||
        !read_line(input, place->file, sizeof place->file))
        return false;
    if (place->function[0] == '?')
        place->function[1] = '\0';
    char *colon = strrchr(place->file, ':');
    place->line = colon ? strtoull(colon + 1, NULL, 10) : 0;
    if (place->line > 0)
        *colon = '\0';
    else
        set_unknown_line(place, code);
    return true;
}

/* In C++, the parameters follow the name. */
static bool name_ends_with(const char *function, const char *end)
{
    size_t length = strcspn(function, "("), size = strlen(end);
    return length >= size && memcmp(function + length - size, end, size) == 0;
}

/* The functions that PFA_DEFINE and its like make lie, as far as the compiler says, on the user's
 * line that names the macro. So they can only be known by their names, and by being inlined. */
static bool is_typed_operation(const char *function)
{
    static const char *const endings[] = {
        "_new",    "_from",         "_copy",       "_retain",     "_release", "_get",
        "_read",   "_set",          "_update",     "_push",       "_pop",     "_is_leaf",
        "_count",  "_contains",     "_find",       "_next",       "_diff",    "_equal",
        "_insert", "_remove",       "_inserted",   "_removed",    "_reserve", "_compact",
        "_union",  "_intersection", "_difference", "_update_with"};
    for (size_t k = 0; k < sizeof endings / sizeof *endings; k++)
        if (name_ends_with(function, endings[k]))
            return true;
    return false;
}

/* For g++, addr2line gives an inlined function the name of the one that it ended up in. */
static bool is_misnamed(const char *inlined, const char *outermost)
{
    size_t length = strcspn(inlined, "("), size = strcspn(outermost, "(");
    return length >= size && memcmp(inlined + length - size, outermost, size) == 0 &&
           (length == size || inlined[length - size - 1] == ':');
}

static bool is_same_line(const struct place *a, const struct place *b)
{
    return a->line == b->line && strcmp(a->file, b->file) == 0;
}

static size_t read_places(FILE *input, const struct code *code, struct place *places, size_t room)
{
    struct place innermost, next, outermost;
    if (!read_place(input, code, &innermost))
        return 0;
    size_t count = 0;
    while (read_place(input, code, &next)) {
        outermost = next;
        /* One typed operation may be written in terms of another. */
        bool is_typed_too = is_same_line(&next, &innermost) && is_typed_operation(next.function);
        if (count < room && !is_typed_too)
            places[count++] = next;
    }
    if (count > 0 && (is_typed_operation(innermost.function) ||
                      is_misnamed(innermost.function, outermost.function)))
        return count;
    count -= count == room;
    memmove(places + 1, places, count * sizeof *places);
    places[0] = innermost;
    return count + 1;
}

static size_t ask_addr2line(const struct code *code, struct place *places, size_t room)
{
    int ends[2];
    if (getauxval(AT_SECURE) || pipe2(ends, O_CLOEXEC) != 0)
        return 0;
    pid_t child = start_addr2line(code, ends[1]);
    close(ends[1]);
    FILE *input = fdopen(ends[0], "r");
    size_t count = input ? read_places(input, code, places, room) : 0;
    if (input)
        fclose(input);
    else
        close(ends[0]);
    while (child && waitpid(child, NULL, 0) < 0 && errno == EINTR)
        continue;
    return count;
}

size_t pfa_places_of(const struct code *code, struct place *places, size_t room)
{
    size_t count = ask_addr2line(code, places, room);
    if (count > 0)
        return count;
    snprintf(places->function, sizeof places->function, "?");
    set_unknown_line(places, code);
    return 1;
}

const char *pfa_place_describe(const struct place *place, char *text, size_t size)
{
    if (place->line > 0)
        snprintf(text, size, "%s (%s:%" PRIu64 ")", place->function, place->file, place->line);
    else if (place->function[0] != '?')
        snprintf(text, size, "%s (%s)", place->function, place->file);
    else
        snprintf(text, size, "%s", place->file);
    return text;
}
