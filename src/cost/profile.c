#include "cost/profile.h"

#include <errno.h>
#include <execinfo.h>
#include <fcntl.h>
#include <inttypes.h>
#include <pthread.h>
#include <search.h>
#include <stdio.h>
#include <stdlib.h>
#include <unistd.h>

#include "cost/place.h"

/* Callers are found if no more frames than this lie between a site and this file. */
#define OWN_FRAMES 32

struct region {
    const char *name; /* lies just after this */
    uint64_t calls;
    struct tally tally;
    bool is_open; /* then a call of it is part of an outer one, and is not added again */
};

struct site {
    const void *frames[1 + REPORT_MAX_CALLERS]; /* the innermost first, and then NULL */
    struct call call;
    uint64_t sets, work, copies, rewinds;
};

struct profile {
    struct meter meter;
    char *path;
    pid_t process;
    size_t callers;
    void *regions, *sites; /* trees of search.h */
    uint64_t versions, max_versions;
    FILE *out; /* gathers the report in `text` */
    char *text;
    size_t text_size;
};

/* ---- Gathering ---- */

static void run_short(struct profile *profile)
{
    pfa_meter_disturb(&profile->meter, profile->meter.name);
}

/* Adds `entry`, which came from malloc and may be NULL, to a tree. NULL when out of memory. */
static void *insert(struct profile *profile, void **tree, void *entry,
                    int (*compare)(const void *, const void *))
{
    if (entry && tsearch(entry, tree, compare))
        return entry;
    free(entry);
    run_short(profile);
    return NULL;
}

static int compare_regions(const void *a, const void *b)
{
    return strcmp(((const struct region *)a)->name, ((const struct region *)b)->name);
}

static struct region *region_named(struct profile *profile, const char *name)
{
    void **found = tfind(&(struct region){.name = name}, &profile->regions, compare_regions);
    if (found)
        return *found;
    size_t size = strlen(name) + 1;
    struct region *region = malloc(sizeof *region + size);
    if (region)
        *region = (struct region){.name = memcpy(region + 1, name, size)};
    return insert(profile, &profile->regions, region, compare_regions);
}

static void end_measurement(struct meter *meter)
{
    struct region *region = meter->measurement->region;
    struct tally tally = pfa_measurement_end(meter);
    if (region) {
        tally_append(&region->tally, &tally);
        region->is_open = false;
    }
}

void pfa_profile_region(struct profile *profile, const char *name, pfa_task_fn *fn, void *argument)
{
    struct region *region = region_named(profile, name);
    struct measurement measurement;
    pfa_measurement_begin(&profile->meter, &measurement);
    if (region) {
        measurement.region = region->is_open ? NULL : region;
        region->is_open = true;
        region->calls++;
    }
    fn(argument);
    end_measurement(&profile->meter);
}

static int compare_sites(const void *a, const void *b)
{
    const struct site *first = a, *second = b;
    int order = memcmp(first->frames, second->frames, sizeof first->frames);
    return order ? order : strcmp(first->call.function, second->call.function);
}

static void find_callers(struct site *site, size_t callers)
{
    void *stack[OWN_FRAMES + 1 + REPORT_MAX_CALLERS];
    size_t depth = (size_t)backtrace(stack, (int)(OWN_FRAMES + 1 + callers));
    size_t own = 0;
    while (own < depth && stack[own] != site->call.from)
        own++;
    for (size_t k = 1; k <= callers && own + k < depth; k++)
        site->frames[k] = stack[own + k];
}

static struct site *site_of(struct profile *profile, struct call call)
{
    struct site key = {.frames = {call.from}, .call = call};
    if (profile->callers > 0)
        find_callers(&key, profile->callers);
    void **found = tfind(&key, &profile->sites, compare_sites);
    if (found)
        return *found;
    struct site *site = malloc(sizeof *site);
    if (site)
        *site = key;
    return insert(profile, &profile->sites, site, compare_sites);
}

void pfa_profile_interior_set(struct profile *profile, const struct origin *origin, uint64_t work)
{
    struct site *site = site_of(profile, reported(origin->call));
    if (!site)
        return;
    site->sets++;
    count_up(&site->work, work);
    site->copies += (origin->marks & MARK_COPIED) != 0;
    site->rewinds += (origin->marks & MARK_REWOUND) != 0;
}

/* ---- Writing ---- */

static void put_text(FILE *out, const char *text)
{
    fputc('\t', out);
    for (const unsigned char *at = (const unsigned char *)text; *at; at++)
        fprintf(out, *at < ' ' || *at == '%' ? "%%%02X" : "%c", *at);
}

static void put_numbers(FILE *out, const uint64_t *numbers, size_t count)
{
    for (size_t k = 0; k < count; k++)
        fprintf(out, "\t%" PRIu64, numbers[k]);
}

void pfa_profile_version(struct profile *profile, const struct origin *origin)
{
    if (profile->versions++ >= profile->max_versions)
        return;
    uint64_t parent = origin->source ? label_name(origin->source) : 0;
    fputs("version", profile->out);
    put_numbers(profile->out, (uint64_t[]){label_name(origin->label), parent}, 2);
    put_text(profile->out, operation_of(reported(origin->call)));
    put_numbers(profile->out, (uint64_t[]){origin->length, origin->marks}, 2);
    fputc('\n', profile->out);
}

