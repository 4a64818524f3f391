#include "options.h"

#include <getopt.h>
#include <pfarray.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#include "cost/report.h"
#include "support.h"

#define TABLE_SITES 20

static const char usage[] =
    "Usage: pfa-cost [OPTION]... [--] PROGRAM [ARGUMENT]...\n"
    "Runs a program that uses pfarray, and reports its work and span, where its\n"
    "interior sets came from, and the speed-up to expect. The program's input, output\n"
    "and exit status pass through.\n"
    "\n"
    "      --json         report as JSON\n"
    "      --csv          report as CSV\n"
    "  -o, --output FILE  write the report to FILE, not to standard error\n"
    "      --top N        list the N dearest places (default: 20 in a table, else all)\n"
    "      --callers N    give up to N callers of each place, at most 15; slower\n"
    "      --plot FILE    draw the predicted speed-up, as SVG\n"
    "      --tree FILE    draw the first 1000 versions as a tree, for Graphviz\n"
    "  -h, --help         show this text\n"
    "      --version      show the version\n"
    "\n"
    "A FILE of - is standard output. Compile the program with -g to see source lines.\n";

static const struct option long_options[] = {
    {"json", no_argument, NULL, 'j'},          {"csv", no_argument, NULL, 'c'},
    {"output", required_argument, NULL, 'o'},  {"top", required_argument, NULL, 'n'},
    {"callers", required_argument, NULL, 'u'}, {"plot", required_argument, NULL, 'p'},
    {"tree", required_argument, NULL, 't'},    {"help", no_argument, NULL, 'h'},
    {"version", no_argument, NULL, 'v'},       {NULL, 0, NULL, 0},
};

static size_t number(const char *option, size_t least, size_t most)
{
    size_t value = strtoul(optarg, NULL, 10);
    if (!*optarg || optarg[strspn(optarg, "0123456789")] || value < least || value > most)
        give_up("%s takes a number from %zu to %zu, not '%s'", option, least, most, optarg);
    return value;
}

static void choose_format(struct options *options, enum format format)
{
    if (options->format != TABLE && options->format != format)
        give_up("choose one of --json and --csv");
    options->format = format;
}

static _Noreturn void show(const char *text)
{
    if (fputs(text, stdout) == EOF || fflush(stdout) != 0)
        give_up("cannot write to standard output");
    exit(EXIT_SUCCESS);
}

static void take_option(struct options *options, int option)
{
    switch (option) {
    case 'j':
    case 'c':
        choose_format(options, option == 'j' ? JSON : CSV);
        break;
    case 'o':
        options->output = optarg;
        break;
    case 'n':
        options->top = number("--top", 1, 1000000);
        break;
    case 'u':
        options->callers = number("--callers", 0, REPORT_MAX_CALLERS);
        break;
    case 'p':
        options->plot = optarg;
        break;
    case 't':
        options->tree = optarg;
        break;
    case 'h':
        show(usage);
    case 'v':
        show("pfa-cost " PFA_VERSION "\n");
    default: /* getopt has said what is wrong */
        give_up("see pfa-cost --help");
    }
}

struct options parse_options(int count, char **arguments)
{
    struct options options = {0};
    for (int option; (option = getopt_long(count, arguments, "+o:h", long_options, NULL)) != -1;)
        take_option(&options, option);
    if (optind >= count)
        give_up("no program to run; see pfa-cost --help");
    if (options.top == 0)
        options.top = options.format == TABLE ? TABLE_SITES : SIZE_MAX;
    options.command = arguments + optind;
    return options;
}
