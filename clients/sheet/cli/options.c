#include "cli/options.h"

#include "model/number.h"

#include <getopt.h>
#include <sys/stat.h>
#include <time.h>
#include <unistd.h>

static const char usage[] =
    "Usage: pfa-sheet COMMAND FILE [OPTION]...\n"
    "Recalculates a workbook in xlsx, Excel 2003 XML or CSV. FILE may be - for standard input.\n"
    "\n"
    "  calc FILE            recalculate, and write the values\n"
    "  check FILE           recalculate, and compare with the values stored in the file\n"
    "  sweep FILE           try many values of some cells, and write a table\n"
    "  diff FILE [OTHER]    list the cells that --set changes, or that differ in OTHER\n"
    "  prompt FILE          set, get, undo and redo, a line at a time\n"
    "\n"
    "  --set CELL=ENTRY     first change a cell, as in Sheet1!B2=5 or B3==B2*2; may be repeated\n"
    "  --show CELLS         calc, sweep: the cells to write; may be repeated\n"
    "  --vary CELL=VALUES   sweep: as in 1,2,5 or 0..10 or 0..1:0.25; may be repeated\n"
    "  --scenarios FILE     sweep: a table with cells' names above their values\n"
    "  --tolerance X        check: the relative difference to allow (1e-12)\n"
    "  --sheet NAME         the sheet to write, and of cells that name none (the first)\n"
    "  -o, --output FILE    write there, and not to standard output\n"
    "  --format FORMAT      csv, json or xlsx (by the extension of --output, or csv)\n"
    "  --delimiter C        of CSV input: one character, or tab (found out)\n"
    "  --decimal MARK       point or comma (found out)\n"
    "  --dates ORDER        dmy or mdy (found out)\n"
    "  --dialect DIALECT    excel, or funcalc, where TRUE is 1 (found out)\n"
    "  --threads N          (one for each processor)\n"
    "  --seed N             for RAND (a new one each run)\n"
    "  -q, --quiet          show no progress or notes\n"
    "  -h, --help, --version\n"
    "\n"
    "Exits with 0 if all is well, 1 if cells differ or have no value, and 2 for any other "
    "trouble.\n";

enum option_number {
    SET,
    SHOW,
    VARY,
    SCENARIOS,
    TOLERANCE,
    SHEET,
    OUTPUT,
    FORMAT,
    DELIMITER,
    DECIMAL,
    DATES,
    DIALECT,
    THREADS,
    SEED,
    QUIET, /* these last take no argument */
    HELP,
    VERSION,
    OPTION_COUNT
};

#define WRITERS (1 << CALC | 1 << SWEEP | 1 << DIFF)

static const struct {
    const char *name;
    unsigned only_for; /* a bit for each command, or 0 for all */
} known[OPTION_COUNT] = {[SET] = {"set", WRITERS | 1 << PROMPT},
                         [SHOW] = {"show", 1 << CALC | 1 << SWEEP},
                         [VARY] = {"vary", 1 << SWEEP},
                         [SCENARIOS] = {"scenarios", 1 << SWEEP},
                         [TOLERANCE] = {"tolerance", 1 << CHECK},
                         [SHEET] = {"sheet", WRITERS | 1 << PROMPT},
                         [OUTPUT] = {"output", WRITERS},
                         [FORMAT] = {"format", WRITERS},
                         [DELIMITER] = {"delimiter", 0},
                         [DECIMAL] = {"decimal", 0},
                         [DATES] = {"dates", 0},
                         [DIALECT] = {"dialect", 0},
                         [THREADS] = {"threads", 0},
                         [SEED] = {"seed", 0},
                         [QUIET] = {"quiet", 0},
                         [HELP] = {"help", 0},
                         [VERSION] = {"version", 0}};

static const char commands[] = "calc, check, sweep, diff, prompt";

/* The place of `word` among choices that are listed with commas, or 0 after setting a problem. */
static int choose(const char *word, const char *choices, struct problem *problem)
{
    const char *at = choices;
    for (int index = 0; *at; index++) {
        size_t size = strcspn(at, ",");
        if (strlen(word) == size && strncmp(at, word, size) == 0)
            return index;
        at += size + strspn(at + size, ", ");
    }
    return REFUSE(problem, "\"%s\" is not one of %s", word, choices);
}

static uint64_t whole_number(const char *word, double least, double most, struct problem *problem)
{
    double x;
    if (!parse_plain_number(word, &x) || x != floor(x) || x < least || x > most)
        return REFUSE(problem, "\"%s\" is not a whole number from %.0f to %.0f", word, least, most);
    return (uint64_t)x;
}

static char delimiter(const char *word, struct problem *problem)
{
    if (strcmp(word, "tab") == 0 || strcmp(word, "\\t") == 0)
        return '\t';
    if (strlen(word) != 1 || strchr("\"\r\n", *word) || *word & 0x80)
        problem_set(problem, "\"%s\" is not one character, or tab", word);
    return *word;
}

