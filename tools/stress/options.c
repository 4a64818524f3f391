#include "options.h"

#include <ctype.h>
#include <errno.h>
#include <getopt.h>
#include <inttypes.h>
#include <math.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

#include "check.h"
#include "elements.h"
#include "processors.h"

#define DEFAULT_SECONDS 10
#define MAX_BUDGET 1000000000U

static const char usage[] =
    "Usage: pfa-stress [OPTION]...\n"
    "  or:  pfa-stress --check FILE [OPTION]...\n"
    "Race threads on pfarray's arrays and cells, and check what every call returned.\n"
    "\n"
    "  --threads N      use N threads, 1 to 64 (default: one per processor, at least 2)\n"
    "  --seconds S      stop after S seconds (default: 10, unless --operations is given)\n"
    "  --operations N   stop once N operations have been checked\n"
    "  --seed K         draw the rounds from K (default: a new seed, which is printed)\n"
    "  --round R        repeat only round R, to chase a failure\n"
    "  --elements LIST  use some of narrow,wide,owned (default: all)\n"
    "  --no-stalls      do not interrupt the threads with timers\n"
    "  --patience S     fail if no round ends in S seconds (default: 60)\n"
    "  --budget N       let the search for one cell's order take N steps (default: 4000000)\n"
    "  --check FILE     check a saved history instead of running; - is standard input\n"
    "  --save FILE      save the history that did not pass, or else the last one\n"
    "  --timeline       draw a failure's shrunken history as text\n"
    "  --svg FILE       draw it as an SVG picture\n"
    "  --quiet          show no progress\n"
    "  --help           print this and exit\n"
    "  --version        print the version and exit\n"
    "\n"
    "Exit status: 0 pass, 1 fail, 2 bad usage or file, 3 unknown (over budget).\n";

static const struct option long_options[] = {
    {"threads", required_argument, NULL, 't'},
    {"seconds", required_argument, NULL, 's'},
    {"operations", required_argument, NULL, 'o'},
    {"seed", required_argument, NULL, 'k'},
    {"round", required_argument, NULL, 'r'},
    {"elements", required_argument, NULL, 'e'},
    {"no-stalls", no_argument, NULL, 'n'},
    {"patience", required_argument, NULL, 'p'},
    {"budget", required_argument, NULL, 'b'},
    {"check", required_argument, NULL, 'c'},
    {"save", required_argument, NULL, 'S'},
    {"timeline", no_argument, NULL, 'T'},
    {"svg", required_argument, NULL, 'G'},
    {"quiet", no_argument, NULL, 'q'},
    {"help", no_argument, NULL, 'h'},
    {"version", no_argument, NULL, 'V'},
    {0},
};

/* The options that mean nothing to --check. */
static const char run_options[] = "tsokrenp";

static uint64_t whole_number(const char *name, uint64_t least, uint64_t most)
{
    char *end = NULL;
    errno = 0;
    uint64_t number = strtoull(optarg, &end, 10);
    if (!isdigit((unsigned char)optarg[0]) || *end || errno || number < least || number > most)
        give_up("--%s takes a whole number from %" PRIu64 " to %" PRIu64 ", not \"%s\"", name,
                least, most, optarg);
    return number;
}

static double duration(const char *name)
{
    char *end = NULL;
    double seconds = strtod(optarg, &end);
    if (*end || !(seconds > 0) || isinf(seconds))
        give_up("--%s takes a number of seconds above 0, not \"%s\"", name, optarg);
    return seconds;
}

static unsigned family_named(const char *name, size_t length)
{
    static const char *const names[] = {"narrow", "wide", "owned"};
    for (unsigned bit = 0; bit < COUNT_OF(names); bit++)
        if (strlen(names[bit]) == length && strncmp(names[bit], name, length) == 0)
            return 1U << bit;
    give_up("--elements takes some of narrow,wide,owned, not \"%s\"", optarg);
}

static unsigned families(void)
{
    unsigned chosen = 0;
    for (const char *name = optarg;; name += strcspn(name, ",") + 1) {
        chosen |= family_named(name, strcspn(name, ","));
        if (!strchr(name, ','))
            return chosen;
    }
}

static void apply_run_option(struct options *options, const struct option *option)
{
    if (option->val == 't')
        options->threads = (uint32_t)whole_number(option->name, 1, MAX_THREADS);
    else if (option->val == 's')
        options->seconds = duration(option->name);
    else if (option->val == 'o')
        options->operations = whole_number(option->name, 1, UINT64_MAX - 1);
    else if (option->val == 'k')
        options->seed = whole_number(option->name, 0, UINT64_MAX);
    else if (option->val == 'r')
        options->round = whole_number(option->name, 1, UINT64_MAX);
    else if (option->val == 'e')
        options->families = families();
    else if (option->val == 'p')
        options->patience = duration(option->name);
    else
        options->stalls = false;
}

static void apply_other_option(struct options *options, const struct option *option)
{
    if (option->val == 'b')
        options->budget = (uint32_t)whole_number(option->name, 1, MAX_BUDGET);
    else if (option->val == 'c')
        options->check = optarg;
    else if (option->val == 'S')
        options->save = optarg;
    else if (option->val == 'G')
        options->svg = optarg;
    else if (option->val == 'T')
        options->timeline = true;
    else if (option->val == 'q')
        options->quiet = true;
    else if (option->val == 'h')
        exit(fputs(usage, stdout) < 0 ? EXIT_TROUBLE : EXIT_PASSED);
    else
        exit(printf("pfa-stress %s\n", pfa_version()) < 0 ? EXIT_TROUBLE : EXIT_PASSED);
}

static struct options default_options(void)
{
    return (struct options){
        .threads = lesser(greater(count_processors(), 2), MAX_THREADS),
        .budget = DEFAULT_BUDGET,
        .families = ALL_FAMILIES,
        .seconds = INFINITY,
        .patience = 60,
        .operations = UINT64_MAX,
        .seed = scramble((uint64_t)(seconds_now() * 1e9) + (uint64_t)getpid()) % 1000000000,
        .stalls = true,
    };
}

struct options parse_options(int argc, char **argv)
{
    struct options options = default_options();
    const char *run_option = NULL;
    for (int code, which = 0; (code = getopt_long(argc, argv, "", long_options, &which)) != -1;) {
        if (code == '?')
            give_up("try --help");
        if (strchr(run_options, code)) {
            apply_run_option(&options, &long_options[which]);
            run_option = long_options[which].name;
        } else {
            apply_other_option(&options, &long_options[which]);
        }
    }
    if (optind < argc)
        give_up("unexpected argument \"%s\"; to check a saved history, use --check", argv[optind]);
    if (options.check && run_option)
        give_up("--%s is for a run, and does not go with --check", run_option);
    if (isinf(options.seconds) && options.operations == UINT64_MAX)
        options.seconds = DEFAULT_SECONDS;
    return options;
}
