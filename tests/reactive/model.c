#include "model.h"

bool has_value(const struct recipe *recipe)
{
    return recipe->role != INPUT_EVENT && recipe->role != EVENT && recipe->role != LINK;
}

static enum role draw_role(size_t node, uint64_t *random, bool tangled)
{
    if (node < INPUTS)
        return tangled || node % 3 ? VAR : INPUT_EVENT;
    if (tangled)
        return SIGNAL;
    if (node / 8 >= 1 && node / 8 <= THREADS && node % 8 < 2)
        return node % 8 ? TRANSIENT : LINK;
    return random_below(random, 4) ? SIGNAL : EVENT;
}

static bool may_read(const struct plan *plan, size_t reader, size_t k, enum how how, size_t node)
{
    enum role role = plan->recipes[node].role;
    bool is_static = k < plan->recipes[reader].count;
    if (role == LINK || (role == TRANSIENT && (is_static || how != DEPEND)))
        return false;
    if (how == BEFORE)
        return has_value(&plan->recipes[node]);
    return node < reader || (plan->tangled && !is_static);
}

static void draw_read(struct plan *plan, size_t reader, size_t k, uint64_t *random)
{
    static const enum how hows[] = {DEPEND, DEPEND, DEPEND, DEPEND, AFTER, BEFORE};
    struct recipe *recipe = &plan->recipes[reader];
    do {
        bool plain = plan->tangled || k < recipe->count;
        bool favours_inputs = random_below(random, 8) < (!plan->tangled ? 2 : k < 2 ? 7 : 4);
        recipe->reads[k].how = plain ? DEPEND : hows[random_below(random, COUNT_OF(hows))];
        recipe->reads[k].node = random_below(random, favours_inputs ? INPUTS : NODES);
    } while (!may_read(plan, reader, k, recipe->reads[k].how, recipe->reads[k].node));
}

void draw_plan(struct plan *plan, uint64_t *random, bool tangled)
{
    plan->tangled = tangled;
    for (size_t node = 0; node < NODES; node++)
        plan->recipes[node] = (struct recipe){.role = draw_role(node, random, tangled),
                                              .catches = random_below(random, 2),
                                              .boxed = random_below(random, 3) == 0,
                                              .count = random_below(random, 3),
                                              .salt = random_next(random)};
    for (size_t node = INPUTS; node < NODES; node++)
        for (size_t k = 0; k < READS; k++)
            draw_read(plan, node, k, random);
}

int follow_recipe(const struct recipe *recipe, const int *sources, read_fn *read, void *context)
{
    uint64_t hash = recipe->salt;
    for (size_t k = 0; k < READS; k++) {
        if (k < recipe->count)
            hash += (uint64_t)sources[k];
        else if (k == 0 || hash % 2)
            hash += (uint64_t)read(recipe->reads[k].how, recipe->reads[k].node, context);
        hash = random_next(&hash);
    }
    if (recipe->role == EVENT && hash % 3 == 0)
        return SILENT;
    return hash % 29 == 0 ? -(PFR_EUSER + (int)(hash >> 63)) : (int)(hash >> 8 & 3);
}

struct replay {
    const struct plan *plan;
    const struct state *before;
    struct state *after;
    uint64_t active, done; /* for a tangled plan */
};

struct reader {
    struct replay *replay;
    size_t node;
    int error;
    bool on_cycle;
};

static void evaluate(struct replay *replay, size_t node);

static int read_model(enum how how, size_t node, void *context)
{
    struct reader *reader = context;
    struct replay *replay = reader->replay;
    if (how == BEFORE)
        return replay->before->values[node];
    if (replay->plan->tangled && node >= INPUTS && !((replay->active | replay->done) & BIT(node)))
        evaluate(replay, node);
    int value = replay->active & BIT(node) ? -PFR_ECYCLE : replay->after->values[node];
    if (how == DEPEND)
        replay->after->dependencies[reader->node] |= BIT(node);
    if (!reader->error && value < 0 && value != SILENT)
        reader->error = value;
    reader->on_cycle |= value == -PFR_ECYCLE;
    return value;
}

static void assign(struct replay *replay, size_t node, int value)
{
    bool is_signal = has_value(&replay->plan->recipes[node]);
    replay->after->values[node] = value;
    replay->after->changed[node] =
        is_signal ? value != replay->before->values[node] || !replay->before->exists[node]
                  : value != SILENT;
}

static void evaluate(struct replay *replay, size_t node)
{
    const struct recipe *recipe = &replay->plan->recipes[node];
    struct reader reader = {.replay = replay, .node = node};
    int sources[READS] = {0}, value = SILENT;
    replay->active |= BIT(node);
    replay->after->dependencies[node] = 0;
    for (size_t k = 0; k < recipe->count; k++)
        sources[k] = read_model(DEPEND, recipe->reads[k].node, &reader);
    replay->after->ran[node] = recipe->catches || !reader.error;
    if (replay->after->ran[node])
        value = follow_recipe(recipe, sources, read_model, &reader);
    if (reader.on_cycle || (reader.error && !recipe->catches))
        value = reader.on_cycle ? -PFR_ECYCLE : reader.error;
    assign(replay, node, value);
    replay->active &= ~BIT(node);
    replay->done |= BIT(node);
}

static bool is_due(const struct replay *replay, size_t node)
{
    if (replay->plan->tangled)
        return node >= INPUTS && !(replay->done & BIT(node));
    for (size_t source = 0; source < node; source++)
        if (replay->before->dependencies[node] & BIT(source) && replay->after->changed[source])
            return true;
    return false;
}

void replay(const struct plan *plan, const struct state *before, const struct action *action,
            struct state *after)
{
    struct replay replay = {.plan = plan, .before = before, .after = after};
    *after = *before;
    for (size_t node = 0; node < NODES; node++) {
        after->changed[node] = after->ran[node] = false;
        after->exists[node] |= (action->makes & BIT(node)) != 0;
        if (!has_value(&plan->recipes[node]))
            after->values[node] = SILENT;
    }
    for (size_t node = 0; node < NODES; node++) {
        if (action->disposes & BIT(node)) {
            after->values[node] = -PFR_ENONODE;
            after->changed[node] = true;
            after->exists[node] = false;
            after->dependencies[node] = 0;
        } else if (action->inputs & BIT(node)) {
            assign(&replay, node, action->values[node]);
        } else if (action->makes & BIT(node) & ~replay.done || is_due(&replay, node)) {
            evaluate(&replay, node);
        }
    }
}
