/* Times the sequential algorithm against all of the pool's threads, taking turns.
 *
 *     pfa-bench-sheet [ROUNDS [LOOP]...]
 *
 * It also measures the larger workbooks in $PFA_DATA/sheets.
 * Each time covers marking, evaluating and committing, and is the median of the rounds. */
#include "common/progress.h"
#include "files/read.h"
#include "sheet/fixture.h"

#include <glob.h>
#include <stdio.h>

enum { MAX_ROUNDS = 99, TREE_DEPTH = 17, LEAVES = 1 << TREE_DEPTH };

static long loop_count;

/* A cell of a topology takes time, and has a value that depends on all that it reads. */
static void fill_slow(struct builder *builder, const char *range, const char *reads)
{
    char text[100];
    snprintf(text, sizeof text, "=LOOP(%ld)+%s", loop_count, reads);
    fill(builder, range, text);
}

/* Both trees are numbered as heaps, down a column. T!A1 is the root of every topology. */
static void fill_node(struct builder *builder, int node, int first, int last)
{
    char name[20], reads[40];
    snprintf(name, sizeof name, "A%d", node);
    snprintf(reads, sizeof reads, first == last ? "A%d" : "A%d+A%d", first, last);
    fill_slow(builder, name, first ? reads : "T!$A$1");
}

static void binary_join(struct builder *builder)
{
    for (int node = 1; node < 2 * LEAVES; node++)
        fill_node(builder, node, node < LEAVES ? 2 * node : 0, 2 * node + 1);
}

static void binary_tree(struct builder *builder)
{
    for (int node = 1; node < 2 * LEAVES; node++)
        fill_node(builder, node, node / 2, node / 2);
}

/* 300 chains of 1,000. */
static void fork_only(struct builder *builder)
{
    fill_slow(builder, "A1:KN1", "T!$A$1");
    fill_slow(builder, "A2:KN1000", "A1");
}

static void fork_join(struct builder *builder)
{
    fork_only(builder);
    fill_slow(builder, "A1001", "SUM(A1000:KN1000)");
}

static void map(struct builder *builder)
{
    fill_slow(builder, "A1:KN1000", "T!$A$1");
}

/* Each cell reads the one above and the one to its left. */
static void prefix(struct builder *builder)
{
    fill_slow(builder, "A1", "T!$A$1");
    fill_slow(builder, "B1:KN1", "A1");
    fill_slow(builder, "A2:A1000", "A1");
    fill_slow(builder, "B2:KN1000", "(A2+B1)/2");
}

/* The rest are ordinary formulas, in the manner of real workbooks. */
static void statistics(struct builder *builder)
{
    fill(builder, "A1:B30200", "=T!$A$1+SIN(ROW()*COLUMN())");
    fill(builder, "C1:D30000", "=AVERAGE(A1:A200)");
    fill(builder, "E1:F30000", "=MAX(A1:A200)-MIN(A1:A200)");
    fill(builder, "G1:G30000", "=SLOPE(A1:A200,B1:B200)");
}

static void ledger(struct builder *builder)
{
    fill(builder, "A1:A50000", "=MOD(ROW()*7+T!$A$1,100)");
    fill(builder, "B1:B50000", "=VLOOKUP(A1,T!$B$1:$C$100,2,FALSE)");
    fill(builder, "C1:C50000", "=ROUND(A1*B1*1.2,2)");
    fill(builder, "D1:D50000", "=IF(C1>50,\"large\",\"small\")&A1");
    fill(builder, "E1:E50000", "=PMT(0.01,12+A1,C1)");
    fill(builder, "F2:F50000", "=F1+C2");
    fill(builder, "T!B1:C100", "=ROW()-1");
}

/* Nothing here can run in parallel, so this shows what threads cost. */
static void chain(struct builder *builder)
{
    fill(builder, "A1:A150000", "=B1*2");
    fill(builder, "B1", "=T!A1");
    fill(builder, "B2:B150000", "=A1/2+1");
}

static int compare_times(const void *a, const void *b)
{
    return (*(const double *)a > *(const double *)b) - (*(const double *)a < *(const double *)b);
}

static void count_difference(struct cell before, struct cell after, void *count)
{
    (void)before, (void)after;
    ++*(size_t *)count;
}

