/* The table for people: a line for each trial, and one more for each further contender. */
#include "output.h"

struct text {
    char chars[32];
};

static struct text figure_text(const struct row *row, double figure)
{
    const char *unit = row_counts_bytes(row) ? "B " : "ns";
    if (!row_counts_bytes(row) && figure >= 1e4) {
        unit = figure >= 1e7 ? "ms" : "us";
        figure /= figure >= 1e7 ? 1e6 : 1e3;
    }
    struct text text;
    snprintf(text.chars, sizeof text.chars, "%.*f %s", (figure < 100) + (figure < 10), figure,
             unit);
    return text;
}

static struct text ratio_text(double ratio)
{
    struct text text;
    if (ratio > 0 && ratio < 0.4)
        snprintf(text.chars, sizeof text.chars, "1/%.*f", ratio > 0.01, 1 / ratio);
    else
        snprintf(text.chars, sizeof text.chars, "%.*f", (ratio < 100) + (ratio < 10), ratio);
    return text;
}

static void print_rival(const struct row *row, const struct runner *rival)
{
    double spread = rival->ratio.high - rival->ratio.low;
    printf("  %-9s %10s %8s %4.0f%%", rival->contender->name,
           figure_text(row, rival->figure.median).chars, ratio_text(rival->ratio.median).chars,
           spread > 0 ? 100 * spread / rival->ratio.median : 0);
}

static void print_goal(const struct trial *trial)
{
    const struct row *row = trial->row;
    if (trial->job.element_size != sizeof(int32_t))
        return;
    if (row->target > 0 && row_counts_bytes(row))
        printf("%39s%-7.0f %s", "", row->target,
               trial->runners[0].figure.median <= row->target ? "met" : "MISSED");
    else if (row->target > 0 && trial->has_baseline)
        printf("  %-7s %s", ratio_text(row->target).chars,
               trial->runners[1].ratio.median <= row->target ? "met" : "MISSED");
    else if (row->paper > 0 && trial->has_baseline)
        printf("  %-7s in the paper", ratio_text(row->paper).chars);
}

void table_begin(void)
{
    printf("%-20s %9s %9s %4s %10s  %-9s %10s %8s %5s  %s\n", "row", "length", "age", "size",
           "pfarray", "against", "", "ratio", "IQR", "target");
}

void table_add(const struct trial *trial)
{
    const struct row *row = trial->row;
    printf("%-20s %9zu %9zu %4zu %10s", row->name, trial->job.length, trial->job.age,
           trial->job.element_size, figure_text(row, trial->runners[0].figure.median).chars);
    size_t next = 1;
    if (!row_counts_bytes(row) && trial->count > 1)
        print_rival(row, &trial->runners[next++]);
    print_goal(trial);
    for (; next < trial->count; next++) {
        printf("\n%56s", "");
        print_rival(row, &trial->runners[next]);
    }
    putchar('\n');
    fflush(stdout);
}
