/* pfa-bench: runs a trial for each chosen row, length, age and element size. */
#include <errno.h>
#include <string.h>

#include "baselines/memory.h"
#include "heap.h"
#include "lineup.h"
#include "output.h"

struct progress {
    const struct options *options;
    FILE *json;
    size_t measured;
    bool disagreed;
};

static int32_t *make_items(size_t length)
{
    size_t count = length + SMALL_LENGTH;
    int32_t *items = or_exit(malloc(count * sizeof *items));
    for (size_t i = 0; i < count; i++)
        items[i] = (int32_t)(uint32_t)(i * 2654435761U);
    return items;
}

static bool measure(struct trial *trial)
{
    if (row_counts_bytes(trial->row))
        return measure_bytes(trial);
    return trial->row->measure == MEASURE_PAUSE ? measure_pause(trial) : measure_time(trial);
}

static void run_trial(struct progress *progress, const struct row *row, const struct job *job)
{
    struct trial trial = {.row = row, .job = *job, .seconds = progress->options->seconds};
    if (!lineup_choose(&trial, progress->options))
        return;
    if (!measure(&trial)) {
        progress->disagreed = true;
        return;
    }
    if (progress->measured == 0)
        table_begin();
    table_add(&trial);
    json_add(progress->json, &trial, progress->measured == 0);
    progress->measured++;
}

static struct choices or_default(struct choices chosen, struct amount usual)
{
    return chosen.count > 0 ? chosen : (struct choices){{usual}, 1};
}

static void run_length(struct progress *progress, const struct row *row, size_t length)
{
    const struct options *options = progress->options;
    bool has_age = row->age.fixed > 0 || row->age.per_element > 0;
    struct choices ages = or_default(has_age ? options->ages : (struct choices){0}, row->age);
    struct choices sizes = or_default(options->sizes, (struct amount){sizeof(int32_t), 0});
    size_t interval = amount_at(row->interval, length);
    int32_t *items = make_items(length);
    struct job job = {.work = row->work,
                      .length = length,
                      .span = row->span > 0 && row->span < length ? row->span : length,
                      .interval = interval > 0 ? interval : SNAPSHOT_INTERVAL,
                      .items = items,
                      .allocator = pfa_default_allocator()};
    for (size_t age = 0; age < ages.count; age++) {
        for (size_t size = 0; size < sizes.count; size++) {
            job.age = amount_at(ages.items[age], length);
            job.element_size = sizes.items[size].fixed;
            run_trial(progress, row, &job);
        }
    }
    free(items);
}

static void run_row(struct progress *progress, const struct row *row)
{
    struct amount usual = {row->length > 0 ? row->length : DEFAULT_LENGTH, 0};
    struct choices lengths = or_default(progress->options->lengths, usual);
    if (row->work == WORK_MAKE_SMALL)
        lengths = (struct choices){{usual}, 1};
    for (size_t i = 0; i < lengths.count; i++)
        run_length(progress, row, lengths.items[i].fixed);
}

static _Noreturn void cannot_write(const char *path)
{
    fprintf(stderr, "pfa-bench: cannot write %s: %s\n", path, strerror(errno));
    exit(EXIT_FAILURE);
}

/* The JSON gathers in memory, so that a run that is cut short leaves an earlier file as it was. */
static void write_file(const char *path, const char *mode, const char *text)
{
    FILE *file = fopen(path, mode);
    if (!file || fputs(text, file) == EOF || fclose(file) != 0)
        cannot_write(path);
}

int main(int argc, char **argv)
{
    heap_prepare();
    struct options options = options_parse(argc, argv);
    lineup_check(&options);
    if (options.json)
        write_file(options.json, "a", "");

    char *json = NULL;
    size_t json_size;
    struct progress progress = {&options, or_exit(open_memstream(&json, &json_size)), 0, false};
    json_begin(progress.json);
    for (size_t i = 0; i < row_count; i++)
        if (options_select(&options, &rows[i]))
            run_row(&progress, &rows[i]);
    json_end(progress.json);
    fclose(progress.json);

    if (progress.measured == 0 && !progress.disagreed)
        usage_error("none of these rows can use that element size");
    if (options.json)
        write_file(options.json, "w", json);
    free(json);
    return progress.disagreed ? EXIT_FAILURE : EXIT_SUCCESS;
}