static void put_region(FILE *out, const struct region *region)
{
    fputs("region", out);
    put_text(out, region->name);
    put_numbers(out, &region->calls, 1);
    put_numbers(out, region->tally.of, COUNTS);
    fputc('\n', out);
}

static void put_site(FILE *out, const struct site *site)
{
    fputs("site", out);
    put_text(out, operation_of(site->call));
    put_numbers(out, (uint64_t[]){site->sets, site->work, site->copies, site->rewinds}, 4);
    for (size_t k = 0; k <= REPORT_MAX_CALLERS && (k == 0 || site->frames[k]); k++) {
        struct code code;
        pfa_code_before(site->frames[k], &code);
        put_text(out, code.module);
        put_numbers(out, &code.offset, 1);
    }
    fputc('\n', out);
}

/* Removes and returns the root of a tree that is not empty. The caller frees it. */
static void *take_root(void **tree, int (*compare)(const void *, const void *))
{
    void *entry = **(void ***)tree;
    tdelete(entry, tree, compare);
    return entry;
}

static void put_and_free_trees(struct profile *profile)
{
    while (profile->regions) {
        struct region *region = take_root(&profile->regions, compare_regions);
        put_region(profile->out, region);
        free(region);
    }
    while (profile->sites) {
        struct site *site = take_root(&profile->sites, compare_sites);
        put_site(profile->out, site);
        free(site);
    }
}

/* The file is opened for each write, since the program may close any descriptor. If this fails,
 * pfa-cost finds the report missing or cut short, and says so. */
static bool append_to(const char *path, const char *text, size_t size)
{
    int file = open(path, O_WRONLY | O_APPEND | O_CLOEXEC);
    if (file < 0)
        return false;
    bool whole = write(file, text, size) == (ssize_t)size;
    return close(file) == 0 && whole;
}

/* ---- A thread's life ---- */

static THREAD_LOCAL bool has_had_profile;
static pthread_key_t thread_end;
static bool has_thread_end;

static void free_profile(struct profile *profile)
{
    if (profile->out)
        fclose(profile->out);
    free(profile->text);
    free(profile->path);
    free(profile);
}

static void finish(void *argument)
{
    struct profile *profile = argument;
    while (profile->meter.measurement) /* the program called exit inside it */
        end_measurement(&profile->meter);
    struct tally tally = pfa_meter_stop(&profile->meter);
    put_and_free_trees(profile);
    if (profile->versions > profile->max_versions)
        fprintf(profile->out, "omitted\t%" PRIu64 "\n", profile->versions - profile->max_versions);
    fprintf(profile->out, "thread\t%d", (int)profile->process);
    put_numbers(profile->out, tally.of, COUNTS);
    fputc('\n', profile->out);
    /* A child of fork() would report its parent's work a second time. */
    if (fflush(profile->out) == 0 && !ferror(profile->out) && getpid() == profile->process)
        append_to(profile->path, profile->text, profile->text_size);
    free_profile(profile);
}

/* Runs after the program's own exit handlers and destructors. */
__attribute__((destructor(101))) static void finish_exiting_thread(void)
{
    if (pfa_thread_meter && pfa_thread_meter->profile) {
        pthread_setspecific(thread_end, NULL);
        finish(pfa_thread_meter->profile);
    }
}

static void create_thread_end(void)
{
    has_thread_end = pthread_key_create(&thread_end, finish) == 0;
}

static uint64_t number_in_environment(const char *variable)
{
    const char *value = secure_getenv(variable);
    return value ? strtoull(value, NULL, 10) : 0;
}

static struct profile *create_profile(const char *path)
{
    static pthread_once_t once = PTHREAD_ONCE_INIT;
    pthread_once(&once, create_thread_end);
    struct profile *profile = has_thread_end ? calloc(1, sizeof *profile) : NULL;
    if (!profile)
        return NULL;
    profile->process = getpid();
    profile->callers = min_size(number_in_environment(REPORT_CALLERS_VARIABLE), REPORT_MAX_CALLERS);
    profile->max_versions = number_in_environment(REPORT_VERSIONS_VARIABLE);
    profile->path = strdup(path);
    profile->out = open_memstream(&profile->text, &profile->text_size);
    if (profile->path && profile->out && pthread_setspecific(thread_end, profile) == 0)
        return profile;
    free_profile(profile);
    return NULL;
}

static struct profile *begin(void)
{
    const char *path = secure_getenv(REPORT_FILE_VARIABLE);
    char line[32];
    int size = snprintf(line, sizeof line, "begin\t%d\n", REPORT_FORMAT);
    return path && append_to(path, line, (size_t)size) ? create_profile(path) : NULL;
}

struct meter *pfa_profile_thread(void)
{
    if (has_had_profile)
        return NULL;
    has_had_profile = true;
    int saved_errno = errno;
    struct profile *profile = begin();
    errno = saved_errno;
    if (!profile)
        return NULL;
    pfa_meter_start(&profile->meter);
    profile->meter.profile = profile;
    return &profile->meter;
}
