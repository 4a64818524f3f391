/* For values and leaves the checker has named the calls that conflict, and it remains to show how
 * their versions are related. For a cell no call is named, so calls are removed for as long as the
 * rest still has no order. */
#include "shrink.h"

#include <stdlib.h>
#include <string.h>

enum mark { UNSEEN, PASSED_THROUGH, SHOWN };

struct excerpt {
    struct lineage lineage;
    const struct event *events;
    bool *kept;     /* for each event */
    uint8_t *marks; /* for each version */
    struct history out;
};

/* ---- Excerpts ---- */

static struct event *keep(struct excerpt *excerpt, uint32_t at)
{
    struct event *copy = &excerpt->out.events[excerpt->out.count];
    if (at != NONE && !excerpt->kept[at]) {
        excerpt->kept[at] = true;
        *copy = excerpt->events[at];
        excerpt->out.count++;
    }
    return copy;
}

/* Shows `version`, and the point where its ancestry meets what is shown already, or else begins. */
static void trace(struct excerpt *excerpt, uint32_t version)
{
    if (version == NONE)
        return;
    uint32_t above = version;
    while (excerpt->marks[above] == UNSEEN && parent_of(&excerpt->lineage, above) != NONE) {
        excerpt->marks[above] = PASSED_THROUGH;
        above = parent_of(&excerpt->lineage, above);
    }
    excerpt->marks[version] = excerpt->marks[above] = SHOWN;
}

static void keep_traced(struct excerpt *excerpt, uint32_t at)
{
    if (at == NONE)
        return;
    keep(excerpt, at);
    trace(excerpt, excerpt->events[at].version);
    trace(excerpt, excerpt->events[at].other);
}

/* Joins `version` to its nearest ancestor that is shown, by one event. */
static void bridge(struct excerpt *excerpt, uint32_t version)
{
    struct event *link = keep(excerpt, excerpt->lineage.maker[version]);
    if (link->op == OP_MAKE ||
        (excerpt->marks[link->version] == SHOWN && link->op != OP_POP && link->op != OP_WRITE))
        return;
    uint32_t calls = link->op == OP_SKIP ? link->count : 1;
    bool stayed = keeps_storage(link);
    while (excerpt->marks[link->version] != SHOWN) {
        const struct event *maker = &excerpt->events[excerpt->lineage.maker[link->version]];
        calls += maker->op == OP_SKIP ? maker->count : 1;
        stayed &= keeps_storage(maker);
        link->version = maker->version;
    }
    link->op = OP_SKIP;
    link->count = calls;
    link->outcome = stayed ? STAYED : BRANCHED;
}

/* Bridges every version that is shown, except `top`. */
static void bridge_all(struct excerpt *excerpt, uint32_t top)
{
    for (uint32_t version = 0; version < excerpt->out.versions; version++) {
        uint32_t maker = excerpt->lineage.maker[version];
        if (excerpt->marks[version] == SHOWN && version != top && maker != NONE &&
            !excerpt->kept[maker])
            bridge(excerpt, version);
    }
}

/* ---- Values ---- */

static void keep_data(struct excerpt *excerpt, struct event *event, uint32_t from, uint32_t words)
{
    excerpt->out.data = allocate(words + 1, sizeof(uint32_t));
    if (words > 0)
        memcpy(excerpt->out.data, &excerpt->lineage.history->data[from], words * sizeof(uint32_t));
    event->data = 0;
}

/* Leaves only what a read or a diff said about `index`, or everything if that is NONE. */
static void narrow(struct excerpt *excerpt, struct event *event, uint32_t index)
{
    uint32_t width = event->op == OP_READ ? 1 : DIFFERENCE_WORDS, first = 0;
    if (index != NONE && event->op == OP_READ) {
        first = index - event->index;
        event->count = 1;
        event->index = index;
    } else if (index != NONE) {
        while (first < event->count &&
               difference_at(excerpt->lineage.history, event, first).index != index)
            first++;
        event->op = OP_DIFF_AT;
        event->count = first < event->count;
        event->index = index;
    }
    keep_data(excerpt, event, event->data + first * width, event->count * width);
}

/* The write that most likely supplied a wrong value: the last to put it there before `read` ended.
 */
static uint32_t origin_of(const struct history *history, const struct event *read, uint32_t value)
{
    uint32_t origin = NONE;
    for (uint32_t at = 0; at < history->count; at++) {
        const struct event *event = &history->events[at];
        if (event->value == value && read->index - event->index < elements_written(event) &&
            event->start <= read->end &&
            (origin == NONE || event->start >= history->events[origin].start))
            origin = at;
    }
    return origin;
}

static void excerpt_values(struct excerpt *excerpt, const struct finding *finding)
{
    struct event *culprit = &excerpt->out.events[0];
    keep_traced(excerpt, finding->culprit);
    uint32_t seen = culprit->value;
    if (culprit->op == OP_READ || is_diff(culprit)) {
        narrow(excerpt, culprit, finding->place);
        seen = excerpt->out.data[0];
    }
    if (finding->place != NONE) {
        keep_traced(excerpt, source_of(&excerpt->lineage, culprit->version, finding->place));
        keep_traced(excerpt, is_diff(culprit)
                                 ? source_of(&excerpt->lineage, culprit->other, finding->place)
                                 : origin_of(excerpt->lineage.history, culprit, seen));
    }
    bridge_all(excerpt, NONE);
}

