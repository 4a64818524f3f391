/* Parsing the command line. Every mistake is found before anything is measured. */
#include "options.h"

#include <ctype.h>
#include <dlfcn.h>
#include <fnmatch.h>
#include <getopt.h>
#include <stdarg.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#include "contenders/all.h"

#define MAX_AGE 1e10
#define MAX_SECONDS 3600

static const char help[] =
    "Usage: pfa-bench [OPTION]... [ROW]...\n"
    "Measures pfarray beside other ways of storing an array.\n"
    "A ROW is a name, a group or a pattern such as 'get*'; the default is the group 'targets'.\n"
    "\n"
    "  -n, --length=LIST   array lengths, such as 100,1e4,3e6\n"
    "  -a, --age=LIST      for rows that use an old version: changes since, such as 10,0.9n\n"
    "  -s, --size=LIST     element sizes in bytes: 1, 2, 4, 8, 16, 24, 32, 64 or 256. All but 4\n"
    "                      race a plain array alone, and only on random gets and sets\n"
    "  -w, --with=LIST     more contenders than each row's baseline, or 'all':\n"
    "                      plain, doubling, trail, copy, reroot, trie\n"
    "  -p, --peer=FILE     add the contender in this shared object\n"
    "  -t, --seconds=TIME  about how long to time each row (default 0.6)\n"
    "  -j, --json=FILE     also write the results as JSON\n"
    "  -l, --list          list the rows\n"
    "      --help, --version\n"
    "\n"
    "The exit status is 1 if contenders give different answers, but not for a missed target.\n";

void usage_error(const char *format, ...)
{
    va_list arguments;
    va_start(arguments, format);
    fputs("pfa-bench: ", stderr);
    vfprintf(stderr, format, arguments);
    fputs("\nTry 'pfa-bench --help'.\n", stderr);
    va_end(arguments);
    exit(2);
}

/* Reads a whole number in a range, or if `relative` a multiple of n, and steps past it. */
static bool parse_amount(const char **text, double least, double most, bool relative,
                         struct amount *out)
{
    if (!isdigit((unsigned char)**text))
        return false;
    char *end;
    double number = strtod(*text, &end);
    if (number < least || number > most)
        return false;
    bool scaled = relative && *end == 'n';
    *out = scaled ? (struct amount){0, number} : (struct amount){(size_t)number, 0};
    *text = end + scaled;
    return scaled ? number <= 100 : (double)out->fixed == number;
}

static struct choices parse_choices(const char *option, const char *list, double least, double most,
                                    bool relative)
{
    struct choices choices = {0};
    const char *text = list;
    do {
        if (choices.count == MAX_CHOICES)
            usage_error("--%s takes at most %d numbers", option, MAX_CHOICES);
        if (!parse_amount(&text, least, most, relative, &choices.items[choices.count++]) ||
            (*text != ',' && *text != '\0'))
            usage_error(
                "--%s takes whole numbers from %.0f to %.0f%s, with commas between, not '%s'",
                option, least, most, relative ? " or multiples up to 100n" : "", list);
    } while (*text++ == ',');
    return choices;
}

static struct choices parse_sizes(const char *list)
{
    struct choices sizes = parse_choices("size", list, 1, 256, false);
    for (size_t i = 0; i < sizes.count; i++) {
        const size_t *size = element_sizes;
        while (*size != 0 && *size != sizes.items[i].fixed)
            size++;
        if (*size == 0)
            usage_error("no element type of %zu bytes is compiled in", sizes.items[i].fixed);
    }
    return sizes;
}

static double parse_seconds(const char *text)
{
    char *end;
    double seconds = strtod(text, &end);
    if (*end != '\0' || !(seconds > 0 && seconds <= MAX_SECONDS))
        usage_error("--seconds takes a number above 0 and up to %d, not '%s'", MAX_SECONDS, text);
    return seconds;
}

static void add_peer(struct options *options, const char *path)
{
    if (options->peer_count == MAX_PEERS)
        usage_error("there can be at most %d peers", MAX_PEERS);
    /* Given a bare name, dlopen would search the system's folders. */
    char *full_path = realpath(path, NULL);
    if (!full_path)
        usage_error("cannot load a peer: there is no file '%s'", path);
    void *library = dlopen(full_path, RTLD_NOW);
    free(full_path);
    const struct contender *peer = library ? dlsym(library, "bench_peer") : NULL;
    if (!peer)
        usage_error("cannot load a peer: %s", dlerror());
    options->peers[options->peer_count++] = peer;
}

static _Noreturn void list_rows(void)
{
    for (size_t i = 0; i < row_count; i++)
        printf("%-21s %-9s %s\n", rows[i].name, rows[i].group, rows[i].title);
    exit(EXIT_SUCCESS);
}

static bool matches(const char *pattern, const struct row *row)
{
    return fnmatch(pattern, row->name, 0) == 0 || strcmp(pattern, row->group) == 0;
}

static void check_pattern(const char *pattern)
{
    for (size_t i = 0; i < row_count; i++)
        if (matches(pattern, &rows[i]))
            return;
    usage_error("no row or group matches '%s'; --list shows them", pattern);
}

bool options_select(const struct options *options, const struct row *row)
{
    for (char **pattern = options->patterns; *pattern; pattern++)
        if (matches(*pattern, row))
            return true;
    return !options->patterns[0] && matches("targets", row);
}

static void take_option(struct options *options, int letter, const char *text)
{
    switch (letter) {
    case 'n':
        options->lengths = parse_choices("length", text, 1, PFA_MAX_LENGTH, false);
        break;
    case 'a':
        options->ages = parse_choices("age", text, 0, MAX_AGE, true);
        break;
    case 's':
        options->sizes = parse_sizes(text);
        break;
    case 'w':
        options->with = text;
        break;
    case 'p':
        add_peer(options, text);
        break;
    case 't':
        options->seconds = parse_seconds(text);
        break;
    case 'j':
        options->json = text;
        break;
    case 'l':
        list_rows();
    case 'h':
        fputs(help, stdout);
        exit(EXIT_SUCCESS);
    case 'v':
        printf("pfa-bench %s\n", pfa_version());
        exit(EXIT_SUCCESS);
    default:
        fputs("Try 'pfa-bench --help'.\n", stderr);
        exit(2);
    }
}

struct options options_parse(int argc, char **argv)
{
    static const struct option known[] = {{"length", required_argument, NULL, 'n'},
                                          {"age", required_argument, NULL, 'a'},
                                          {"size", required_argument, NULL, 's'},
                                          {"with", required_argument, NULL, 'w'},
                                          {"peer", required_argument, NULL, 'p'},
                                          {"seconds", required_argument, NULL, 't'},
                                          {"json", required_argument, NULL, 'j'},
                                          {"list", no_argument, NULL, 'l'},
                                          {"help", no_argument, NULL, 'h'},
                                          {"version", no_argument, NULL, 'v'},
                                          {NULL, 0, NULL, 0}};
    struct options options = {.with = "", .seconds = 0.6};
    for (int letter; (letter = getopt_long(argc, argv, "n:a:s:w:p:t:j:lh", known, NULL)) != -1;)
        take_option(&options, letter, optarg);
    options.patterns = argv + optind;
    for (char **pattern = options.patterns; *pattern; pattern++)
        check_pattern(*pattern);
    return options;
}
