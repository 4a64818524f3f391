/* The rule for values. A version never changes, so time plays no part in it.
 *
 * One plain array walks the tree of versions, applying each write on the way down and undoing it on
 * the way up, so a check is linear in the history. A diff names two versions at once. It is checked
 * by their fingerprints, which are sums over their elements: the differences that it reported must
 * account for the difference between the sums. */
#include <stdlib.h>

#include "check.h"
#include "syntax.h"

struct change {
    uint32_t index, old;
};

struct walk {
    const struct lineage *lineage;
    const struct history *history;
    uint32_t *elements;
    struct change *changes; /* those that lead from a new array to `elements` */
    uint32_t changed;
    uint32_t *changed_by;   /* for each version, the changes that lead to it */
    uint64_t *fingerprints; /* for each version */
};

static uint64_t fingerprint(uint32_t index, uint32_t value)
{
    return value == NONE ? 0 : scramble(((uint64_t)index + 1) << 32 | value);
}

static uint32_t length_of(const struct walk *walk, uint32_t version)
{
    return walk->history->events[walk->lineage->maker[version]].length;
}

/* ---- Walking ---- */

static uint64_t fingerprint_range(const struct walk *walk, uint32_t begin, uint32_t end)
{
    uint64_t sum = 0;
    for (uint32_t index = begin; index < end; index++)
        sum += fingerprint(index, walk->elements[index]);
    return sum;
}

static void undo_to(struct walk *walk, uint32_t changed)
{
    while (walk->changed > changed) {
        struct change change = walk->changes[--walk->changed];
        walk->elements[change.index] = change.old;
    }
}

/* Makes `elements` those of `version`, whose parent the walk is at or below. */
static void enter(struct walk *walk, uint32_t version, const struct event *maker)
{
    bool is_root = maker->op == OP_MAKE;
    undo_to(walk, is_root ? 0 : walk->changed_by[maker->version]);
    uint32_t before = is_root ? 0 : length_of(walk, maker->version);
    uint64_t sum = is_root ? 0 : walk->fingerprints[maker->version];
    sum += fingerprint_range(walk, before, maker->length);
    sum -= fingerprint_range(walk, maker->length, before);
    for (uint32_t k = 0; k < elements_written(maker); k++) {
        uint32_t index = maker->index + k;
        sum += fingerprint(index, maker->value) - fingerprint(index, walk->elements[index]);
        walk->changes[walk->changed++] = (struct change){index, walk->elements[index]};
        walk->elements[index] = maker->value;
    }
    walk->changed_by[version] = walk->changed;
    walk->fingerprints[version] = sum;
}

/* ---- Lengths ---- */

static uint32_t length_due(const struct event *event, uint32_t before)
{
    if (event->op == OP_SKIP)
        return event->length;
    return before + (event->op == OP_PUSH) - (event->op == OP_POP);
}

static uint32_t elements_read(const struct event *event)
{
    return event->op == OP_READ ? event->count : event->op == OP_GET || event->op == OP_POP;
}

static bool fits(const struct event *event, uint32_t length)
{
    if (makes_version(event) && event->length != length_due(event, length))
        return false;
    uint32_t touched = elements_read(event) + elements_written(event);
    return touched == 0 || event->op == OP_PUSH || (uint64_t)event->index + touched <= length;
}

static struct finding misfit(const struct event *event, uint32_t at, uint32_t length)
{
    if (makes_version(event) && event->length != length_due(event, length))
        return failure(RULE_VALUES, at, "%s on v%u, of length %u, gave length %u", op_name(event),
                       event->version, length, event->length);
    return failure(RULE_VALUES, at, "%s went past the end of v%u, of length %u", op_name(event),
                   event->version, length);
}

/* ---- Reads ---- */

/* How many of the elements that `event` read are right before one is wrong. */
static uint32_t count_right(const struct walk *walk, const struct event *event,
                            const uint32_t *seen)
{
    uint32_t right = 0;
    while (right < elements_read(event) && seen[right] == walk->elements[event->index + right])
        right++;
    return right;
}

static struct finding misread(const struct event *event, uint32_t at, uint32_t index, uint32_t seen,
                              uint32_t due)
{
    struct finding finding =
        failure(RULE_VALUES, at, "%s gave %s at index %u of v%u, which holds %u", op_name(event),
                value_name(seen).text, index, event->version, due);
    finding.place = index;
    return finding;
}

static bool check_uses(const struct walk *walk, uint32_t version, struct finding *finding)
{
    uint32_t length = length_of(walk, version);
    for (uint32_t at = walk->lineage->first_use[version]; at != NONE;
         at = walk->lineage->next_use[at]) {
        const struct event *event = &walk->history->events[at];
        if (!fits(event, length)) {
            *finding = misfit(event, at, length);
            return false;
        }
        const uint32_t *seen =
            event->op == OP_READ ? &walk->history->data[event->data] : &event->value;
        uint32_t right = count_right(walk, event, seen);
        if (right < elements_read(event)) {
            uint32_t index = event->index + right;
            *finding = misread(event, at, index, seen[right], walk->elements[index]);
            return false;
        }
    }
    return true;
}

/* ---- Diffs ---- */

/* The first of a diff's reports that is out of order, or else its `count`. */
static uint32_t count_rising(const struct history *history, const struct event *diff)
{
    for (uint32_t k = 1; k < diff->count; k++)
        if (difference_at(history, diff, k).index <= difference_at(history, diff, k - 1).index)
            return k;
    return diff->count;
}

