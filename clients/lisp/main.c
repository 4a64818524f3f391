/* pfa-lisp's command line. Lisp runs on a thread of its own, whose stack is as large as asked. */
#include "image/image.h"
#include "library/library.h"
#include "parallel/future.h"
#include "parallel/task.h"
#include "repl.h"
#include "text/port.h"

#include <getopt.h>
#include <signal.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

#define DEFAULT_STACK_SIZE ((size_t)128 << 20)
#define LEAST_HEAP_SIZE ((size_t)4 << 20)
#define LARGEST_SIZE ((size_t)1 << 44)

enum { STATUS_ERROR = 1, STATUS_USAGE = 2 };

static const char USAGE[] =
    "Usage: pfa-lisp [OPTION]... [FILE]...\n"
    "Run Standard Lisp, with persistent arrays, parallelism and a cost meter.\n"
    "Files and expressions run in order, and print only what they print. The file - is\n"
    "standard input. With neither, pfa-lisp reads, evaluates and prints interactively.\n"
    "\n"
    "  -e, --eval EXPR   run the expressions in EXPR\n"
    "  -i, --image FILE  start from an image that (preserve FILE) saved\n"
    "      --dynamic     make every variable fluid, for old programs\n"
    "      --no-cost     do without (cost e), which makes arrays faster\n"
    "      --heap SIZE   limit live data, such as 500M (default: half of memory)\n"
    "      --stack SIZE  set the stack, which limits recursion (default: 128M)\n"
    "      --gc-stress   collect at every allocation, to test the interpreter\n"
    "      --help        print this\n"
    "      --version     print the version\n";

struct source {
    const char *text;
    bool is_expression;
};

static struct {
    struct source *sources;
    size_t source_count;
    const char *image;
    bool without_cost;
} program;

/* ---- Options ---- */

static _Noreturn void fail_usage(void)
{
    fputs("Try 'pfa-lisp --help'.\n", stderr);
    exit(STATUS_USAGE);
}

static size_t parse_size(const char *option, const char *text, size_t least)
{
    static const char units[] = "KkMmGg";
    char *end = NULL;
    size_t size = strtoull(text, &end, 10);
    const char *unit = *end ? strchr(units, *end) : NULL;
    size_t shift = unit ? (size_t)(unit - units) / 2 * 10 + 10 : 0;
    if (end[unit != NULL] || size > LARGEST_SIZE >> shift || size << shift < least) {
        fprintf(stderr, "pfa-lisp: --%s needs a size from %zuM to %zuG, not '%s'\n", option,
                least >> 20, LARGEST_SIZE >> 30, text);
        fail_usage();
    }
    return size << shift;
}

enum { FILE_NAME = 1, DYNAMIC = 256, NO_COST, HEAP, STACK, GC_STRESS, HELP, VERSION };

static void take_option(int option, const char *argument)
{
    switch (option) {
    case FILE_NAME:
    case 'e':
        program.sources[program.source_count++] = (struct source){argument, option == 'e'};
        break;
    case 'i':
        program.image = argument;
        break;
    case DYNAMIC:
        all_fluid = true;
        break;
    case NO_COST:
        program.without_cost = true;
        break;
    case HEAP:
        heap_settings.limit = parse_size("heap", argument, LEAST_HEAP_SIZE);
        break;
    case STACK:
        main_stack_size = parse_size("stack", argument, LEAST_STACK_SIZE) & ~(size_t)0xffff;
        break;
    case GC_STRESS:
        heap_settings.stress = true;
        break;
    case HELP:
        fputs(USAGE, stdout);
        exit(finish_output(0));
    case VERSION:
        printf("pfa-lisp %s\n", pfa_version());
        exit(finish_output(0));
    default:
        fail_usage();
    }
}

static void parse_options(int count, char **words)
{
    static const struct option options[] = {
        {"eval", required_argument, NULL, 'e'},      {"image", required_argument, NULL, 'i'},
        {"dynamic", no_argument, NULL, DYNAMIC},     {"no-cost", no_argument, NULL, NO_COST},
        {"heap", required_argument, NULL, HEAP},     {"stack", required_argument, NULL, STACK},
        {"gc-stress", no_argument, NULL, GC_STRESS}, {"help", no_argument, NULL, HELP},
        {"version", no_argument, NULL, VERSION},     {NULL, 0, NULL, 0}};
    program.sources = calloc((size_t)count, sizeof *program.sources);
    if (!program.sources)
        die("out of memory");
    for (int option; (option = getopt_long(count, words, "-e:i:", options, NULL)) != -1;)
        take_option(option, optarg);
    while (optind < count)
        take_option(FILE_NAME, words[optind++]);
}

/* ---- Running ---- */

static value open_source(struct thread *self, struct source source)
{
    if (source.is_expression)
        return port_on_string(self, "-e", source.text, strlen(source.text));
    if (strcmp(source.text, "-") == 0)
        return known[STANDARD_INPUT];
    return open_port(self, *keep(self, make_c_string(self, source.text)), INPUT);
}

static void run_program(struct thread *self, void *argument)
{
    value restart = program.image ? restore_image_file(self, program.image) : NIL;
    if (restart != NIL)
        call_with(self, restart, NULL, 0);
    for (size_t index = 0; index < program.source_count; index++) {
        value *top = self->top;
        self->place = 0;
        load_port(self, *keep(self, open_source(self, program.sources[index])));
        self->top = top;
    }
    if (program.source_count == 0 && restart == NIL)
        run_repl(self);
    if (!wait_for_threads())
        fail_interrupted(self);
    *(int *)argument = report_unnoticed_failures(self) ? STATUS_ERROR : 0;
}

static void *run_lisp(void *argument UNUSED)
{
    sigset_t interrupt;
    sigemptyset(&interrupt);
    sigaddset(&interrupt, SIGINT);
    pthread_sigmask(SIG_UNBLOCK, &interrupt, NULL);
    world_enter();
    struct thread *self = thread_new(main_stack_size);
    if (!self)
        die("no memory for the stack (see --stack)");
    thread_adopt(self);
    start_lisp(self);
    int status = STATUS_ERROR;
    if (!attempt(self, run_program, &status)) {
        report_failure(self, self->failure);
        report_unnoticed_failures(self);
    }
    _exit(finish_output(status));
}

int main(int count, char **words)
{
    main_stack_size = DEFAULT_STACK_SIZE;
    heap_settings.limit = (size_t)sysconf(_SC_PHYS_PAGES) * (size_t)sysconf(_SC_PAGESIZE) / 2;
    parse_options(count, words);
    waits_are_interruptible = program.source_count == 0 && is_on_terminal();
    if (!program.without_cost && pfa_cost_enable() != PFA_OK) {
        fputs("pfa-lisp: cannot start the cost meter (see --no-cost)\n", stderr);
        return STATUS_ERROR;
    }
    configure_forks();

    sigset_t all;
    sigfillset(&all);
    int error = start_system_thread(run_lisp, NULL, main_stack_size);
    if (error) {
        fprintf(stderr, "pfa-lisp: cannot make the stack (see --stack): %s\n", strerror(error));
        return STATUS_ERROR;
    }
    pthread_sigmask(SIG_BLOCK, &all, NULL);
    for (;;)
        pause();
}
