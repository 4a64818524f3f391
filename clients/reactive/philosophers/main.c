/* Threads drive the philosophers, while observers check every fork and every total. */
#include "table.h"

#include <ctype.h>
#include <getopt.h>
#include <inttypes.h>
#include <pthread.h>
#include <stdarg.h>
#include <stdatomic.h>
#include <stdio.h>
#include <stdlib.h>
#include <time.h>

#define MAX_THREADS 1024
#define MAX_SEATS 100000
#define MAX_SECONDS 1e9

enum { EXIT_WRONG = 1, EXIT_TROUBLE = 2 };

static const char usage[] =
    "Usage: philosophers [OPTION]...\n"
    "Run the dining philosophers as a dataflow graph that many threads update at once.\n"
    "\n"
    "  --threads N    use N threads, 1 to 1024 (default: 4)\n"
    "  --seconds S    stop after S seconds (default: 2)\n"
    "  --seats N      seat N philosophers, 2 to 100000 (default: 16, or one for each thread)\n"
    "  --global-lock  let transactions take turns, instead of using MV-RP\n"
    "  --careless     eat without looking at the forks, to see the checks fail\n"
    "  --help         print this and exit\n"
    "  --version      print the version and exit\n"
    "\n"
    "Exit status: 0 if all went well; 1 if a fork was shared, or the total skipped or repeated;\n"
    "2 for bad usage, or a lack of memory or threads.\n";

struct dinner {
    size_t threads, seats;
    double seconds;
    pfr_scheduler scheduler;
    bool careless;

    struct table table;
    double end;
    int64_t last_total; /* the observer's own: its runs never overlap */
    atomic_int verdict;
};

struct driver {
    struct dinner *dinner;
    pthread_t thread;
    size_t number;
    int64_t meals;
};

__attribute__((format(printf, 1, 2))) static _Noreturn void give_up(const char *format, ...)
{
    va_list arguments;
    va_start(arguments, format);
    fputs("philosophers: ", stderr);
    vfprintf(stderr, format, arguments);
    fputc('\n', stderr);
    va_end(arguments);
    exit(EXIT_TROUBLE);
}

/* ---- Options ---- */

static size_t whole_number(const char *name, size_t least, size_t most)
{
    char *end = NULL;
    size_t number = strtoull(optarg, &end, 10);
    if (!isdigit((unsigned char)*optarg) || *end || number < least || number > most)
        give_up("--%s takes a whole number from %zu to %zu, not \"%s\"", name, least, most, optarg);
    return number;
}

static double duration(void)
{
    char *end = NULL;
    double seconds = strtod(optarg, &end);
    if (*end || !(seconds > 0 && seconds <= MAX_SECONDS))
        give_up("--seconds takes a number above 0, up to %g, not \"%s\"", MAX_SECONDS, optarg);
    return seconds;
}

static void apply_option(struct dinner *dinner, int code)
{
    if (code == 't')
        dinner->threads = whole_number("threads", 1, MAX_THREADS);
    else if (code == 'n')
        dinner->seats = whole_number("seats", 2, MAX_SEATS);
    else if (code == 's')
        dinner->seconds = duration();
    else if (code == 'g')
        dinner->scheduler = PFR_GLOBAL_LOCK;
    else if (code == 'c')
        dinner->careless = true;
    else if (code == 'h')
        exit(fputs(usage, stdout) < 0 ? EXIT_TROUBLE : EXIT_SUCCESS);
    else if (code == 'V')
        exit(printf("philosophers %s\n", pfa_version()) < 0 ? EXIT_TROUBLE : EXIT_SUCCESS);
    else
        give_up("try --help");
}

static void parse_options(struct dinner *dinner, int argc, char **argv)
{
    static const struct option options[] = {
        {"threads", required_argument, NULL, 't'}, {"seconds", required_argument, NULL, 's'},
        {"seats", required_argument, NULL, 'n'},   {"global-lock", no_argument, NULL, 'g'},
        {"careless", no_argument, NULL, 'c'},      {"help", no_argument, NULL, 'h'},
        {"version", no_argument, NULL, 'V'},       {0},
    };
    for (int code; (code = getopt_long(argc, argv, "", options, NULL)) != -1;)
        apply_option(dinner, code);
    if (optind < argc)
        give_up("unexpected argument \"%s\"", argv[optind]);
    if (!dinner->seats)
        dinner->seats = dinner->threads > 16 ? dinner->threads : 16;
    if (dinner->seats < dinner->threads)
        give_up("%zu threads need as many seats, not %zu", dinner->threads, dinner->seats);
}