static bool diff_adds_up(const struct walk *walk, const struct event *diff)
{
    uint64_t sum = walk->fingerprints[diff->version] - walk->fingerprints[diff->other];
    for (uint32_t k = 0; k < diff->count; k++) {
        struct difference found = difference_at(walk->history, diff, k);
        if (found.in_a == found.in_b)
            return false;
        sum -= fingerprint(found.index, found.in_a) - fingerprint(found.index, found.in_b);
    }
    return sum == 0;
}

/* A diff, and the two versions in full. */
struct comparison {
    const struct event *diff;
    uint32_t at, length;
    uint32_t *a, *b;
};

/* `said` is NULL if the diff did not report `index`. */
static struct finding compare_at(const struct comparison *sides, uint32_t index,
                                 const struct difference *said)
{
    uint32_t in_a = index < sides->length ? sides->a[index] : NONE;
    uint32_t in_b = index < sides->length ? sides->b[index] : NONE;
    if (said ? in_a != in_b && said->in_a == in_a && said->in_b == in_b : in_a == in_b)
        return (struct finding){.verdict = PASS};
    struct finding finding =
        failure(RULE_VALUES, sides->at, "diff %s index %u, where v%u holds %s and v%u holds %s",
                said ? "misreported" : "missed", index, sides->diff->version, value_name(in_a).text,
                sides->diff->other, value_name(in_b).text);
    finding.place = index;
    return finding;
}

/* Checks each of the diff's reports, which rise, and its silence about the rest of [index, end). */
static struct finding compare_range(const struct history *history, const struct comparison *sides,
                                    uint32_t index, uint32_t end)
{
    struct finding finding = {.verdict = PASS};
    for (uint32_t k = 0; finding.verdict == PASS && (index < end || k < sides->diff->count);
         index++) {
        struct difference next = {.index = NONE};
        if (k < sides->diff->count)
            next = difference_at(history, sides->diff, k);
        if (index >= end)
            index = next.index;
        k += next.index == index;
        finding = compare_at(sides, index, next.index == index ? &next : NULL);
    }
    return finding;
}

/* The slow way, which can say where a diff is wrong. */
static struct finding examine_diff(const struct walk *walk, uint32_t at)
{
    const struct event *diff = &walk->history->events[at];
    uint32_t length = greater(length_of(walk, diff->version), length_of(walk, diff->other));
    struct comparison sides = {diff, at, length, elements_of(walk->lineage, diff->version, length),
                               elements_of(walk->lineage, diff->other, length)};
    struct finding finding =
        diff->op == OP_DIFF ? compare_range(walk->history, &sides, 0, length)
                            : compare_range(walk->history, &sides, diff->index, diff->index + 1);
    free(sides.a);
    free(sides.b);
    return finding;
}

static struct finding check_diff(const struct walk *walk, uint32_t at)
{
    const struct event *diff = &walk->history->events[at];
    uint32_t rising = count_rising(walk->history, diff);
    if (rising < diff->count)
        return failure(RULE_VALUES, at, "diff reported index %u out of order",
                       difference_at(walk->history, diff, rising).index);
    if (diff->op == OP_DIFF && diff_adds_up(walk, diff))
        return (struct finding){.verdict = PASS};
    return examine_diff(walk, at);
}

/* ---- The whole history ---- */

static struct finding check_audit(const struct event *audit, uint32_t at)
{
    if (audit->index > 0)
        return failure(RULE_VALUES, at, "%u hooks ran on elements that were already freed",
                       audit->index);
    if (audit->value > 0 || audit->count > 0)
        return failure(RULE_VALUES, at,
                       "with every handle released, %u references to elements and %u blocks leaked",
                       audit->value, audit->count);
    return (struct finding){.verdict = PASS};
}

static struct finding check_walk(struct walk *walk)
{
    struct finding finding = {.verdict = PASS};
    for (uint32_t k = 0; k < walk->lineage->ordered; k++) {
        uint32_t version = walk->lineage->order[k];
        const struct event *maker = maker_of(walk->lineage, version);
        if (!maker)
            continue; /* Only a cell can have given it, and that is for the cell's rule. */
        enter(walk, version, maker);
        if (!check_uses(walk, version, &finding))
            return finding;
    }
    for (uint32_t at = 0; at < walk->history->count && finding.verdict == PASS; at++) {
        const struct event *event = &walk->history->events[at];
        if (is_diff(event))
            finding = check_diff(walk, at);
        else if (event->op == OP_AUDIT)
            finding = check_audit(event, at);
        else if (event->op == OP_REFUSED)
            finding = failure(RULE_VALUES, at, "a valid call failed with status %u", event->value);
    }
    return finding;
}

struct finding check_values(const struct lineage *lineage)
{
    const struct history *history = lineage->history;
    uint32_t longest = 0;
    size_t written = 0;
    for (uint32_t at = 0; at < history->count; at++) {
        longest = greater(longest, history->events[at].length);
        written += elements_written(&history->events[at]);
    }
    struct walk walk = {
        .lineage = lineage,
        .history = history,
        .elements = allocate(longest, sizeof(uint32_t)),
        .changes = reallocate(NULL, written, sizeof(struct change)),
        .changed_by = allocate(history->versions, sizeof(uint32_t)),
        .fingerprints = allocate(history->versions, sizeof(uint64_t)),
    };
    for (uint32_t index = 0; index < longest; index++)
        walk.elements[index] = index % FIRST_VALUES;
    struct finding finding = check_walk(&walk);
    free(walk.elements);
    free(walk.changes);
    free(walk.changed_by);
    free(walk.fingerprints);
    return finding;
}
