/* graph: searches a graph with all of its state in persistent arrays, and times that against the
 * same code on plain arrays. The algorithms are in algorithms.h, and the manual in docs/graph.md.
 */
#include "common/clock.h"
#include "common/must.h"
#include "reader.h"
#include "search.h"

#include <getopt.h>
#include <inttypes.h>
#include <string.h>

enum { EXIT_USAGE = 2, MIN_ROUNDS = 5, MAX_ROUNDS = 25 };

/* The first few rounds pay for fresh pages. After MIN_ROUNDS, none starts later than this. */
static const double TIMING_SECONDS = 1;

static const char USAGE[] =
    "Usage: graph [OPTION]... FILE\n"
    "Searches an undirected graph on persistent arrays, and times that beside plain arrays.\n"
    "FILE has one edge a line, such as \"1 2\" or \"1,2\". With -, reads standard input.\n"
    "\n"
    "  --start ID      search from this vertex (default: the smallest id)\n"
    "  --columns A,B   the columns that hold an edge's ends, counted from 1\n"
    "  --header        the first line that is no comment is a header, whatever it holds\n"
    "  --no-timing     print only the answers\n"
    "  --help          print this\n"
    "  --version       print the version\n";

struct options {
    const char *path;
    struct layout layout;
    bool has_start, no_timing;
    uint64_t start;
};

/* ---- The command line ---- */

static uint64_t parse_start(const char *text)
{
    uint64_t id = 0;
    const char *fault = parse_id(text, &id);
    if (fault)
        errx(EXIT_USAGE, "--start: \"%s\" %s", text, fault);
    return id;
}

static struct columns parse_columns(char *text)
{
    struct fields fields;
    uint64_t from = 0, to = 0;
    if (!split_fields(text, ',', &fields) || fields.count != 2 || parse_id(fields.text[0], &from) ||
        parse_id(fields.text[1], &to) || from == to || from - 1 >= MAX_FIELDS ||
        to - 1 >= MAX_FIELDS)
        errx(EXIT_USAGE, "--columns takes two different numbers from 1 to %d, as in 2,3",
             MAX_FIELDS);
    return (struct columns){from - 1, to - 1};
}

static _Noreturn void print_and_exit(const char *text)
{
    fputs(text, stdout);
    must_flush();
    exit(EXIT_SUCCESS);
}

static void take_option(struct options *options, int letter, char *argument)
{
    switch (letter) {
    case 's':
        options->has_start = true;
        options->start = parse_start(argument);
        break;
    case 'c':
        options->layout.has_columns = true;
        options->layout.columns = parse_columns(argument);
        break;
    case 'H':
        options->layout.has_header = true;
        break;
    case 'n':
        options->no_timing = true;
        break;
    case 'h':
        print_and_exit(USAGE);
    case 'V':
        print_and_exit("graph (pfarray) " PFA_VERSION "\n");
    default:
        errx(EXIT_USAGE, "--help lists the options");
    }
}

static struct options parse_options(int argc, char **argv)
{
    static const struct option known[] = {
        {"start", required_argument, NULL, 's'},
        {"columns", required_argument, NULL, 'c'},
        {"header", no_argument, NULL, 'H'},
        {"no-timing", no_argument, NULL, 'n'},
        {"help", no_argument, NULL, 'h'},
        {"version", no_argument, NULL, 'V'},
        {0},
    };
    struct options options = {0};
    for (int letter; (letter = getopt_long(argc, argv, "h", known, NULL)) != -1;)
        take_option(&options, letter, optarg);
    if (argc - optind != 1) {
        fputs(USAGE, stderr);
        exit(EXIT_USAGE);
    }
    options.path = argv[optind];
    return options;
}

/* ---- Answers ---- */

static void print_counts(const struct graph *graph, const struct answers *answers)
{
    printf("vertices: %" PRId32 "\n", graph->vertices);
    printf("edges: %zu\n", graph->edges);
    printf("components: %" PRId64 "\n", answers->components);
    printf("largest: %" PRId64 "\n", answers->largest);
    if (graph->self_loops)
        printf("self-loops: %zu\n", graph->self_loops);
    if (graph->repeats)
        printf("repeats merged: %zu\n", graph->repeats);
}

