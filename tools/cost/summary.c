/* Reads the format of cost/report.h. */
#include "summary.h"

#include <errno.h>
#include <search.h>
#include <stdlib.h>
#include <string.h>

#include "support.h"

struct reader {
    struct summary summary;
    size_t callers;
    char *rest; /* of the line; NULL after its last field */
    size_t line;
    size_t unclaimed; /* the first version whose thread has yet to name its process */
    void *lookups;    /* a tree of search.h */
};

/* ---- Fields ---- */

static _Noreturn void damaged(const struct reader *reader)
{
    give_up("the program's report is damaged at line %zu; is the disk full?", reader->line);
}

static char *take_field(struct reader *reader)
{
    if (!reader->rest)
        damaged(reader);
    return strsep(&reader->rest, "\t");
}

static uint64_t take_number(struct reader *reader)
{
    const char *field = take_field(reader);
    errno = 0;
    uint64_t number = strtoull(field, NULL, 10);
    if (errno || !*field || field[strspn(field, "0123456789")])
        damaged(reader);
    return number;
}

static char *take_text(struct reader *reader)
{
    char *text = take_field(reader), *out = text;
    for (const char *at = text; *at; at++) {
        if (*at != '%') {
            *out++ = *at;
            continue;
        }
        if (strspn(at + 1, "0123456789ABCDEF") < 2)
            damaged(reader);
        *out++ = (char)strtoul((char[]){at[1], at[2], '\0'}, NULL, 16);
        at += 2;
    }
    *out = '\0';
    return text;
}

static struct operation take_operation(struct reader *reader)
{
    struct operation operation;
    snprintf(operation.name, sizeof operation.name, "%s", take_text(reader));
    return operation;
}

static struct tally take_tally(struct reader *reader)
{
    struct tally tally;
    for (int count = 0; count < COUNTS; count++)
        tally.of[count] = take_number(reader);
    return tally;
}

/* ---- Places ---- */

struct lookup {
    struct code code;
    size_t count;
    struct place places[1 + REPORT_MAX_CALLERS];
};

static int compare_numbers(uint64_t a, uint64_t b)
{
    return (a > b) - (a < b);
}

static int compare_lookups(const void *a, const void *b)
{
    const struct code *first = a, *second = b;
    int order = compare_numbers(first->offset, second->offset);
    return order ? order : strcmp(first->module, second->module);
}

/* Many threads may name the same code, and addr2line is slow. */
static const struct lookup *take_code(struct reader *reader)
{
    struct lookup *lookup = needed(malloc(sizeof *lookup));
    snprintf(lookup->code.module, sizeof lookup->code.module, "%s", take_text(reader));
    lookup->code.offset = take_number(reader);
    struct lookup **found = needed(tsearch(lookup, &reader->lookups, compare_lookups));
    if (*found == lookup)
        lookup->count = pfa_places_of(&lookup->code, lookup->places, 1 + reader->callers);
    else
        free(lookup);
    return *found;
}

/* ---- Lines ---- */

static void read_begin(struct reader *reader)
{
    uint64_t format = take_number(reader);
    if (format != REPORT_FORMAT)
        give_up("the program's pfarray reports in format %ju, but this pfa-cost reads format %d",
                (uintmax_t)format, REPORT_FORMAT);
    reader->summary.begun++;
}

static void read_region(struct reader *reader)
{
    const char *name = take_text(reader);
    struct region region = {.calls = take_number(reader)};
    region.tally = take_tally(reader);
    region.name = needed(strdup(name));
    APPEND(reader->summary.regions, reader->summary.region_count, region);
}

static void read_site(struct reader *reader)
{
    struct site site = {.operation = take_operation(reader)};
    site.sets = take_number(reader);
    site.work = take_number(reader);
    site.copies = take_number(reader);
    site.rewinds = take_number(reader);
    do {
        const struct lookup *lookup = take_code(reader);
        for (size_t k = 0; k < lookup->count && site.depth <= reader->callers; k++)
            APPEND(site.places, site.depth, lookup->places[k]);
    } while (reader->rest && site.depth <= reader->callers);
    reader->rest = NULL;
    APPEND(reader->summary.sites, reader->summary.site_count, site);
}

static void read_version(struct reader *reader)
{
    struct version version = {.name = take_number(reader)};
    version.parent = take_number(reader);
    version.operation = take_operation(reader);
    version.length = take_number(reader);
    version.marks = take_number(reader);
    APPEND(reader->summary.versions, reader->summary.version_count, version);
}

/* Nothing says how threads depend on each other, so they are taken to run side by side. */
static void read_thread(struct reader *reader)
{
    struct summary *summary = &reader->summary;
    uint64_t process = take_number(reader);
    while (reader->unclaimed < summary->version_count)
        summary->versions[reader->unclaimed++].process = process;

    struct tally tally = take_tally(reader), before = summary->total;
    tally_append(&summary->total, &tally);
    summary->total.of[SPAN] = max_count(before.of[SPAN], tally.of[SPAN]);
    summary->total.of[SERIAL_SPAN] = max_count(before.of[SERIAL_SPAN], tally.of[SERIAL_SPAN]);
    summary->ended++;
    summary->working += tally.of[SPAN] > 0;
}

