/* The rule for leaves. In the sequential specification:
 *
 *   1. A version is a leaf from when it is made until the first write from it, and never again.
 *   2. That first write does not branch: it stays in the storage, or it rebases.
 *   3. A later write stays only if no result of an earlier one that stayed is still held, nor any
 *      descendant of that result in the same storage.
 *
 * A version changes state once, so no search is needed. Its calls can be ordered just if some
 * moment lies within a write that did not branch, after every "leaf" answer began, and before every
 * write and every "interior" answer ended. */
#include <stdlib.h>

#include "check.h"

/* The latest call that shows a version, or a descendant in its storage, to be alive. */
struct hold {
    uint32_t until, event, version;
};

struct stay {
    uint32_t end, event;
};

struct survey {
    const struct lineage *lineage;
    const struct event *events;
    struct hold *holds; /* for each version */
    struct stay *stays; /* space for one version's */
};

/* The calls that bound the moment at which a version stopped being a leaf. Each may be NONE. */
struct bounds {
    uint32_t loss;   /* the first to end of those that show it to be gone */
    uint32_t winner; /* the first to start of the writes that did not branch */
    uint32_t claim;  /* the last to start of the "leaf" answers */
    uint32_t writes, stays;
};

static struct bounds bounds_of(const struct survey *survey, uint32_t version)
{
    const struct event *events = survey->events;
    struct bounds bounds = {NONE, NONE, NONE, 0, 0};
    for (uint32_t at = survey->lineage->first_use[version]; at != NONE;
         at = survey->lineage->next_use[at]) {
        const struct event *event = &events[at];
        if (event->op == OP_LEAF && event->value) {
            if (bounds.claim == NONE || event->start > events[bounds.claim].start)
                bounds.claim = at;
        } else if (event->op == OP_LEAF || is_write(event)) {
            if (bounds.loss == NONE || event->end < events[bounds.loss].end)
                bounds.loss = at;
        }
        if (!is_write(event))
            continue;
        bounds.writes++;
        if (event->outcome != BRANCHED &&
            (bounds.winner == NONE || event->start < events[bounds.winner].start))
            bounds.winner = at;
        if (keeps_storage(event))
            survey->stays[bounds.stays++] = (struct stay){event->end, at};
    }
    return bounds;
}

static bool was_raced(const struct survey *survey, uint32_t version, struct bounds bounds)
{
    const struct event *events = survey->events;
    for (uint32_t at = survey->lineage->first_use[version]; at != NONE;
         at = survey->lineage->next_use[at])
        if (is_write(&events[at]) && events[at].start <= events[bounds.loss].end &&
            events[at].thread != events[bounds.winner].thread)
            return true;
    return false;
}

/* Points 1 and 2. */
static bool check_moment(const struct survey *survey, uint32_t version, struct bounds bounds,
                         struct finding *finding)
{
    const struct event *loss = &survey->events[bounds.loss];
    if (bounds.winner == NONE || survey->events[bounds.winner].start > loss->end) {
        *finding = failure(RULE_LEAVES, bounds.loss, "%s v%u, though no write had taken its leaf",
                           is_write(loss) ? "a write copied" : "is_leaf denied", version);
        finding->rival = bounds.winner;
        return false;
    }
    if (bounds.claim != NONE && survey->events[bounds.claim].start > loss->end) {
        *finding = failure(RULE_LEAVES, bounds.claim,
                           "v%u was reported to be a leaf after it had ceased to be one", version);
        finding->rival = bounds.loss;
        finding->proof = bounds.winner;
        return false;
    }
    return true;
}

static int by_end(const void *left, const void *right)
{
    const struct stay *a = left, *b = right;
    return (a->end > b->end) - (a->end < b->end);
}

/* Point 3: no write that stayed ends while an earlier one's result is certainly held. */
static bool check_stays(const struct survey *survey, uint32_t version, uint32_t count,
                        struct finding *finding)
{
    qsort(survey->stays, count, sizeof(struct stay), by_end);
    struct hold longest = {0};
    uint32_t rival = NONE;
    for (uint32_t k = 0; k < count; k++) {
        uint32_t at = survey->stays[k].event;
        if (survey->stays[k].end < longest.until) {
            *finding = failure(RULE_LEAVES, at,
                               "two writes from v%u both avoided the copy, yet v%u and v%u were "
                               "held at once",
                               version, longest.version, survey->events[at].other);
            finding->rival = rival;
            finding->proof = longest.event;
            finding->place = longest.version;
            return false;
        }
        if (survey->holds[survey->events[at].other].until > longest.until) {
            longest = survey->holds[survey->events[at].other];
            rival = at;
        }
    }
    return true;
}

static void extend_hold(struct hold *hold, struct hold later)
{
    if (later.until > hold->until)
        *hold = later;
}

static void find_holds(const struct survey *survey)
{
    const struct lineage *lineage = survey->lineage;
    for (uint32_t at = 0; at < lineage->history->count; at++) {
        const struct event *event = &survey->events[at];
        if (event->version != NONE)
            extend_hold(&survey->holds[event->version],
                        (struct hold){event->start, at, event->version});
    }
    for (uint32_t k = lineage->ordered; k-- > 0;) {
        const struct event *maker = maker_of(lineage, lineage->order[k]);
        if (maker && keeps_storage(maker))
            extend_hold(&survey->holds[maker->version], survey->holds[maker->other]);
    }
}

static bool check_version(const struct survey *survey, uint32_t version, struct tally *tally,
                          struct finding *finding)
{
    struct bounds bounds = bounds_of(survey, version);
    if (bounds.loss == NONE)
        return true;
    if (!check_moment(survey, version, bounds, finding))
        return false;
    tally->races += bounds.writes > 1 && was_raced(survey, version, bounds);
    return bounds.stays < 2 || check_stays(survey, version, bounds.stays, finding);
}

struct finding check_leaves(const struct lineage *lineage, struct tally *tally)
{
    struct survey survey = {
        .lineage = lineage,
        .events = lineage->history->events,
        .holds = allocate(lineage->history->versions, sizeof(struct hold)),
        .stays = reallocate(NULL, lineage->history->count, sizeof(struct stay)),
    };
    find_holds(&survey);
    struct finding finding = {.verdict = PASS};
    for (uint32_t k = 0; k < lineage->ordered; k++)
        if (!check_version(&survey, lineage->order[k], tally, &finding))
            break;
    free(survey.holds);
    free(survey.stays);
    return finding;
}