static void take_option(struct options *o, enum option_number which, const char *word,
                        struct problem *problem)
{
    struct words *lists[] = {[SET] = &o->sets, [SHOW] = &o->shows, [VARY] = &o->varies};
    switch (which) {
    case SCENARIOS:
        o->scenarios = word;
        break;
    case TOLERANCE:
        if (!parse_plain_number(word, &o->tolerance) || o->tolerance < 0)
            problem_set(problem, "\"%s\" is not a number from 0 up", word);
        break;
    case SHEET:
        o->sheet = word;
        break;
    case OUTPUT:
        o->output = strcmp(word, "-") == 0 ? NULL : word;
        break;
    case FORMAT:
        o->format = (enum file_format)choose(word, "csv, json, xlsx", problem);
        break;
    case DELIMITER:
        o->read.delimiter = delimiter(word, problem);
        break;
    case DECIMAL:
        o->read.conventions.decimal_mark = ".,"[choose(word, "point, comma", problem)];
        break;
    case DATES:
        o->read.conventions.knows_date_order = true;
        o->read.conventions.date_order = (enum date_order)choose(word, "mdy, dmy", problem);
        break;
    case DIALECT:
        o->has_dialect = true;
        o->dialect = (enum dialect)choose(word, "excel, funcalc", problem);
        break;
    case THREADS:
        o->threads = (uint32_t)whole_number(word, 1, PFA_MAX_WORKERS, problem);
        break;
    case SEED:
        o->seed = whole_number(word, 0, 1e15, problem);
        break;
    case QUIET:
        o->quiet = true;
        break;
    case HELP:
    case VERSION:
        fputs(which == HELP ? usage : "pfa-sheet " PFA_VERSION "\n", stdout);
        exit(fflush(stdout) == 0 ? EXIT_FINE : EXIT_TROUBLE);
    default:
        LIST_PUSH(lists[which]->list, word);
    }
}

/* Returns a bit for each that was given. */
static unsigned take_options(int count, char **words, struct options *o, struct problem *problem)
{
    enum { OPERAND = 1, FIRST_LONG = 256 };
    struct option long_options[OPTION_COUNT + 1] = {{0}};
    for (int i = 0; i < OPTION_COUNT; i++)
        long_options[i] = (struct option){known[i].name, i < QUIET, NULL, FIRST_LONG + i};
    unsigned given = 0;
    for (int c; !has_problem(problem) &&
                (c = getopt_long(count, words, "-:o:qh", long_options, NULL)) != -1;) {
        int which = c == 'o' ? OUTPUT : c == 'q' ? QUIET : c == 'h' ? HELP : c - FIRST_LONG;
        if (c == OPERAND) {
            LIST_PUSH(o->files.list, optarg);
        } else if (c == ':') {
            problem_set(problem, "%s needs an argument", words[optind - 1]);
        } else if (which < 0 && optopt > 0 && optopt < FIRST_LONG) {
            problem_set(problem, "there is no option -%c", optopt);
        } else if (which < 0) {
            problem_set(problem, "there is no option %s", words[optind - 1]);
        } else {
            given |= 1U << which;
            take_option(o, (enum option_number)which, optarg ? optarg : "", problem);
            if (has_problem(problem))
                problem_locate(problem, "--%s", known[which].name);
        }
    }
    while (optind < count)
        LIST_PUSH(o->files.list, words[optind++]);
    return given;
}

static bool is_file(const char *input, const struct stat *file)
{
    struct stat about;
    return input && (strcmp(input, "-") ? stat(input, &about) : fstat(STDIN_FILENO, &about)) == 0 &&
           about.st_dev == file->st_dev && about.st_ino == file->st_ino;
}

bool spares_inputs(const struct options *o, const char *output, struct problem *problem)
{
    struct stat about;
    if (stat(output, &about) != 0 || !S_ISREG(about.st_mode))
        return true;
    bool is_input = is_file(o->scenarios, &about);
    for (size_t i = 0; i < o->files.list.count; i++)
        is_input |= is_file(o->files.list.items[i], &about);
    return !is_input ||
           REFUSE(problem, "%s is an input, and would lose its formulas or its formatting", output);
}

static bool check_fit(const struct options *o, const char *command, unsigned given,
                      struct problem *problem)
{
    size_t files = o->files.list.count;
    for (int i = 0; i < OPTION_COUNT; i++)
        if (given >> i & 1 && known[i].only_for && !(known[i].only_for >> o->command & 1))
            return REFUSE(problem, "--%s is not for %s", known[i].name, command);
    if (files == 0 || files > (o->command == DIFF ? 2 : 1))
        return REFUSE(problem, "%s takes one file%s", command, o->command == DIFF ? " or two" : "");
    if (o->command == DIFF && files == 1 && o->sets.list.count == 0)
        return REFUSE(problem, "diff needs a second file, or --set");
    if (o->command == SWEEP && (!o->shows.list.count || (!o->varies.list.count && !o->scenarios)))
        return REFUSE(problem, "sweep needs --show, and --vary or --scenarios");
    if (o->format == FORMAT_XLSX && !o->output)
        return REFUSE(problem, "xlsx can be written only to a file: give --output");
    return !o->output || spares_inputs(o, o->output, problem);
}

bool parse_options(int count, char **words, struct options *o, struct problem *problem)
{
    *o = (struct options){.tolerance = 1e-12,
                          .seed = (uint64_t)time(NULL) << 24 ^ (uint64_t)getpid()};
    unsigned given = take_options(count, words, o, problem);
    if (o->files.list.count == 0)
        return REFUSE(problem, "a command is needed: one of %s", commands);
    const char **files = o->files.list.items, *command = files[0];
    memmove(files, files + 1, --o->files.list.count * sizeof *files);
    o->command = (enum command)choose(command, commands, problem);
    if (!(given >> FORMAT & 1))
        format_of_path(o->output, &o->format, problem);
    return !has_problem(problem) && check_fit(o, command, given, problem);
}

void options_free(struct options *options)
{
    free(options->files.list.items);
    free(options->sets.list.items);
    free(options->varies.list.items);
    free(options->shows.list.items);
}