static void read_line(struct reader *reader)
{
    const char *kind = take_field(reader);
    if (strcmp(kind, "begin") == 0)
        read_begin(reader);
    else if (strcmp(kind, "region") == 0)
        read_region(reader);
    else if (strcmp(kind, "site") == 0)
        read_site(reader);
    else if (strcmp(kind, "version") == 0)
        read_version(reader);
    else if (strcmp(kind, "omitted") == 0)
        count_up(&reader->summary.omitted_versions, take_number(reader));
    else if (strcmp(kind, "thread") == 0 && reader->summary.ended < reader->summary.begun)
        read_thread(reader);
    else
        damaged(reader);
    if (reader->rest)
        damaged(reader);
}

/* ---- Putting threads together ---- */

static int regions_by_name(const void *a, const void *b)
{
    return strcmp(((const struct region *)a)->name, ((const struct region *)b)->name);
}

static int regions_by_work(const void *a, const void *b)
{
    const struct region *first = a, *second = b;
    int order = compare_numbers(second->tally.of[WORK], first->tally.of[WORK]);
    return order ? order : regions_by_name(a, b);
}

static void merge_regions(void *into, void *from)
{
    struct region *sum = into, *more = from;
    sum->calls += more->calls;
    tally_append(&sum->tally, &more->tally);
    free(more->name);
}

static int compare_places(const struct place *a, const struct place *b)
{
    int order = strcmp(a->file, b->file);
    order = order ? order : compare_numbers(a->line, b->line);
    return order ? order : strcmp(a->function, b->function);
}

static int sites_by_place(const void *a, const void *b)
{
    const struct site *first = a, *second = b;
    int order = compare_numbers(first->depth, second->depth);
    for (size_t k = 0; order == 0 && k < first->depth; k++)
        order = compare_places(&first->places[k], &second->places[k]);
    return order ? order : strcmp(first->operation.name, second->operation.name);
}

static int sites_by_work(const void *a, const void *b)
{
    int order = compare_numbers(((const struct site *)b)->work, ((const struct site *)a)->work);
    return order ? order : sites_by_place(a, b);
}

static void merge_sites(void *into, void *from)
{
    struct site *sum = into, *more = from;
    sum->sets += more->sets;
    count_up(&sum->work, more->work);
    sum->copies += more->copies;
    sum->rewinds += more->rewinds;
    free(more->places);
}

static void put_together(struct summary *summary)
{
    summary->region_count = merge_equal(summary->regions, summary->region_count,
                                        sizeof(struct region), regions_by_name, merge_regions);
    if (summary->regions)
        qsort(summary->regions, summary->region_count, sizeof(struct region), regions_by_work);
    summary->site_count = merge_equal(summary->sites, summary->site_count, sizeof(struct site),
                                      sites_by_place, merge_sites);
    if (summary->sites)
        qsort(summary->sites, summary->site_count, sizeof(struct site), sites_by_work);
    summary->total.of[INEXACT] += summary->working > 1 || summary->ended < summary->begun;
}

struct summary read_summary(FILE *report, size_t callers)
{
    struct reader reader = {.callers = callers};
    char *line = NULL;
    size_t capacity = 0;
    for (ssize_t length; (length = getline(&line, &capacity, report)) > 0;) {
        reader.line++;
        if (line[length - 1] != '\n')
            damaged(&reader);
        line[length - 1] = '\0';
        reader.rest = line;
        read_line(&reader);
    }
    if (!feof(report))
        give_up("cannot read the program's report: %s", strerror(errno));
    free(line);
    tdestroy(reader.lookups, free);
    put_together(&reader.summary);
    return reader.summary;
}

void free_summary(struct summary *summary)
{
    for (size_t k = 0; k < summary->region_count; k++)
        free(summary->regions[k].name);
    for (size_t k = 0; k < summary->site_count; k++)
        free(summary->sites[k].places);
    free(summary->regions);
    free(summary->sites);
    free(summary->versions);
}

/* ---- Predictions ---- */

double parallelism(const struct tally *tally)
{
    return tally->of[SPAN] ? (double)tally->of[WORK] / (double)tally->of[SPAN] : 1;
}

/* Each step either has work for every processor or shortens the span, so the time is at most
 * (work - span) / processors + span. Rebases are not charged, so a serial span can exceed the work.
 */
double speedup(const struct tally *tally, enum count span, unsigned processors)
{
    uint64_t work = tally->of[WORK], steps = tally->of[span];
    if (work <= steps)
        return 1;
    return (double)work / ((double)(work - steps) / processors + (double)steps);
}
