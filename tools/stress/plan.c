#include "plan.h"

#include "support.h"

static const uint8_t usual_weights[MOVE_COUNT] = {
    [MOVE_GET] = 6,   [MOVE_READ] = 2,   [MOVE_DIFF] = 1,   [MOVE_ASK_LEAF] = 3,
    [MOVE_SET] = 2,   [MOVE_UPDATE] = 2, [MOVE_PUSH] = 1,   [MOVE_POP] = 1,
    [MOVE_WRITE] = 1, [MOVE_COPY] = 1,   [MOVE_RETAIN] = 2, [MOVE_BORROW] = 3,
    [MOVE_SHARE] = 1, [MOVE_WATCH] = 6,  [MOVE_RACE] = 6,   [MOVE_BACKTRACK] = 3,
    [MOVE_LOAD] = 8,  [MOVE_VIEW] = 4,   [MOVE_STORE] = 3,  [MOVE_MODIFY] = 8,
};

static const struct kind *draw_kind(uint64_t *random, unsigned families)
{
    unsigned family = 0;
    while (!(family & families))
        family = 1U << roll(random, 3);
    for (;;) {
        const struct kind *kind = &kinds[roll(random, KIND_COUNT)];
        if (kind->family == family)
            return kind;
    }
}

/* Short arrays reach their rare events soonest, and are the quickest to copy. */
static uint32_t draw_length(uint64_t *random)
{
    uint32_t luck = roll(random, 128);
    if (luck == 0)
        return 1100 + roll(random, 1400);
    if (luck < 10)
        return 64 + roll(random, 240);
    return luck < 20 ? 1 + roll(random, 16) : 17 + roll(random, 48);
}

static bool is_essential(enum move move)
{
    return move == MOVE_WATCH || move == MOVE_RACE || move == MOVE_LOAD || move == MOVE_VIEW ||
           move == MOVE_MODIFY;
}

static void deal(struct plan *plan, uint64_t *random)
{
    static const uint8_t factors[] = {0, 0, 1, 1, 4};
    uint32_t ends[MOVE_COUNT], total = 0;
    for (enum move move = 0; move < MOVE_COUNT; move++) {
        uint32_t weight = usual_weights[move] * factors[roll(random, COUNT_OF(factors))];
        if (move < MOVE_LOAD ? !plan->churns : plan->cells > 0)
            total += greater(weight, is_essential(move));
        ends[move] = total;
    }
    uint8_t move = 0;
    for (uint32_t card = 0; card < DECK; card++) {
        while (card * total / DECK >= ends[move])
            move++;
        plan->deck[card] = move;
    }
}

struct plan plan_round(uint64_t seed, uint64_t round, unsigned families)
{
    struct plan plan = {.seed = scramble(scramble(seed) + round)};
    uint64_t random = plan.seed;
    plan.kind = draw_kind(&random, families);
    plan.length = draw_length(&random);
    plan.hot = roll(&random, 4) ? 1U << roll(&random, 4) : LONGEST_ARRAY;
    plan.hand = 1 + roll(&random, MAX_HAND);
    plan.shelves = roll(&random, 2) ? 1 : 1 + roll(&random, MAX_SHELVES);
    plan.burst = 1U << 2 * roll(&random, 4);
    plan.clocked = roll(&random, 4) > 0;
    plan.stalls = roll(&random, 2);
    plan.duels = roll(&random, 3) == 0;
    /* A cell's rule needs times, and an element that is wide enough to name a version. */
    if (plan.clocked && plan.kind->mask >= UINT16_MAX && roll(&random, 2))
        plan.cells = 1 + roll(&random, PLAN_CELLS);
    plan.churns = plan.cells > 0 && roll(&random, 4) == 0;
    deal(&plan, &random);
    return plan;
}
