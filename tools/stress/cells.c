/* The rule for cells: some order of each cell's calls respects time, and has every call see what
 * the write before it left.
 *
 * Linearizability is local, so the history is partitioned by cell. Each part gets a depth-first
 * search over orders, as in Wing and Gong's algorithm, which remembers the positions that it has
 * been in. A position is the calls ordered so far and what the cell then holds. */
#include <stdlib.h>

#include "check.h"

/* With NONE renamed, so that it can index an array. */
struct call {
    uint32_t start, end;
    uint32_t sees, leaves;
};

struct step {
    uint32_t thread;
    uint32_t held; /* before the call */
    bool forced;   /* if this leads nowhere then neither does any other choice */
};

/* A set of positions, by 64-bit hash. A collision could only hide an order, never invent one. */
struct memo {
    uint64_t *slots;
    size_t capacity, count;
};

struct search {
    struct call *calls; /* each thread's in a run */
    uint32_t next[MAX_THREADS], stop[MAX_THREADS];
    uint32_t threads, count;
    uint32_t nothing;            /* stands for NONE */
    uint32_t *readers, *writers; /* for each version, the calls yet to see it and to leave it */
    uint32_t held;
    uint64_t hash; /* of the calls ordered so far */
    struct step *steps;
    uint32_t depth;
    struct memo memo;
};

/* ---- Positions ---- */

/* Returns whether `key` is new. */
static bool memo_place(struct memo *memo, uint64_t key)
{
    size_t at = key >> 1 & (memo->capacity - 1);
    while (memo->slots[at] && memo->slots[at] != key)
        at = (at + 1) & (memo->capacity - 1);
    if (memo->slots[at])
        return false;
    memo->slots[at] = key;
    memo->count++;
    return true;
}

static bool memo_add(struct memo *memo, uint64_t key)
{
    if (memo->count >= memo->capacity / 2) {
        struct memo old = *memo;
        size_t capacity = old.capacity ? 2 * old.capacity : 1024;
        *memo = (struct memo){allocate(capacity, sizeof(uint64_t)), capacity, 0};
        for (size_t at = 0; at < old.capacity; at++)
            if (old.slots[at])
                memo_place(memo, old.slots[at]);
        free(old.slots);
    }
    return memo_place(memo, key | 1);
}

static void advance(struct search *search, uint32_t thread, bool forced)
{
    uint32_t at = search->next[thread]++;
    const struct call *call = &search->calls[at];
    search->steps[search->depth++] = (struct step){thread, search->held, forced};
    search->hash ^= scramble(at + 1);
    search->readers[call->sees]--;
    search->writers[call->leaves]--;
    if (call->leaves != search->nothing)
        search->held = call->leaves;
}

static struct step retreat(struct search *search)
{
    struct step step = search->steps[--search->depth];
    uint32_t at = --search->next[step.thread];
    search->hash ^= scramble(at + 1);
    search->readers[search->calls[at].sees]++;
    search->writers[search->calls[at].leaves]++;
    search->held = step.held;
    return step;
}

/* ---- Choices ---- */

static const struct call *next_call(const struct search *search, uint32_t thread)
{
    return search->next[thread] < search->stop[thread] ? &search->calls[search->next[thread]]
                                                       : NULL;
}

/* No call that starts after this can come next. */
static uint32_t horizon_of(const struct search *search)
{
    uint32_t horizon = NONE;
    for (uint32_t thread = 0; thread < search->threads; thread++)
        if (next_call(search, thread))
            horizon = lesser(horizon, next_call(search, thread)->end);
    return horizon;
}

static uint32_t readers_of(const struct search *search, uint32_t version)
{
    return version == search->nothing ? 0 : search->readers[version];
}

static bool may_come_next(const struct search *search, const struct call *call, uint32_t horizon)
{
    if (!call || call->start > horizon)
        return false;
    bool looks = call->sees != search->nothing;
    if (looks && call->sees != search->held)
        return false;
    /* It must not overwrite for good a version that some other call has yet to see. */
    return call->leaves == search->nothing || readers_of(search, search->held) <= looks ||
           search->writers[search->held] > 0;
}

/* Whether a call that may come next can be moved to the front of any order: it changes nothing, or
 * it replaces a version that no one will see with another. */
static bool is_harmless(const struct search *search, const struct call *call)
{
    return call->leaves == search->nothing ||
           (readers_of(search, search->held) == 0 && readers_of(search, call->leaves) == 0);
}

