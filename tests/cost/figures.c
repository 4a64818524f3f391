/* The paper's two dynamics, as plainly as they can be written. They share nothing with the meter.
 */
#include "program.h"

#include <stdlib.h>

/* ---- Figure 6 ---- */

struct entry {
    bool exists, leaf;
    uint64_t gets;
};

struct store {
    struct entry of[MAX_STEPS + 1];
};

struct result {
    pfa_cost cost;
    uint64_t extra_work;
};

struct evaluation {
    const struct program *program;
    const pfa_prices *prices;
    struct findings *findings;
};

static struct result evaluate(const struct evaluation *evaluation, struct store *store, int first);

static void add(struct result *sum, struct result more)
{
    sum->cost.work += more.cost.work;
    sum->cost.span += more.cost.span;
    sum->cost.leaf_gets += more.cost.leaf_gets;
    sum->cost.interior_gets += more.cost.interior_gets;
    sum->cost.leaf_sets += more.cost.leaf_sets;
    sum->cost.interior_sets += more.cost.interior_sets;
    sum->cost.forks += more.cost.forks;
    sum->extra_work += more.extra_work;
}

/* COMBINE and EXTRAWORK, for a label that was a leaf at the fork. */
static void combine(const pfa_prices *prices, size_t length, struct entry *entry, struct entry left,
                    struct entry right, struct result *result)
{
    uint64_t left_gets = left.gets - entry->gets, right_gets = right.gets - entry->gets;
    uint64_t gets = !right.leaf * left_gets + !left.leaf * right_gets;
    uint64_t sets = !left.leaf && !right.leaf;
    uint64_t extra = gets * (price(prices, prices->interior_get, length) -
                             price(prices, prices->leaf_get, length)) +
                     sets * (price(prices, prices->interior_set, length) -
                             price(prices, prices->leaf_set, length));
    entry->leaf = left.leaf && right.leaf;
    entry->gets += right.leaf * left_gets + left.leaf * right_gets;
    result->extra_work += extra;
    result->cost.work += extra;
    result->cost.leaf_gets -= gets;
    result->cost.interior_gets += gets;
    result->cost.leaf_sets -= sets;
    result->cost.interior_sets += sets;
}

static struct result evaluate_fork(const struct evaluation *evaluation, struct store *store,
                                   const struct step *step)
{
    struct store left = *store, right = *store;
    struct result on_left = evaluate(evaluation, &left, step->left);
    struct result on_right = evaluate(evaluation, &right, step->right);
    struct result result = {.cost = {.work = 1, .forks = 1}};
    add(&result, on_left);
    add(&result, on_right);
    result.cost.span =
        1 + (on_left.cost.span > on_right.cost.span ? on_left.cost.span : on_right.cost.span);
    for (int label = 1; label <= evaluation->program->size; label++) {
        struct entry *entry = &store->of[label];
        if (!entry->exists)
            *entry = left.of[label].exists ? left.of[label] : right.of[label];
        else if (entry->leaf)
            combine(evaluation->prices, evaluation->program->steps[label].length, entry,
                    left.of[label], right.of[label], &result);
    }
    return result;
}

/* Which Figure 4 shares. */
static uint64_t work_of(const struct program *program, const pfa_prices *prices, int number,
                        bool leaf)
{
    const struct step *step = &program->steps[number];
    size_t length = step->source ? program->steps[step->source].length : 0;
    if (step->kind == NEW || step->kind == COPY)
        return price(prices, prices->make, step->length);
    if (is_set(step->kind))
        return price(prices, leaf ? prices->leaf_set : prices->interior_set, length);
    if (step->kind == GET || step->kind == READ)
        return step->count * price(prices, leaf ? prices->leaf_get : prices->interior_get, length);
    return step->kind == CHARGE ? step->count : step->kind == FORK;
}

