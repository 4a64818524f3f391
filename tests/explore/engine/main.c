/* The explorer's command line, and the order in which it searches. */
#include <getopt.h>
#include <inttypes.h>
#include <stdlib.h>
#include <string.h>

#include "engine/heap.h"
#include "engine/report.h"
#include "engine/search.h"
#include "engine/threads.h"

static const char usage[] =
    "Usage: explore [OPTION]... [AREA | AREA/SCENARIO]...\n"
    "Runs pfarray's sources on chosen schedules. Exits 1 if one fails, and 2 if it cannot run.\n"
    "\n"
    "  --bound P,S   try every schedule with up to P preemptions and S stale reads; may repeat\n"
    "  --frozen P    freeze each thread at each step, with up to P preemptions besides\n"
    "  --runs N      try N random schedules of each scenario (default 1000, if alone)\n"
    "  --seed K      of the first random schedule; the others count up from it (default 1)\n"
    "  --path PATH   repeat one schedule that --bound or --frozen found\n"
    "  --events N    show the last N steps of a failure (default 60); 0 for one line\n"
    "  --mutant N    switch on a fault, in the build that `make mutants` makes\n"
    "  --list        name the scenarios\n";

#define MAX_SEARCHES 8

/* A scenario, and how many schedules of it have been tried. */
struct entry {
    const struct scenario *scenario;
    uint64_t exhaustive, frozen, random;
    bool failed_as_expected;
};

static struct {
    struct bounds searches[MAX_SEARCHES];
    size_t search_count;
    uint64_t runs, seed, events;
    unsigned mutant;
    const char *path, *program;
    bool list;
} options = {.seed = 1, .events = 60};

static struct scenario *scenarios;
static struct entry *entries;
static size_t scenario_count, entry_count;

void explore_register(struct scenario *scenario)
{
    struct scenario **link = &scenarios;
    while (*link && strcmp((*link)->area, scenario->area) <= 0)
        link = &(*link)->next;
    scenario->next = *link;
    *link = scenario;
    scenario_count++;
}

unsigned explore_mutant(void)
{
    return options.mutant;
}

/* ---- Options ---- */

static _Noreturn void refuse(const char *problem, const char *text)
{
    fprintf(stderr, "explore: %s: '%s'\nTry 'explore --help'.\n", problem, text);
    exit(2);
}

/* Reads a number that `after` follows, and moves `*text` past both. */
static uint64_t take_number(char **text, char after)
{
    char *start = *text;
    uint64_t number = strtoull(start, text, 10);
    if (*start < '0' || *start > '9' || *(*text)++ != after)
        refuse(after ? "expected a number and a comma" : "expected a number", start);
    return number;
}

static void add_search(char *text, bool frozen)
{
    if (options.search_count == MAX_SEARCHES)
        refuse("too many searches", text);
    struct bounds *bounds = &options.searches[options.search_count++];
    bounds->freezes = frozen;
    bounds->preemptions = (unsigned)take_number(&text, frozen ? '\0' : ',');
    bounds->stale = frozen ? 0 : (unsigned)take_number(&text, '\0');
}

static void take_option(int letter, char *text)
{
    if (letter == 'b' || letter == 'f')
        add_search(text, letter == 'f');
    else if (letter == 'r')
        options.runs = take_number(&text, '\0');
    else if (letter == 's')
        options.seed = take_number(&text, '\0');
    else if (letter == 'e')
        options.events = take_number(&text, '\0');
    else if (letter == 'm')
        options.mutant = (unsigned)take_number(&text, '\0');
    else if (letter == 'p')
        options.path = text;
    else if (letter == 'l')
        options.list = true;
    else
        exit(fputs(usage, letter == 'h' ? stdout : stderr) >= 0 && letter == 'h' ? 0 : 2);
}

static void take_options(int count, char **arguments)
{
    static const struct option known[] = {
        {"bound", required_argument, NULL, 'b'},  {"frozen", required_argument, NULL, 'f'},
        {"runs", required_argument, NULL, 'r'},   {"seed", required_argument, NULL, 's'},
        {"path", required_argument, NULL, 'p'},   {"events", required_argument, NULL, 'e'},
        {"mutant", required_argument, NULL, 'm'}, {"list", no_argument, NULL, 'l'},
        {"help", no_argument, NULL, 'h'},         {0}};
    options.program = arguments[0];
    for (int letter; (letter = getopt_long(count, arguments, "", known, NULL)) != -1;)
        take_option(letter, optarg);
    if (!options.runs && !options.search_count && !options.path)
        options.runs = 1000;
}

