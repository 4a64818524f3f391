/* Column names are compared by their letters and digits alone, in either case. */
#include "header.h"

#include <ctype.h>
#include <string.h>

/* Lists of words, with a space on each side of every word. */
static const char SOURCES[] = " source src from start tail origin u node1 vertex1 id1 ";
static const char TARGETS[] = " target dst dest destination to end head v node2 vertex2 id2 ";
static const char SUFFIXES[] = "  id node vertex nodeid vertexid ";
static const char OTHERS[] = " id index idx row no nr number key edge edgeid eid unnamed0 "
                             "weight cost length distance value time timestamp date year type ";

char header_separator(char *line)
{
    bool quoted = false;
    for (const char *at = line; *at; at++) {
        quoted ^= *at == '"';
        if (!quoted && strchr(",;|", *at))
            return *at;
    }
    /* Doubled tabs line columns up rather than part them. */
    return strchr(line, '\t') && !strstr(line, "\t\t") ? '\t' : BLANKS;
}

static size_t stored(const struct fields *fields)
{
    return fields->count < MAX_FIELDS ? fields->count : MAX_FIELDS;
}

bool looks_like_header(const struct fields *fields)
{
    for (size_t k = 0; k < stored(fields); k++) {
        const char *at = fields->text[k];
        while (*at && !is_letter(*at) && !is_digit(*at))
            at++;
        if (is_digit(*at))
            return false;
    }
    return fields->count >= 2;
}

enum { MAX_NAME = 32 };

static void simplify(const char *text, char name[MAX_NAME])
{
    size_t length = 0;
    for (; *text && length < MAX_NAME - 1; text++)
        if (is_letter(*text) || is_digit(*text))
            name[length++] = (char)tolower(*text);
    name[length] = '\0';
}

static bool is_listed(const char *word, size_t length, const char *list)
{
    for (const char *space = list; space[1]; space = strchr(space + 1, ' '))
        if (strncmp(space + 1, word, length) == 0 && space[1 + length] == ' ')
            return true;
    return false;
}

/* Whether the name is a word of the list, alone or with a suffix, as in "From node". */
static bool is_named(const char *text, const char *list)
{
    char name[MAX_NAME];
    simplify(text, name);
    size_t length = strlen(name);
    for (size_t cut = 1; cut <= length; cut++)
        if (is_listed(name, cut, list) && is_listed(name + cut, length - cut, SUFFIXES))
            return true;
    return false;
}

/* Counts the columns that have a name from the list, and leaves the first in `*column`. */
static size_t find_named(const struct fields *header, const char *list, size_t *column)
{
    size_t count = 0;
    for (size_t k = 0; k < stored(header); k++)
        if (is_named(header->text[k], list) && count++ == 0)
            *column = k;
    return count;
}

/* In "caller,callee,start,end" the names that sound like ends are times. So a named pair after the
 * first two columns wins only if those are plainly something else, and no other name competes. */
enum naming choose_columns(const struct fields *header, struct columns *columns)
{
    /* pandas and R save their row numbers under an empty name. */
    size_t first = header->count > 2 && !*header->text[0];
    *columns = (struct columns){first, first + 1};

    struct columns named = {0};
    size_t sources = find_named(header, SOURCES, &named.from);
    size_t targets = find_named(header, TARGETS, &named.to);
    bool taken = header->count > first + 2 && (is_named(header->text[first], OTHERS) ||
                                               is_named(header->text[first + 1], OTHERS));
    if (!sources || !targets)
        return taken ? DOUBTFUL : ASSUMED;

    bool leading = named.from <= first + 1 || named.to <= first + 1;
    if (!leading && (!taken || sources > 1 || targets > 1))
        return DOUBTFUL;
    *columns = named;
    return NAMED;
}