/* ---- Leaves ---- */

static void excerpt_leaves(struct excerpt *excerpt, const struct finding *finding)
{
    const struct event *rival = keep(excerpt, finding->rival);
    keep(excerpt, finding->culprit);
    if (finding->place == NONE) {
        keep(excerpt, finding->proof);
        return;
    }
    struct event hold = excerpt->events[finding->proof];
    hold.op = hold.op == OP_RELEASE ? OP_RELEASE : OP_HOLD;
    hold.other = NONE;
    excerpt->out.events[excerpt->out.count++] = hold;
    excerpt->marks[rival->other] = SHOWN;
    trace(excerpt, finding->place);
    bridge_all(excerpt, rival->other);
}

/* ---- Cells ---- */

/* Copies `from` without its calls in [begin, end). Whoever saw a version that one of those left is
 * taken to have seen nothing in particular, so any order of `from` gives an order of the rest. */
static void cut_calls(const struct history *from, uint32_t begin, uint32_t end, struct history *to)
{
    bool *lost = allocate(from->versions, sizeof *lost);
    for (uint32_t at = begin; at < end; at++)
        if (from->events[at].other != NONE)
            lost[from->events[at].other] = true;
    to->count = 0;
    for (uint32_t at = 0; at < from->count; at++) {
        struct event call = from->events[at];
        if (call.version != NONE && lost[call.version])
            call.version = NONE;
        if ((at < begin || at >= end) && (call.version != NONE || call.other != NONE))
            to->events[to->count++] = call;
    }
    free(lost);
}

/* Tries to cut each run of `size` calls. Returns whether any went. */
static bool cut_runs(struct history *calls, uint32_t size, uint32_t budget)
{
    struct history trial = *calls;
    trial.events = allocate(calls->count, sizeof(struct event));
    uint32_t before = calls->count;
    for (uint32_t begin = 0; begin < calls->count;) {
        cut_calls(calls, begin, lesser(begin + size, calls->count), &trial);
        if (check_cells(&trial, budget).verdict == FAIL) {
            memcpy(calls->events, trial.events, trial.count * sizeof(struct event));
            calls->count = trial.count;
        } else {
            begin += size;
        }
    }
    free(trial.events);
    return calls->count < before;
}

static void excerpt_cell(struct excerpt *excerpt, uint32_t cell, uint32_t budget)
{
    for (uint32_t at = 0; at < excerpt->lineage.history->count; at++)
        if (is_cell_call(&excerpt->events[at]) && excerpt->events[at].index == cell)
            keep(excerpt, at);
    for (uint32_t size = excerpt->out.count / 2; size > 1; size /= 2)
        cut_runs(&excerpt->out, size, budget);
    while (cut_runs(&excerpt->out, 1, budget))
        continue;
}

/* ---- All rules ---- */

/* Stable, and quick enough for an excerpt. */
static void sort_by_start(struct history *history)
{
    for (uint32_t sorted = 1; sorted < history->count; sorted++) {
        struct event event = history->events[sorted];
        uint32_t at = sorted;
        for (; at > 0 && history->events[at - 1].start > event.start; at--)
            history->events[at] = history->events[at - 1];
        history->events[at] = event;
    }
}

/* Where times tie, as they do in a round with no clock, a version is made before it is used. */
static void sort_by_descent(struct excerpt *excerpt)
{
    struct history *out = &excerpt->out;
    uint32_t placed = 0;
    for (uint32_t k = 0; k < excerpt->lineage.ordered; k++)
        for (uint32_t at = placed; at < out->count; at++)
            if (makes_version(&out->events[at]) &&
                out->events[at].other == excerpt->lineage.order[k]) {
                struct event maker = out->events[at];
                out->events[at] = out->events[placed];
                out->events[placed++] = maker;
            }
}

struct history shrink(const struct history *history, const struct finding *finding, uint32_t budget)
{
    struct excerpt excerpt = {
        .lineage = lineage_of(history),
        .events = history->events,
        .kept = allocate(history->count, sizeof(bool)),
        .marks = allocate(history->versions, sizeof(uint8_t)),
        .out = {.events = allocate(history->count + 1, sizeof(struct event)),
                .versions = history->versions,
                .rules = finding->rule},
    };
    if (finding->rule == RULE_CELLS)
        excerpt_cell(&excerpt, finding->place, budget);
    else if (finding->rule == RULE_LEAVES)
        excerpt_leaves(&excerpt, finding);
    else
        excerpt_values(&excerpt, finding);
    if (finding->rule == RULE_VALUES)
        sort_by_descent(&excerpt);
    sort_by_start(&excerpt.out);
    lineage_free(&excerpt.lineage);
    free(excerpt.kept);
    free(excerpt.marks);
    return excerpt.out;
}