static void print_searches(uint64_t start, const struct answers *answers)
{
    printf("\nstart: %" PRIu64 "\n", start);
    printf("reached: %" PRId64 "\n", answers->breadth_first.vertices);
    printf("bfs depth: %" PRId64 "\n", answers->breadth_first.depth);
    printf("bfs sum of depths: %" PRId64 "\n", answers->breadth_first.sum_of_depths);
    printf("dfs depth: %" PRId64 "\n", answers->depth_first.depth);
}

static void print_snapshots(const struct answers *answers)
{
    printf("\n%-40s %11s %11s\n", "bfs snapshots, read after it ended", "found", "depth");
    for (int k = 0; k < SNAPSHOTS; k++)
        printf("  after %d%% of its visits %26" PRId64 " %11" PRId64 "\n",
               100 * (k + 1) / (SNAPSHOTS + 1), answers->snapshots[k].vertices,
               answers->snapshots[k].depth);
}

/* ---- Timing ---- */

/* Every round must repeat the first one's answers, so plain copies vouch for the snapshots. */
static void must_agree(const struct answers *a, const struct answers *b)
{
    if (memcmp(a, b, sizeof *a) != 0)
        errx(EXIT_FAILURE, "two runs of the searches disagree: this is a bug in pfarray");
}

static void keep_best(struct report *best, struct report next)
{
    must_agree(&best->answers, &next.answers);
    for (int phase = 0; phase < PHASES; phase++)
        if (next.seconds[phase] < best->seconds[phase])
            best->seconds[phase] = next.seconds[phase];
}

static void print_time(const char *name, double persistent, double plain)
{
    printf("  %-38s %11.3f %11.3f", name, persistent * 1e3, plain * 1e3);
    if (plain >= 1e-5)
        printf(" %7.2f\n", persistent / plain);
    else
        printf(" %7s\n", "-"); /* too short for the clock to compare */
}

static double without_snapshots(const double *seconds)
{
    return seconds[DEPTH_FIRST] + seconds[BREADTH_FIRST] + seconds[COMPONENTS];
}

static void print_times(int rounds, const double *persistent, const double *plain)
{
    char title[64];
    snprintf(title, sizeof title, "ms, best of %d rounds", rounds);
    printf("\n%-40s %11s %11s %7s\n", title, "pfarray", "plain", "ratio");
    print_time("depth-first search", persistent[DEPTH_FIRST], plain[DEPTH_FIRST]);
    print_time("breadth-first search", persistent[BREADTH_FIRST], plain[BREADTH_FIRST]);
    print_time("connected components", persistent[COMPONENTS], plain[COMPONENTS]);
    print_time("all three, without snapshots", without_snapshots(persistent),
               without_snapshots(plain));
    print_time("bfs with snapshots (plain copies)", persistent[WITH_SNAPSHOTS],
               plain[WITH_SNAPSHOTS]);
}

/* The two sides take turns, so that a busy moment of the machine falls on both. */
static void race(const struct graph *graph, int32_t start, struct report persistent)
{
    double began = clock_seconds();
    struct report plain = search_plain(graph, start);
    must_agree(&persistent.answers, &plain.answers);
    int rounds = 1;
    while (rounds < MIN_ROUNDS ||
           (rounds < MAX_ROUNDS && clock_seconds() - began < TIMING_SECONDS)) {
        keep_best(&persistent, search_persistent(graph, start));
        keep_best(&plain, search_plain(graph, start));
        rounds++;
    }
    print_times(rounds, persistent.seconds, plain.seconds);
}

static void explore(const struct graph *graph, const struct options *options)
{
    int32_t start = options->has_start ? graph_find(graph, options->start) : 0;
    if (start < 0)
        errx(EXIT_FAILURE, "--start: the graph has no vertex %" PRIu64, options->start);
    if (graph->vertices == 0) {
        print_counts(graph, &(struct answers){0});
        return;
    }
    struct report report = search_persistent(graph, start);
    print_counts(graph, &report.answers);
    print_searches(graph->ids[start], &report.answers);
    print_snapshots(&report.answers);
    must_flush();
    if (!options->no_timing)
        race(graph, start, report);
}

int main(int argc, char **argv)
{
    struct options options = parse_options(argc, argv);
    struct graph graph = graph_from(read_edge_list(options.path, options.layout));
    explore(&graph, &options);
    graph_free(graph);
    must_flush();
    return 0;
}
