/* The reports for programs: JSON and CSV, which have the same names for the same figures. */
#include "output.h"

#include <inttypes.h>
#include <stdlib.h>
#include <string.h>

#include "support.h"
#include "text.h"

#define DATA_FORMAT 1

/* But for INEXACT, which is not a number. */
static const char *const count_names[INEXACT] = {
    [WORK] = "work",           [SPAN] = "span",
    [LEAF_GETS] = "leaf_gets", [INTERIOR_GETS] = "interior_gets",
    [LEAF_SETS] = "leaf_sets", [INTERIOR_SETS] = "interior_sets",
    [FORKS] = "forks",         [EXTRA_WORK] = "extra_work",
    [COPIES] = "copies",       [REBASES] = "rebases",
    [REWINDS] = "rewinds",     [SERIAL_SPAN] = "serial_span",
};

/* ---- JSON ---- */

static void put_json_ascii(FILE *out, int character)
{
    bool plain = character >= ' ' && character != '"' && character != '\\';
    fprintf(out, plain ? "%c" : "\\u%04x", character);
}

static void put_json_text(FILE *out, const char *key, const char *text)
{
    fprintf(out, "\"%s\": \"", key);
    put_unicode(out, text, put_json_ascii);
    fputs("\", ", out);
}

static void put_json_tally(FILE *out, const struct tally *tally)
{
    for (int count = 0; count < INEXACT; count++)
        fprintf(out, "\"%s\": %" PRIu64 ", ", count_names[count], tally->of[count]);
    fprintf(out, "\"parallelism\": %.6g, \"inexact\": %s", parallelism(tally),
            tally->of[INEXACT] ? "true" : "false");
}

static void put_json_place(FILE *out, const struct place *place)
{
    put_json_text(out, "function", place->function);
    put_json_text(out, "file", place->file);
    fprintf(out, "\"line\": %" PRIu64, place->line);
}

static void put_json_site(FILE *out, const struct site *site)
{
    put_json_text(out, "operation", site->operation.name);
    put_json_place(out, &site->places[0]);
    fprintf(out,
            ", \"interior_sets\": %" PRIu64 ", \"work\": %" PRIu64 ", \"copies\": %" PRIu64
            ", \"rewinds\": %" PRIu64 ", \"callers\": [",
            site->sets, site->work, site->copies, site->rewinds);
    for (size_t k = 1; k < site->depth; k++) {
        fputs(k > 1 ? ", {" : "{", out);
        put_json_place(out, &site->places[k]);
        fputc('}', out);
    }
    fputc(']', out);
}

static void begin_json_item(FILE *out, bool is_first)
{
    fputs(is_first ? "\n    {" : ",\n    {", out);
}

void write_json(FILE *out, const struct summary *summary, size_t top)
{
    fprintf(out, "{\n  \"format\": %d,\n  \"threads\": %zu,\n  \"unfinished_threads\": %zu,\n",
            DATA_FORMAT, summary->working, summary->begun - summary->ended);
    fputs("  \"total\": {", out);
    put_json_tally(out, &summary->total);
    fputs("},\n  \"regions\": [", out);
    for (size_t k = 0; k < summary->region_count; k++) {
        begin_json_item(out, k == 0);
        put_json_text(out, "name", summary->regions[k].name);
        fprintf(out, "\"calls\": %" PRIu64 ", ", summary->regions[k].calls);
        put_json_tally(out, &summary->regions[k].tally);
        fputc('}', out);
    }
    fputs("\n  ],\n  \"sites\": [", out);
    for (size_t k = 0; k < summary->site_count && k < top; k++) {
        begin_json_item(out, k == 0);
        put_json_site(out, &summary->sites[k]);
        fputc('}', out);
    }
    fputs("\n  ],\n  \"speedups\": [", out);
    for (unsigned processors = 1; processors <= MOST_PROCESSORS; processors *= 2) {
        begin_json_item(out, processors == 1);
        fprintf(out, "\"processors\": %u, \"speedup\": %.6g, \"serial_speedup\": %.6g}", processors,
                speedup(&summary->total, SPAN, processors),
                speedup(&summary->total, SERIAL_SPAN, processors));
    }
    fputs("\n  ]\n}\n", out);
}

