/* The exhaustive search is depth first and keeps no states: each run follows the last one's path up
 * to its last choice that has an alternative left.
 *
 * A random run first draws a temperament from its seed, because no one rate of switching or of
 * staleness finds every fault. It may also single out some lines of the source, so that the same
 * window opens every time that it is reached, and one thread, to run far slower than the rest. */
#include "engine/search.h"

#include <inttypes.h>
#include <stdlib.h>

#include "engine/heap.h"
#include "engine/report.h"
#include "explore.h"

#define MAX_PATH ((size_t)1 << 16)

/* Stores become visible in the end, so a random run's stale choices are bounded too. */
#define RANDOM_STALE 400

struct branch {
    unsigned position; /* among all the run's choices */
    unsigned taken, count;
};

/* Which write a stale operation goes back to. Creeping sees every write, one load at a time. */
enum staleness { ANY, OLDEST, CREEPING, OLDEST_OR_CREEPING };

/* Rates are out of 256. */
struct temperament {
    unsigned rate[CHOICE_KINDS];
    unsigned marked_rate[CHOICE_KINDS];  /* the rate at a line that is singled out */
    unsigned marked_share[CHOICE_KINDS]; /* the share of lines that are */
    enum staleness staleness;
    unsigned slow_thread; /* preempted at most steps; often no thread has this number */
};

static enum { EXHAUSTIVE, RANDOM, REPLAY } mode;
static struct bounds bounds;
static unsigned allowance[CHOICE_KINDS], position;

static struct branch *path;
static size_t path_length, followed;

static uint64_t seed, generator;
static struct temperament temperament;

static void start_run(void)
{
    if (!path)
        path = reserve(MAX_PATH * sizeof *path);
    allowance[CHOICE_FREE] = UINT32_MAX;
    allowance[CHOICE_PREEMPT] = bounds.preemptions;
    allowance[CHOICE_STALE] = bounds.stale;
    allowance[CHOICE_FREEZE] = bounds.freezes;
    position = 0;
    followed = 0;
}

/* ---- Exhaustively ---- */

void search_exhaustively(struct bounds wanted)
{
    mode = EXHAUSTIVE;
    bounds = wanted;
    path_length = 0;
    start_run();
}

bool search_advance(void)
{
    if (followed < path_length)
        report_fatal("a scenario ended sooner than before on the same choices");
    while (path_length > 0 && ++path[path_length - 1].taken == path[path_length - 1].count)
        path_length--;
    start_run();
    return path_length > 0;
}

static unsigned choose_in_turn(unsigned count)
{
    if (followed == MAX_PATH)
        explore_fail("the run makes more than %zu choices", MAX_PATH);
    if (followed == path_length)
        path[path_length++] = (struct branch){position, 0, count};
    const struct branch *branch = &path[followed++];
    if (branch->position != position || branch->count != count)
        report_fatal("a scenario behaved differently than before on the same choices");
    return branch->taken;
}

/* ---- Again ---- */

/* A path is "POSITION:CHOICE," for each choice other than 0, and then a full stop. */
bool search_replay(const char *text)
{
    mode = REPLAY;
    bounds = (struct bounds){UINT32_MAX, UINT32_MAX, UINT32_MAX};
    start_run();
    for (path_length = 0; *text != '.' && path_length < MAX_PATH; path_length++) {
        char *end = NULL;
        path[path_length].position = (unsigned)strtoul(text, &end, 10);
        if (end == text || *end != ':')
            return false;
        path[path_length].taken = (unsigned)strtoul(end + 1, &end, 10);
        if (*end != ',')
            return false;
        text = end + 1;
    }
    return text[0] == '.' && text[1] == '\0';
}

static unsigned choose_as_before(unsigned count)
{
    if (followed == path_length || path[followed].position != position)
        return 0;
    if (path[followed].taken >= count)
        report_fatal("the path is for another scenario, or another build");
    return path[followed++].taken;
}

void search_print_replay(FILE *out)
{
    if (mode == RANDOM) {
        fprintf(out, "--seed %" PRIu64 " --runs 1", seed);
        return;
    }
    fprintf(out, "--path ");
    for (size_t k = 0; k < followed; k++)
        if (path[k].taken)
            fprintf(out, "%u:%u,", path[k].position, path[k].taken);
    fprintf(out, ".");
}

/* ---- Randomly ---- */

static uint64_t scramble(uint64_t bits)
{
    bits = (bits ^ bits >> 30) * 0xBF58476D1CE4E5B9U;
    bits = (bits ^ bits >> 27) * 0x94D049BB133111EBU;
    return bits ^ bits >> 31;
}

static unsigned below(unsigned count)
{
    generator += 0x9E3779B97F4A7C15U;
    return (unsigned)((scramble(generator) >> 32) * count >> 32);
}

static unsigned one_of(unsigned a, unsigned b, unsigned c, unsigned d)
{
    return (const unsigned[]){a, b, c, d}[below(4)];
}

void search_randomly(uint64_t run_seed)
{
    mode = RANDOM;
    seed = run_seed;
    generator = scramble(seed);
    bounds = (struct bounds){.preemptions = UINT32_MAX, .stale = RANDOM_STALE, .freezes = 1};
    start_run();
    temperament.rate[CHOICE_PREEMPT] = one_of(2, 8, 24, 96);
    temperament.marked_rate[CHOICE_PREEMPT] = one_of(64, 128, 224, 256);
    temperament.marked_share[CHOICE_PREEMPT] = one_of(0, 16, 32, 64);
    temperament.rate[CHOICE_STALE] = one_of(0, 16, 96, below(2) ? 208 : 256);
    temperament.marked_rate[CHOICE_STALE] = temperament.rate[CHOICE_STALE] > 128 ? 0 : 256;
    temperament.marked_share[CHOICE_STALE] = one_of(0, 32, 64, 128);
    temperament.rate[CHOICE_SPURIOUS] = one_of(0, 0, 0, 64);
    temperament.rate[CHOICE_FREEZE] = one_of(0, 0, 0, 4);
    temperament.slow_thread = below(8);
    temperament.staleness = one_of(ANY, OLDEST, CREEPING, OLDEST_OR_CREEPING);
}

static unsigned choose_by_chance(enum choice kind, unsigned count, unsigned line)
{
    if (kind == CHOICE_FREE)
        return below(count);
    uint64_t mark = scramble(seed << 24 ^ (uint64_t)kind << 20 ^ line) % 256;
    bool marked = mark < temperament.marked_share[kind];
    bool slow = kind == CHOICE_PREEMPT && explore_self() == temperament.slow_thread;
    if (below(256) >= (slow ? 208 : (marked ? temperament.marked_rate : temperament.rate)[kind]))
        return 0;
    if (kind != CHOICE_STALE || temperament.staleness == ANY)
        return 1 + below(count - 1);
    bool creeps =
        temperament.staleness == OLDEST_OR_CREEPING ? below(2) : temperament.staleness == CREEPING;
    return count - 1 - creeps;
}

/* ---- Choosing ---- */

unsigned search_choose(enum choice kind, unsigned count, unsigned line)
{
    unsigned *left = &allowance[kind == CHOICE_SPURIOUS ? CHOICE_STALE : kind];
    position++;
    if (count < 2 || *left == 0)
        return 0;
    unsigned choice = mode == RANDOM   ? choose_by_chance(kind, count, line)
                      : mode == REPLAY ? choose_as_before(count)
                                       : choose_in_turn(count);
    *left -= choice != 0;
    return choice;
}

unsigned explore_pick(unsigned count)
{
    return search_choose(CHOICE_FREE, count, 0);
}
