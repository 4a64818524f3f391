/* The JSON that docs/benchmarks.md describes. */
#include <string.h>
#include <unistd.h>

#include "output.h"

static void put_string(FILE *file, const char *text)
{
    fputc('"', file);
    for (; *text; text++) {
        if (*text == '"' || *text == '\\' || (unsigned char)*text < ' ')
            fprintf(file, "\\u%04x", (unsigned)*text);
        else
            fputc(*text, file);
    }
    fputc('"', file);
}

static void put_field(FILE *file, const char *before, const char *name, const char *text)
{
    fprintf(file, "%s\"%s\": ", before, name);
    if (text)
        put_string(file, text);
    else
        fputs("null", file);
}

static void put_goal(FILE *file, const char *name, double goal)
{
    if (goal > 0)
        fprintf(file, ", \"%s\": %.6g", name, goal);
    else
        put_field(file, ", ", name, NULL);
}

static void put_summary(FILE *file, const char *name, struct bench_summary summary)
{
    fprintf(file, ", \"%s\": [%.6g, %.6g, %.6g]", name, summary.low, summary.median, summary.high);
}

/* Returns a part of `line`, or NULL if the system does not say. */
static const char *processor_name(char *line, int size)
{
    FILE *file = fopen("/proc/cpuinfo", "r");
    const char *name = NULL;
    while (file && !name && fgets(line, size, file)) {
        line[strcspn(line, "\n")] = '\0';
        if (strncmp(line, "model name", strlen("model name")) == 0)
            name = strstr(line, ": ");
    }
    if (file)
        fclose(file);
    return name ? name + 2 : NULL;
}

void json_begin(FILE *file)
{
    char line[256];
    fprintf(file, "{\"format\": %d", JSON_FORMAT);
    put_field(file, ", ", "pfarray", pfa_version());
#ifdef __clang__
    put_field(file, ", ", "compiler", __VERSION__);
#else
    put_field(file, ", ", "compiler", "gcc " __VERSION__);
#endif
    put_field(file, ", ", "processor", processor_name(line, sizeof line));
    fprintf(file, ", \"cores\": %ld, \"results\": [", sysconf(_SC_NPROCESSORS_ONLN));
}

void json_add(FILE *file, const struct trial *trial, bool is_first)
{
    const struct row *row = trial->row;
    put_field(file, is_first ? "\n {" : ",\n {", "row", row->name);
    put_field(file, ", ", "group", row->group);
    put_field(file, ", ", "title", row->title);
    fprintf(file, ",\n  \"length\": %zu, \"age\": %zu, \"element_size\": %zu", trial->job.length,
            trial->job.age, trial->job.element_size);
    put_field(file, ", ", "unit", row_counts_bytes(row) ? "bytes" : "ns");
    put_field(file, ", ", "baseline", trial->has_baseline ? row->baseline : NULL);
    put_goal(file, "target", row->target);
    put_goal(file, "paper", row->paper);
    fputs(", \"figures\": [", file);
    for (size_t i = 0; i < trial->count; i++) {
        put_field(file, i == 0 ? "\n  {" : ",\n  {", "contender",
                  trial->runners[i].contender->name);
        put_summary(file, "value", trial->runners[i].figure);
        put_summary(file, "ratio", trial->runners[i].ratio);
        fputc('}', file);
    }
    fputs("]}", file);
}

void json_end(FILE *file)
{
    fputs("\n]}\n", file);
}