static uint32_t harmless_choice(const struct search *search)
{
    uint32_t horizon = horizon_of(search);
    for (uint32_t thread = 0; thread < search->threads; thread++) {
        const struct call *call = next_call(search, thread);
        if (may_come_next(search, call, horizon) && is_harmless(search, call))
            return thread;
    }
    return NONE;
}

/* Calls are tried in the order in which they ended, which is usually the right one. */
static uint64_t rank_of(const struct search *search, uint32_t thread)
{
    return (uint64_t)search->calls[search->next[thread]].end * MAX_THREADS + thread + 1;
}

static uint32_t choice_after(const struct search *search, uint64_t tried)
{
    uint32_t horizon = horizon_of(search), best = NONE;
    for (uint32_t thread = 0; thread < search->threads; thread++)
        if (may_come_next(search, next_call(search, thread), horizon) &&
            rank_of(search, thread) > tried &&
            (best == NONE || rank_of(search, thread) < rank_of(search, best)))
            best = thread;
    return best;
}

/* Orders one more call, going back as far as that needs. False when no order is left to try. */
static bool take_step(struct search *search)
{
    uint32_t thread = harmless_choice(search);
    bool forced = thread != NONE;
    if (!forced && memo_add(&search->memo, search->hash ^ scramble(~(uint64_t)search->held)))
        thread = choice_after(search, 0);
    while (thread == NONE && search->depth > 0) {
        struct step step = retreat(search);
        if (!step.forced)
            thread = choice_after(search, rank_of(search, step.thread));
    }
    if (thread != NONE)
        advance(search, thread, forced);
    return thread != NONE;
}

static enum verdict find_order(struct search *search, uint32_t budget)
{
    for (uint32_t spent = 0; search->depth < search->count; spent++) {
        if (spent == budget)
            return UNKNOWN;
        if (!take_step(search))
            return FAIL;
    }
    return PASS;
}

/* ---- Partitioning ---- */

/* `sizes` has the number of calls that each thread made on the cell. */
static void gather(struct search *search, const struct history *history, uint32_t cell,
                   const uint32_t *sizes)
{
    for (uint32_t thread = 0; thread < MAX_THREADS; thread++) {
        search->next[thread] = search->stop[thread] = search->count;
        search->count += sizes[thread];
        if (sizes[thread] > 0)
            search->threads = thread + 1;
    }
    search->calls = allocate(search->count, sizeof(struct call));
    search->steps = allocate(search->count, sizeof(struct step));
    for (uint32_t at = 0; at < history->count; at++) {
        const struct event *event = &history->events[at];
        if (!is_cell_call(event) || event->index != cell)
            continue;
        struct call call = {event->start, event->end, lesser(event->version, search->nothing),
                            lesser(event->other, search->nothing)};
        search->calls[search->stop[event->thread]++] = call;
        search->readers[call.sees]++;
        search->writers[call.leaves]++;
    }
}

static enum verdict check_cell(const struct history *history, uint32_t cell, const uint32_t *sizes,
                               uint32_t budget)
{
    struct search search = {
        .nothing = history->versions,
        .held = history->versions,
        .readers = allocate(history->versions + 1, sizeof(uint32_t)),
        .writers = allocate(history->versions + 1, sizeof(uint32_t)),
    };
    gather(&search, history, cell, sizes);
    enum verdict verdict = find_order(&search, budget);
    free(search.calls);
    free(search.steps);
    free(search.readers);
    free(search.writers);
    free(search.memo.slots);
    return verdict;
}

static struct finding describe(enum verdict verdict, uint32_t cell, uint32_t budget)
{
    struct finding finding =
        verdict == FAIL
            ? failure(RULE_CELLS, NONE, "no order of the calls on cell %u explains them", cell)
            : failure(RULE_CELLS, NONE, "the search on cell %u spent its budget of %u steps", cell,
                      budget);
    finding.verdict = verdict;
    finding.place = cell;
    return finding;
}

struct finding check_cells(const struct history *history, uint32_t budget)
{
    uint32_t sizes[MAX_CELLS][MAX_THREADS] = {{0}};
    bool used[MAX_CELLS] = {false};
    for (uint32_t at = 0; at < history->count; at++) {
        const struct event *event = &history->events[at];
        if (is_cell_call(event)) {
            sizes[event->index][event->thread]++;
            used[event->index] = true;
        }
    }
    struct finding finding = {.verdict = PASS};
    for (uint32_t cell = 0; cell < MAX_CELLS; cell++) {
        enum verdict verdict = used[cell] ? check_cell(history, cell, sizes[cell], budget) : PASS;
        if (verdict > finding.verdict)
            finding = describe(verdict, cell, budget);
    }
    return finding;
}