/* A minimal recalculation if there is a support graph, and else a full one. */
static void race(struct book *book, store base, const struct support *support, int rounds)
{
    double times[2][MAX_ROUNDS];
    const struct cell edit = {address_of(1, 0, 0), number(2), NULL};
    size_t differences = 0, evaluated = 0;
    for (int round = 0; round < rounds; round++) {
        store results[2];
        for (int side = 0; side < 2; side++) {
            struct recalc recalc = {book, side ? (uint32_t)pfa_pool_size() : 1, .sharing = BRANCH};
            double start = seconds_now();
            results[side] = support ? recalculate_edits(&recalc, support, base, &edit, 1)
                                    : recalculate_all(&recalc, base);
            times[side][round] = seconds_now() - start;
            evaluated = recalc.evaluated;
        }
        store_diff(results[0], 0, results[1], 0, count_difference, &differences);
        pfa_release(results[0]);
        pfa_release(results[1]);
    }
    if (differences > 0) {
        fputs("the parallel values differ from the sequential ones\n", stderr);
        exit(1);
    }
    for (int side = 0; side < 2; side++)
        qsort(times[side], (size_t)rounds, sizeof(double), compare_times);
    double alone = times[0][rounds / 2], together = times[1][rounds / 2];
    printf("  %9zu %8.2f %8.2f %5.2f x", evaluated, alone * 1e3, together * 1e3, alone / together);
}

static void measure(const char *name, void make(struct builder *), int rounds)
{
    struct builder builder = new_workbook();
    fill(&builder, "T!A1", "1");
    make(&builder);
    store base = calculated(&builder, (uint32_t)pfa_pool_size());
    struct support *support = support_new(base);
    printf("%-20s", name);
    race(builder.book, base, support, rounds);
    race(builder.book, base, NULL, rounds);
    putchar('\n');
    fflush(stdout);
    support_free(support);
    pfa_release(base);
    book_free(builder.book);
}

static void measure_topologies(long loop, int rounds)
{
    printf("LOOP(%ld) in each cell\n", loop_count = loop);
    measure("binary join", binary_join, rounds);
    measure("binary tree", binary_tree, rounds);
    measure("fork", fork_only, rounds);
    measure("fork-join", fork_join, rounds);
    measure("map", map, rounds);
    measure("prefix", prefix, rounds);
}

static void measure_file(const char *path)
{
    struct workbook w;
    struct problem problem = {0};
    if (!read_workbook(path, (struct read_options){0}, &w, &problem)) {
        fprintf(stderr, "%s\n", problem.text);
        exit(1);
    }
    struct recalc recalc = {.book = w.book, .threads = 1};
    pfa_release(recalculate_all(&recalc, w.cells));
    if (recalc.evaluated >= 1000) {
        printf("%-57s", strrchr(path, '/') + 1);
        race(w.book, w.cells, NULL, MAX_ROUNDS);
        putchar('\n');
    }
    workbook_free(&w);
}

static void measure_files(const char *data)
{
    struct buffer pattern = {0};
    glob_t found = {0};
    buffer_printf(&pattern, "%s/sheets/*", data ? data : "$PFA_DATA");
    if (glob(buffer_string(&pattern), 0, NULL, &found) != 0)
        printf("skipping the real workbooks: there is no %s\n", pattern.bytes);
    for (size_t i = 0; i < found.gl_pathc; i++)
        measure_file(found.gl_pathv[i]);
    globfree(&found);
    free(pattern.bytes);
}

int main(int count, char **words)
{
    long rounds = count > 1 ? strtol(words[1], NULL, 10) : 3;
    if (rounds < 1 || rounds > MAX_ROUNDS) {
        fputs("Usage: pfa-bench-sheet [ROUNDS [LOOP]...]\n", stderr);
        return 2;
    }
    printf("Minimal, then full: formulas, ms on 1 thread, ms on %zu, speed-up\n", pfa_pool_size());
    measure_files(getenv("PFA_DATA"));
    measure("statistics", statistics, (int)rounds);
    measure("ledger", ledger, (int)rounds);
    measure("chain", chain, (int)rounds);
    for (int i = 2; i < count; i++)
        measure_topologies(strtol(words[i], NULL, 10), (int)rounds);
    if (count <= 2) {
        measure_topologies(3000, (int)rounds);
        measure_topologies(0, (int)rounds);
    }
    return 0;
}