static bool is_named(const struct scenario *scenario, const char *name)
{
    size_t length = strlen(scenario->area);
    return strncmp(name, scenario->area, length) == 0 &&
           (!name[length] || (name[length] == '/' && !strcmp(name + length + 1, scenario->name)));
}

/* NULL names them all. */
static void select_scenarios(const char *name)
{
    size_t before = entry_count;
    for (const struct scenario *scenario = scenarios; scenario; scenario = scenario->next)
        if (!name || is_named(scenario, name))
            entries[entry_count++].scenario = scenario;
    if (name && entry_count == before)
        refuse("no such area or scenario", name);
}

/* ---- Searching ---- */

static _Noreturn void show_failure(const struct scenario *scenario, const char *failure)
{
    report_print_events(stdout, options.events);
    printf("FAILED %s/%s: %s\n", scenario->area, scenario->name, failure);
    printf("To repeat it: %s ", options.program);
    if (options.mutant)
        printf("--mutant %u ", options.mutant);
    search_print_replay(stdout);
    printf(" %s/%s\n", scenario->area, scenario->name);
    exit(1);
}

static void run_once(struct entry *entry)
{
    const struct scenario *scenario = entry->scenario;
    report_uses_symbols = options.events > 0 && !scenario->expected;
    const char *failure = threads_run(scenario);
    if (failure && !(scenario->expected && strstr(failure, scenario->expected)))
        show_failure(scenario, failure);
    entry->failed_as_expected |= failure != NULL;
}

static void search_within(struct entry *entry, struct bounds bounds)
{
    if (entry->scenario->large || (bounds.freezes && !entry->scenario->wait_free))
        return;
    search_exhaustively(bounds);
    do {
        run_once(entry);
        ++*(bounds.freezes ? &entry->frozen : &entry->exhaustive);
    } while (search_advance());
}

/* The scenarios take turns, so that an easy failure in the last is not kept waiting. */
static void search_by_chance(void)
{
    for (uint64_t run = 0; run < options.runs; run++) {
        for (struct entry *entry = entries; entry < entries + entry_count; entry++) {
            search_randomly(options.seed + run);
            run_once(entry);
            entry->random++;
        }
    }
}

static void replay(void)
{
    if (entry_count != 1)
        refuse("name one scenario for the path", options.path);
    if (!search_replay(options.path))
        refuse("not a path", options.path);
    run_once(entries);
    entries->exhaustive++;
}

static bool print_entry(const struct entry *entry)
{
    const struct scenario *scenario = entry->scenario;
    bool missed = scenario->expected && !entry->failed_as_expected;
    printf("%s/%-*s %10" PRIu64 " %8" PRIu64 " %8" PRIu64 "%s\n", scenario->area,
           53 - (int)strlen(scenario->area), scenario->name, entry->exhaustive, entry->frozen,
           entry->random, missed ? "  FAILED: the fault planted here was not found" : "");
    return !missed;
}

static bool print_summary(void)
{
    bool passed = true;
    uint64_t total = 0;
    printf("%-54s %10s %8s %8s\n", "schedules of", "exhaustive", "frozen", "random");
    for (const struct entry *entry = entries; entry < entries + entry_count; entry++) {
        passed &= print_entry(entry);
        total += entry->exhaustive + entry->frozen + entry->random;
    }
    report_print_steps(stdout);
    printf("%s: %" PRIu64 " schedules of %zu scenarios, seed %" PRIu64 ".\n",
           passed ? "Passed" : "FAILED", total, entry_count, options.seed);
    return passed;
}

int main(int count, char **arguments)
{
    take_options(count, arguments);
    entries = reserve(scenario_count * (size_t)count * sizeof *entries);
    if (optind == count)
        select_scenarios(NULL);
    for (int k = optind; k < count; k++)
        select_scenarios(arguments[k]);
    if (options.list) {
        for (size_t k = 0; k < entry_count; k++)
            printf("%s/%s\n", entries[k].scenario->area, entries[k].scenario->name);
        return 0;
    }
    if (options.path)
        replay();
    search_by_chance();
    for (size_t search = 0; search < options.search_count; search++)
        for (size_t k = 0; k < entry_count; k++)
            search_within(&entries[k], options.searches[search]);
    return print_summary() ? 0 : 1;
}