static struct result evaluate_operation(const struct evaluation *evaluation, struct store *store,
                                        int number)
{
    const struct step *step = &evaluation->program->steps[number];
    struct entry *source = &store->of[step->source];
    pfa_cost cost = {.work = work_of(evaluation->program, evaluation->prices, number, source->leaf),
                     .span = step->kind == CHARGE ? step->count : 1};
    if (is_set(step->kind)) {
        *(source->leaf ? &cost.leaf_sets : &cost.interior_sets) = 1;
        source->leaf = false;
    } else if (step->kind == GET || step->kind == READ) {
        *(source->leaf ? &cost.leaf_gets : &cost.interior_gets) = step->count;
        source->gets += cost.leaf_gets;
    }
    if (step->length)
        store->of[number] = (struct entry){true, true, 0};
    return (struct result){cost, 0};
}

static struct result evaluate_measured(const struct evaluation *evaluation, struct store *store,
                                       int number, int first)
{
    struct result result = evaluate(evaluation, store, first);
    evaluation->findings->costs[number] = result.cost;
    evaluation->findings->extra_work[number] = result.extra_work;
    return result;
}

static struct result evaluate(const struct evaluation *evaluation, struct store *store, int first)
{
    const struct step *steps = evaluation->program->steps;
    struct result sum = {0};
    for (int number = first; number; number = steps[number].next) {
        if (steps[number].kind == FORK)
            add(&sum, evaluate_fork(evaluation, store, &steps[number]));
        else if (steps[number].kind == MEASURE)
            add(&sum, evaluate_measured(evaluation, store, number, steps[number].left));
        else
            add(&sum, evaluate_operation(evaluation, store, number));
    }
    return sum;
}

void figure6_evaluate(const struct program *program, const pfa_prices *prices,
                      struct findings *findings)
{
    struct store empty = {0};
    evaluate_measured(&(struct evaluation){program, prices, findings}, &empty, 0, program->first);
}

/* ---- Figure 4 ----
 * A set of steps has a bit for each. A fork's own step is its join. */

struct search {
    const struct program *program;
    const pfa_prices *prices;
    uint32_t before[MAX_STEPS + 1];  /* the steps that must be done first */
    uint32_t setters[MAX_STEPS + 1]; /* the steps that make this label interior */
    uint64_t *worst;                 /* 1 more than the most work left, by the steps done; or 0 */
};

static uint32_t bit(int number)
{
    return 1U << (number - 1);
}

static uint32_t order_steps(struct search *search, int first, uint32_t done)
{
    const struct step *steps = search->program->steps;
    for (int number = first; number; number = steps[number].next) {
        done = order_steps(search, steps[number].left, done) |
               order_steps(search, steps[number].right, done);
        search->before[number] = done;
        done |= bit(number);
        if (is_set(steps[number].kind))
            search->setters[steps[number].source] |= bit(number);
    }
    return done;
}

/* Tries each step that can come next. The store depends only on which steps are done. */
static uint64_t worst_after(struct search *search, uint32_t done)
{
    if (search->worst[done])
        return search->worst[done] - 1;
    uint64_t worst = 0;
    for (int number = 1; number <= search->program->size; number++) {
        if (done & bit(number) || search->before[number] & ~done)
            continue;
        bool leaf = !(done & search->setters[search->program->steps[number].source]);
        uint64_t work = work_of(search->program, search->prices, number, leaf) +
                        worst_after(search, done | bit(number));
        worst = work > worst ? work : worst;
    }
    search->worst[done] = worst + 1;
    return worst;
}

uint64_t figure4_worst(const struct program *program, const pfa_prices *prices)
{
    struct search search = {.program = program, .prices = prices};
    search.worst = calloc((size_t)1 << program->size, sizeof *search.worst);
    if (!search.worst)
        abort();
    order_steps(&search, program->first, 0);
    uint64_t worst = worst_after(&search, 0);
    free(search.worst);
    return worst;
}
