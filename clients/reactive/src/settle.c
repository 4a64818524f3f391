/* A node runs only if one of its dependencies changed, so those are settled first. Usually they
 * already are, as the versions are in topological order. When a computation reads a node that it
 * did not read before, that node is settled on the spot, since the computation cannot be restarted.
 *
 * Dynamic dependencies are checked in the order in which they were read, and only up to the first
 * that changed. The rest may not be read again, and following them could find a cycle that is not
 * there, as when an update reverses an edge.
 *
 * For the same reason a node that is only being checked closes no cycle: were it to run, it might
 * not read the dependency that it is waiting for. A read of it starts a new *pass*, which takes
 * over its check and those that it waits for. So it does not matter which node was asked for first.
 *
 * On a true cycle, a node settles while one of its dependencies is still active, against [FRAMED].
 * So from then on versions are *held*, until nothing is active. */
#include "settle.h"

#include "run.h"

/* How far to look for other work before waiting for an earlier transaction. */
#define LOOKAHEAD 32

/* Nested reads use the caller's stack up to a point, and then those of helper threads. */
#define CALLER_DEPTH 64
#define HELPER_DEPTH 1024
#define HELPER_STACK ((size_t)32 << 20)

static struct version *push(struct version *version, struct version *below, uint64_t pass)
{
    if (version->stage == PLACED)
        version->cursor = version->disposes ? NULL : version->node->in;
    version->stage = CHECKING;
    version->due |= version->node->starved;
    version->below = below;
    version->pass = pass;
    return version;
}

/* Returns a dependency that must settle first, or NULL once it is known whether the node is due. */
static struct version *check(struct transaction *transaction, struct version *version)
{
    for (struct edge *edge; (edge = version->cursor); version->cursor = edge->next_in) {
        if (version->due && !edge->is_static)
            break;
        await_earlier(transaction, edge->source);
        struct version *source = own_version(transaction, edge->source);
        if (source && is_pending(source) && source->pass != version->pass)
            return source;
        if (source && (source->changed || source->stage == CHECKING || source->stage == ACTIVE))
            version->due = true;
    }
    return NULL;
}

static void make_final(const struct transaction *transaction, struct version *version)
{
    version->stage = SETTLED;
    if (version->awaited)
        for (struct transaction *later = transaction->later; later; later = later->later)
            pfr_wake(later, version);
}

static void finish(struct transaction *transaction, struct version *version)
{
    version->stage = ACTIVE;
    if (version->due)
        pfr_run(transaction, version);
    if (transaction->met_cycle) {
        version->stage = HELD;
        version->below = transaction->held;
        transaction->held = version;
    } else {
        make_final(transaction, version);
    }
}

static void release_held(struct transaction *transaction)
{
    for (; transaction->held; transaction->held = transaction->held->below)
        make_final(transaction, transaction->held);
    transaction->met_cycle = false;
}

/* Stops early if a run's reads have taken over, and so settled, the top of its stack. */
static void make_pass(struct transaction *transaction, struct version *goal)
{
    uint64_t pass = ++transaction->passes;
    for (struct version *top = push(goal, NULL, pass); top && top->stage == CHECKING;) {
        struct version *needed = check(transaction, top), *below = top->below;
        if (!needed)
            finish(transaction, top);
        top = needed ? push(needed, top, pass) : below;
    }
}

static void settle(struct transaction *transaction, struct version *goal)
{
    while (is_pending(goal))
        make_pass(transaction, goal);
    if (!transaction->run)
        release_held(transaction);
}

/* By [FRAMED], a node that has no obstacle has none upstream either. */
static struct version *choose(struct transaction *transaction, struct version *first)
{
    struct version *version = first;
    for (unsigned seen = 0; version && seen < LOOKAHEAD; seen++, version = version->next)
        if (version->stage == PLACED && !obstacle(transaction, version->node))
            return version;
    await_earlier(transaction, first->node);
    return first;
}

void pfr_settle_all(struct transaction *transaction)
{
    for (struct version *first; (first = *transaction->unsettled);) {
        if (first->stage == PLACED)
            settle(transaction, choose(transaction, first));
        else
            transaction->unsettled = &first->next;
    }
}

static void *help(void *argument)
{
    struct version *version = argument;
    struct transaction *transaction = pfr_current = version->transaction;
    step_in(transaction);
    settle(transaction, version);
    step_out(transaction);
    return NULL;
}

static bool settle_on_new_stack(struct transaction *transaction, struct version *version)
{
    pthread_attr_t attributes;
    pthread_t helper;
    if (pthread_attr_init(&attributes) != 0)
        return false;
    step_out(transaction);
    bool started = pthread_attr_setstacksize(&attributes, HELPER_STACK) == 0 &&
                   pthread_create(&helper, &attributes, help, version) == 0;
    if (started)
        pthread_join(helper, NULL);
    step_in(transaction);
    pthread_attr_destroy(&attributes);
    return started;
}

bool pfr_settle_for_read(struct transaction *transaction, struct version *version)
{
    bool settled = true;
    if (++transaction->depth % HELPER_DEPTH == CALLER_DEPTH)
        settled = settle_on_new_stack(transaction, version);
    else
        settle(transaction, version);
    transaction->depth--;
    return settled;
}
