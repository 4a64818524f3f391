/* Races pfarray's map against the same table on a plain array, and against a peer. */
#include "collections/contender.h"
#include "shim/shim.h"

#include <dlfcn.h>
#include <err.h>
#include <stdbool.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

static const char usage[] =
    "Usage: pfa-bench-collections KEYS ROUNDS [PEER.so [ROW]]\n"
    "Times maps of KEYS keys, from 1,000 to 100,000,000, ROUNDS times. ROW selects the rows\n"
    "whose names contain it.\n";

#define LOOP(name) offsetof(struct contender, name)

/* Steps are counted in thousandths of KEYS. */
struct row {
    const char *name;
    size_t loop;
    size_t filled, aged; /* beforehand: plain inserts up to the one, keeping ones up to the other */
    size_t first, end;   /* on the clock */
    size_t interval, keep;
    bool reserved, reads_only;
};

static const struct row rows[] = {
    {"find", LOOP(find), 1000, .end = 1000, .reads_only = true},
    {"find, absent", LOOP(find), 1000, .first = 1000, .end = 2000, .reads_only = true},
    {"insert, from empty", LOOP(insert), .end = 1000},
    {"insert, reserved", LOOP(insert), .end = 1000, .reserved = true},
    {"remove", LOOP(remove), 1000, .first = 500, .end = 1000},
    {"insert, last 8 versions kept", LOOP(insert_keeping), .end = 1000, .interval = 1, .keep = 8},
    {"insert, 8 snapshots 1,024 apart", LOOP(insert_keeping), .end = 1000, .interval = 1024,
     .keep = 8},
    {"insert, every version kept", LOOP(insert_keeping), 950, .first = 950, .end = 1000,
     .interval = 1, .keep = SIZE_MAX},
    {"insert and backtrack", LOOP(retry), 1000, .first = 1000, .end = 1200},
    {"find, in an old version", LOOP(find_old), 900, 1000, .end = 900, .interval = SIZE_MAX,
     .keep = 1, .reads_only = true},
    {"insert, into an old version", LOOP(branch), 900, 1000, .interval = SIZE_MAX, .keep = 1,
     .reads_only = true},
};

struct runner {
    const struct contender *contender;
    struct row row; /* in steps */
    size_t keys;
    void *state;
    uint64_t answer;
};

static loop_fn *loop_of(const struct contender *contender, const struct row *row)
{
    return contender ? *(loop_fn *const *)(const void *)((const char *)contender + row->loop)
                     : NULL;
}

static void prepare(void *context)
{
    struct runner *runner = context;
    const struct row *row = &runner->row;
    if (runner->state && row->reads_only)
        return;
    if (runner->state)
        runner->contender->close(runner->state);
    runner->state =
        runner->contender->open(row->reserved ? runner->keys : 0, row->interval, row->keep);
    runner->contender->insert(runner->state, 0, row->filled);
    if (row->aged)
        runner->contender->insert_keeping(runner->state, row->filled, row->aged);
}

static void run(void *context)
{
    struct runner *runner = context;
    runner->answer =
        loop_of(runner->contender, &runner->row)(runner->state, runner->row.first, runner->row.end);
}

/* A row with no steps is so slow that it gets ten. */
static struct row in_steps(struct row row, size_t keys)
{
    row.filled = row.filled * keys / 1000;
    row.aged = row.aged * keys / 1000;
    row.first = row.end ? row.first * keys / 1000 : keys;
    row.end = row.end ? row.end * keys / 1000 : keys + 10;
    row.keep = row.keep == SIZE_MAX ? row.end - row.first : row.keep;
    return row;
}

/* The others may be NULL. */
static void print_row(const char *name, const struct bench_entry *ours,
                      const struct bench_entry *plain, const struct bench_entry *peer)
{
    printf("%-32s %10.1f", name, bench_time(ours).median);
    if (plain)
        printf(" %8.1f %13.2f", bench_time(plain).median, bench_ratio(ours, plain).median);
    else
        printf(" %8s %13s", "", "");
    if (peer)
        printf(" %8.1f %12.3g", bench_time(peer).median, bench_ratio(peer, ours).median);
    printf("\n");
    fflush(stdout);
}

static void race_maps(const struct row *row, size_t keys, size_t rounds,
                      const struct contender *peer)
{
    const struct contender *contenders[] = {&pfarray_map, &plain_map, peer};
    struct runner runners[3];
    struct bench_entry entries[3], *entry_of[3] = {NULL};
    struct row steps = in_steps(*row, keys);
    size_t count = 0;
    for (size_t k = 0; k < 3; k++) {
        if (!loop_of(contenders[k], row))
            continue;
        runners[count] = (struct runner){.contender = contenders[k], .row = steps, .keys = keys};
        entries[count] = (struct bench_entry){.prepare = prepare,
                                              .run = run,
                                              .context = &runners[count],
                                              .operations = steps.end - steps.first};
        entry_of[k] = &entries[count++];
    }
    bench_race(entries, count, rounds);
    for (size_t k = 0; k < count; k++) {
        if (runners[k].answer != runners[0].answer)
            errx(EXIT_FAILURE, "%s: the contenders' answers differ", row->name);
        runners[k].contender->close(runners[k].state);
    }
    print_row(row->name, entry_of[0], entry_of[1], entry_of[2]);
}

struct unions {
    uint64_t (*fn)(size_t count);
    size_t count;
    uint64_t answer;
};

static void run_unions(void *context)
{
    struct unions *unions = context;
    unions->answer = unions->fn(unions->count);
}

static void race_unions(size_t count, size_t rounds)
{
    struct unions ours = {pfarray_unions, count, 0}, plain = {plain_unions, count, 0};
    struct bench_entry entries[] = {{.run = run_unions, .context = &ours, .operations = count},
                                    {.run = run_unions, .context = &plain, .operations = count}};
    bench_race(entries, 2, rounds);
    if (ours.answer != plain.answer)
        errx(EXIT_FAILURE, "unite: the contenders' answers differ");
    print_row("unite", &entries[0], &entries[1], NULL);
}

static const struct contender *load_peer(const char *path)
{
    void *library = dlopen(path, RTLD_NOW);
    const struct contender *peer = library ? dlsym(library, "peer_map") : NULL;
    if (!peer)
        errx(EXIT_FAILURE, "%s", dlerror());
    return peer;
}

static size_t number_in(const char *text, size_t least, size_t most)
{
    char *end = NULL;
    size_t number = strtoull(text, &end, 10);
    return *end == '\0' && number >= least && number <= most ? number : 0;
}

int main(int argc, char **argv)
{
    size_t keys = argc >= 3 && argc <= 5 ? number_in(argv[1], 1000, 100000000) : 0;
    size_t rounds = keys ? number_in(argv[2], 1, BENCH_MAX_ROUNDS) : 0;
    if (rounds == 0) {
        bool asked = argc == 2 && strcmp(argv[1], "--help") == 0;
        fputs(usage, asked ? stdout : stderr);
        return asked ? 0 : 2;
    }
    const struct contender *peer = argc > 3 && *argv[3] ? load_peer(argv[3]) : NULL;
    const char *wanted = argc > 4 ? argv[4] : "";
    printf("%-32s %10s %8s %13s %8s %12s\n", "ns per operation", "pfarray", "plain",
           "pfarray/plain", "peer", "peer/pfarray");
    for (size_t k = 0; k < sizeof rows / sizeof rows[0]; k++)
        if (strstr(rows[k].name, wanted))
            race_maps(&rows[k], keys, rounds, peer);
    if (strstr("unite", wanted))
        race_unions(keys, rounds);
    return 0;
}