/* ---- CSV ----
 * One table, whose rows are of four kinds. Each leaves empty the columns that are not its own. */

enum { NAME_COLUMNS = 6, TALLY_COLUMNS = INEXACT + 2, SPEEDUP_COLUMNS = 3 };

static void skip_columns(FILE *out, int count)
{
    while (count-- > 0)
        fputc(',', out);
}

static void begin_row(FILE *out, const char *kind)
{
    fprintf(out, "\n%d,%s", DATA_FORMAT, kind);
}

static void put_csv_ascii(FILE *out, int character)
{
    if (character == '"')
        fputc('"', out);
    fputc(character, out);
}

/* An apostrophe keeps a spreadsheet from taking the text for a formula. */
static void put_csv_text(FILE *out, const char *text)
{
    char first = text[strspn(text, " ")];
    fputs(first && strchr("=+-@\t\r\n", first) ? ",\"'" : ",\"", out);
    put_unicode(out, text, put_csv_ascii);
    fputc('"', out);
}

static void put_csv_tally(FILE *out, const struct tally *tally)
{
    for (int count = 0; count < INEXACT; count++)
        fprintf(out, ",%" PRIu64, tally->of[count]);
    fprintf(out, ",%.6g,%d", parallelism(tally), tally->of[INEXACT] != 0);
    skip_columns(out, SPEEDUP_COLUMNS);
}

static void put_csv_callers(FILE *out, const struct site *site)
{
    char *all = NULL, one[sizeof(struct place) + 8];
    size_t size = 0;
    FILE *text = needed(open_memstream(&all, &size));
    for (size_t k = 1; k < site->depth; k++)
        fprintf(text, "%s%s", k > 1 ? " < " : "",
                pfa_place_describe(&site->places[k], one, sizeof one));
    fclose(text);
    put_csv_text(out, needed(all));
    free(all);
}

static void put_csv_site(FILE *out, const struct site *site)
{
    begin_row(out, "site");
    put_csv_text(out, site->places[0].function);
    put_csv_text(out, site->places[0].file);
    fprintf(out, ",%" PRIu64, site->places[0].line);
    put_csv_text(out, site->operation.name);
    put_csv_callers(out, site);
    skip_columns(out, 1);
    const uint64_t *known[TALLY_COLUMNS] = {[WORK] = &site->work,
                                            [INTERIOR_SETS] = &site->sets,
                                            [COPIES] = &site->copies,
                                            [REWINDS] = &site->rewinds};
    for (int column = 0; column < TALLY_COLUMNS; column++) {
        fputc(',', out);
        if (known[column])
            fprintf(out, "%" PRIu64, *known[column]);
    }
    skip_columns(out, SPEEDUP_COLUMNS);
}

void write_csv(FILE *out, const struct summary *summary, size_t top)
{
    fputs("format,kind,name,file,line,operation,callers,calls", out);
    for (int count = 0; count < INEXACT; count++)
        fprintf(out, ",%s", count_names[count]);
    fputs(",parallelism,inexact,processors,speedup,serial_speedup", out);

    begin_row(out, "total");
    skip_columns(out, NAME_COLUMNS);
    put_csv_tally(out, &summary->total);
    for (size_t k = 0; k < summary->region_count; k++) {
        begin_row(out, "region");
        put_csv_text(out, summary->regions[k].name);
        skip_columns(out, NAME_COLUMNS - 2);
        fprintf(out, ",%" PRIu64, summary->regions[k].calls);
        put_csv_tally(out, &summary->regions[k].tally);
    }
    for (size_t k = 0; k < summary->site_count && k < top; k++)
        put_csv_site(out, &summary->sites[k]);
    for (unsigned processors = 1; processors <= MOST_PROCESSORS; processors *= 2) {
        begin_row(out, "speedup");
        skip_columns(out, NAME_COLUMNS + TALLY_COLUMNS);
        fprintf(out, ",%u,%.6g,%.6g", processors, speedup(&summary->total, SPAN, processors),
                speedup(&summary->total, SERIAL_SPAN, processors));
    }
    fputc('\n', out);
}