/* ---- Checks ---- */

static void fail(struct dinner *dinner, int verdict, const char *reason)
{
    if (atomic_compare_exchange_strong(&dinner->verdict, &(int){EXIT_SUCCESS}, verdict))
        fprintf(stderr, "philosophers: %s\n", reason);
}

static void check_code(struct dinner *dinner, pfr_status code)
{
    if (code)
        fail(dinner, code == PFR_ENOMEM ? EXIT_TROUBLE : EXIT_WRONG, table_strerror(code));
}

static void watch_fork(pfr_graph *graph, pfr_value fork, void *dinner)
{
    (void)graph;
    check_code(dinner, fork.error);
}

static void watch_total(pfr_graph *graph, pfr_value total, void *context)
{
    (void)graph;
    struct dinner *dinner = context;
    check_code(dinner, total.error);
    if (total.integer != ++dinner->last_total)
        fail(dinner, EXIT_WRONG, "the total skipped or repeated");
}

static pfr_status lay_and_watch(struct dinner *dinner)
{
    struct table *table = &dinner->table;
    pfr_status status = table_lay(table, dinner->scheduler, dinner->seats, true);
    for (size_t i = 0; i < table->size && status == PFR_OK; i++)
        status =
            pfr_node_error(pfr_observe(table->graph, table->seats[i].fork, watch_fork, dinner));
    if (status != PFR_OK)
        return status;
    return pfr_node_error(pfr_observe(table->graph, table->total, watch_total, dinner));
}

/* ---- Dining ---- */

static double seconds_now(void)
{
    struct timespec time;
    clock_gettime(CLOCK_MONOTONIC, &time);
    return (double)time.tv_sec + (double)time.tv_nsec * 1e-9;
}

/* The seats are dealt out to the threads in turn, and each picks among its own at random. */
static void *drive(void *argument)
{
    struct driver *driver = argument;
    struct dinner *dinner = driver->dinner;
    size_t choices = (dinner->seats - driver->number - 1) / dinner->threads + 1;
    unsigned seed = (unsigned)driver->number;
    while (dinner->verdict == EXIT_SUCCESS && seconds_now() < dinner->end) {
        size_t choice = (size_t)rand_r(&seed) % choices;
        struct seat *seat = &dinner->table.seats[driver->number + choice * dinner->threads];
        bool ate = false;
        check_code(dinner, dinner->careless ? grab_forks(seat) : try_to_dine(seat, &ate));
        driver->meals += ate;
    }
    return NULL;
}

static int64_t dine(struct dinner *dinner)
{
    static struct driver drivers[MAX_THREADS];
    size_t started = 0;
    dinner->end = seconds_now() + dinner->seconds;
    for (; started < dinner->threads; started++) {
        struct driver *driver = &drivers[started];
        *driver = (struct driver){.dinner = dinner, .number = started};
        if (pthread_create(&driver->thread, NULL, drive, driver) != 0) {
            fail(dinner, EXIT_TROUBLE, "cannot start so many threads");
            break;
        }
    }
    int64_t meals = 0;
    while (started--) {
        pthread_join(drivers[started].thread, NULL);
        meals += drivers[started].meals;
    }
    return meals;
}

int main(int argc, char **argv)
{
    struct dinner dinner = {.threads = 4, .seconds = 2, .last_total = -1};
    parse_options(&dinner, argc, argv);
    check_code(&dinner, lay_and_watch(&dinner));
    int64_t meals = dine(&dinner);
    if (meals != dinner.last_total ||
        meals != pfr_now(dinner.table.graph, dinner.table.total).integer)
        fail(&dinner, EXIT_WRONG, "the total is not the number of meals");
    table_clear(&dinner.table);
    if (dinner.verdict == EXIT_SUCCESS)
        printf("%" PRId64 " meals at %zu seats, %.0f a second: no fork was shared, and the total "
               "rose by one each time\n",
               meals, dinner.seats, (double)meals / dinner.seconds);
    return dinner.verdict;
}
