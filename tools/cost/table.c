/* The report for people. */
#include "output.h"

#include <inttypes.h>
#include <string.h>
#include <unistd.h>

#include "text.h"

/* With commas. */
struct digits {
    char text[28];
};

static struct digits digits(uint64_t number)
{
    char plain[24];
    struct digits grouped = {{0}};
    char *out = grouped.text;
    int length = snprintf(plain, sizeof plain, "%" PRIu64, number);
    for (int k = 0; k < length; k++) {
        if (k > 0 && (length - k) % 3 == 0)
            *out++ = ',';
        *out++ = plain[k];
    }
    return grouped;
}

static double percent(uint64_t part, uint64_t whole)
{
    return whole ? 100 * (double)part / (double)whole : 0;
}

static void put_line_of_text(FILE *out, const char *text)
{
    put_unicode(out, text, put_visible);
    fputc('\n', out);
}

static void put_tally(FILE *out, const struct tally *tally)
{
    const uint64_t *of = tally->of;
    fprintf(out, "  work         %15s   of which EXTRAWORK %s (%.1f%%)\n", digits(of[WORK]).text,
            digits(of[EXTRA_WORK]).text, percent(of[EXTRA_WORK], of[WORK]));
    fprintf(out, "  span         %15s   with copies on one thread %s\n", digits(of[SPAN]).text,
            digits(of[SERIAL_SPAN]).text);
    fprintf(out, "  parallelism  %15.2f   forks %s\n", parallelism(tally), digits(of[FORKS]).text);
    fprintf(out, "  leaf gets    %15s   interior %s\n", digits(of[LEAF_GETS]).text,
            digits(of[INTERIOR_GETS]).text);
    fprintf(out, "  leaf sets    %15s   interior %s\n", digits(of[LEAF_SETS]).text,
            digits(of[INTERIOR_SETS]).text);
    fprintf(out, "  real copies  %15s   of which rebases %s; rewinds %s\n", digits(of[COPIES]).text,
            digits(of[REBASES]).text, digits(of[REWINDS]).text);
}

static void put_doubts(FILE *out, const struct summary *summary)
{
    size_t unfinished = summary->begun - summary->ended;
    if (summary->working > 1)
        fprintf(out,
                "  inexact: %zu threads or processes did work; the span is the longest one's\n",
                summary->working);
    if (unfinished > 0)
        fprintf(out, "  inexact: threads that did not finish are left out: %zu\n", unfinished);
    if (summary->total.of[INEXACT] && summary->working <= 1 && unfinished == 0)
        fputs("  inexact: a fork's sides wrote a cell or passed a version, or memory ran out\n",
              out);
}

static void put_region(FILE *out, const struct region *region)
{
    fprintf(out, "\nRegion (%s call%s%s): ", digits(region->calls).text,
            region->calls == 1 ? "" : "s", region->tally.of[INEXACT] ? ", inexact" : "");
    put_line_of_text(out, region->name);
    put_tally(out, &region->tally);
}

/* Files under the current folder are named from there. */
static void put_place(FILE *out, struct place place)
{
    char folder[PATH_MAX], text[sizeof place + 8];
    size_t length = getcwd(folder, sizeof folder) ? strlen(folder) : 0;
    if (length > 0 && strncmp(place.file, folder, length) == 0 && place.file[length] == '/')
        memmove(place.file, place.file + length + 1, strlen(place.file + length));
    put_line_of_text(out, pfa_place_describe(&place, text, sizeof text));
}

static void put_site(FILE *out, const struct site *site, uint64_t total_work)
{
    fprintf(out, "  %15s %5.1f%% %11s %11s  ", digits(site->work).text,
            percent(site->work, total_work), digits(site->sets).text, digits(site->copies).text);
    put_unicode(out, site->operation.name, put_visible);
    fputs(" in ", out);
    put_place(out, site->places[0]);
    for (size_t k = 1; k < site->depth; k++) {
        fprintf(out, "%52sfrom ", "");
        put_place(out, site->places[k]);
    }
}

static void put_sites(FILE *out, const struct summary *summary, size_t top)
{
    if (summary->site_count == 0) {
        fputs("\nNo interior sets.\n", out);
        return;
    }
    fprintf(out, "\nInterior sets, dearest first\n  %15s %6s %11s %11s  where\n", "work", "share",
            "sets", "real copies");
    bool lacks_lines = false;
    for (size_t k = 0; k < summary->site_count && k < top; k++) {
        put_site(out, &summary->sites[k], summary->total.of[WORK]);
        lacks_lines |= summary->sites[k].places[0].line == 0;
    }
    if (summary->site_count > top)
        fprintf(out, "  and %zu more: see --top\n", summary->site_count - top);
    if (lacks_lines)
        fputs("  For source lines, compile with -g, and install addr2line (binutils).\n", out);
}

static void put_speedups(FILE *out, const char *title, const struct tally *tally, enum count span)
{
    fprintf(out, "  %-13s", title);
    for (unsigned processors = 1; processors <= MOST_PROCESSORS; processors *= 2)
        fprintf(out, " %6.1f", speedup(tally, span, processors));
    fputc('\n', out);
}

void write_table(FILE *out, const struct summary *summary, size_t top)
{
    fputs("Whole program\n", out);
    put_tally(out, &summary->total);
    put_doubts(out, summary);
    for (size_t k = 0; k < summary->region_count; k++)
        put_region(out, &summary->regions[k]);
    put_sites(out, summary, top);

    fprintf(out, "\nSpeed-up under a greedy scheduler, at least\n  %-13s", "processors");
    for (unsigned processors = 1; processors <= MOST_PROCESSORS; processors *= 2)
        fprintf(out, " %6u", processors);
    fputc('\n', out);
    put_speedups(out, "model", &summary->total, SPAN);
    put_speedups(out, "serial copies", &summary->total, SERIAL_SPAN);
}
