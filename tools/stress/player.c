#include "player.h"

#include "support.h"

/* ---- Chance ---- */

static uint32_t below(struct player *player, uint32_t bound)
{
    return roll(&player->recorder.random, bound);
}

static uint32_t length_of(const struct card *card)
{
    return (uint32_t)pfa_length(card->handle.array);
}

static uint32_t any_index(struct player *player, const struct card *card)
{
    uint32_t length = length_of(card), hot = lesser(player->recorder.plan->hot, length);
    uint32_t luck = below(player, 8);
    return luck == 0 ? length - 1 : below(player, luck == 1 ? length : hot);
}

static struct card *any_card(struct player *player)
{
    return &player->hand[below(player, 2) ? 0 : below(player, player->recorder.plan->hand)];
}

static struct loan *_Atomic *any_shelf(struct player *player)
{
    return &player->table->shelves[below(player, player->recorder.plan->shelves)];
}

static uint32_t any_burst(struct player *player)
{
    return 1 + below(player, player->recorder.plan->burst);
}

/* ---- Shelves ---- */

static void give_back(struct player *player, struct loan *loan)
{
    /* [LOAN] The last borrower sees that the others have finished with the handle. */
    if (atomic_fetch_sub_explicit(&loan->borrowers, 1, memory_order_acq_rel) == 1)
        record_release(&player->recorder, &loan->handle);
}

static struct card borrow(struct loan *_Atomic *shelf)
{
    for (;;) {
        struct loan *loan = atomic_load_explicit(shelf, memory_order_acquire); /* [SHELF] */
        uint32_t borrowers = atomic_load_explicit(&loan->borrowers, memory_order_relaxed);
        if (borrowers > 0 &&
            atomic_compare_exchange_weak_explicit(&loan->borrowers, &borrowers, borrowers + 1,
                                                  memory_order_relaxed, memory_order_relaxed))
            return (struct card){loan->handle, loan};
    }
}

static void shelve(struct player *player, struct loan *_Atomic *shelf, const struct card *card)
{
    struct loan *loan = &player->table->loans[player->recorder.next];
    loan->handle = record_retain(&player->recorder, &card->handle);
    atomic_store_explicit(&loan->borrowers, 1, memory_order_relaxed);
    /* [SHELF] Publishes the loan, and the version with it. */
    struct loan *old = atomic_exchange_explicit(shelf, loan, memory_order_acq_rel);
    if (old)
        give_back(player, old);
}

/* ---- Cards ---- */

static void discard(struct player *player, const struct card *card)
{
    if (card->loan)
        give_back(player, card->loan);
    else
        record_release(&player->recorder, &card->handle);
}

static void replace(struct player *player, struct card *card, struct card with)
{
    discard(player, card);
    *card = with;
}

static struct card retained(struct player *player, const struct card *card)
{
    return (struct card){record_retain(&player->recorder, &card->handle), NULL};
}

static struct card set_from(struct player *player, const struct card *card, enum outcome *outcome)
{
    struct card next = {card->handle, NULL};
    *outcome = record_write(&player->recorder, OP_SET, &next.handle, any_index(player, card), 1);
    return next;
}

/* A write that consumes its handle. Lengths stay from 1 to a little above the first. */
static void change(struct player *player, struct card *card, enum op op)
{
    uint32_t length = length_of(card), index = any_index(player, card);
    if (op == OP_POP && length <= player->recorder.plan->length / 2 + 1)
        op = OP_PUSH;
    if (op == OP_PUSH && length >= player->recorder.plan->length + 64)
        op = OP_POP;
    uint32_t count = op == OP_WRITE ? 1 + below(player, lesser(length - index, 12)) : 1;
    if (card->loan)
        replace(player, card, retained(player, card));
    record_write(&player->recorder, op, &card->handle, index, count);
}

static void change_often(struct player *player, struct card *card, enum op op)
{
    for (uint32_t left = any_burst(player); left > 0; left--)
        change(player, card, op);
}

static enum op any_change(struct player *player)
{
    static const enum op ops[] = {OP_UPDATE, OP_UPDATE, OP_UPDATE, OP_PUSH, OP_POP, OP_WRITE};
    return ops[below(player, COUNT_OF(ops))];
}

/* ---- Moves ---- */

static void move_get(struct player *player, struct card *card)
{
    for (uint32_t left = 1 + below(player, 16); left > 0; left--)
        record_get(&player->recorder, &card->handle, any_index(player, card));
}

static void move_read(struct player *player, struct card *card)
{
    uint32_t first = below(player, 2) ? 0 : any_index(player, card);
    uint32_t count = length_of(card) - first;
    if (below(player, 4) > 0)
        count = below(player, lesser(count, 8) + 1);
    record_read(&player->recorder, &card->handle, first, count);
}

static void move_diff(struct player *player, struct card *card)
{
    struct card other = borrow(any_shelf(player));
    const struct card *a = below(player, 2) ? &other : any_card(player);
    bool swaps = below(player, 2);
    record_diff(&player->recorder, swaps ? &card->handle : &a->handle,
                swaps ? &a->handle : &card->handle);
    discard(player, &other);
}

static void move_ask_leaf(struct player *player, struct card *card)
{
    record_is_leaf(&player->recorder, &card->handle);
}

static void move_set(struct player *player, struct card *card)
{
    enum outcome outcome;
    struct card next = set_from(player, card, &outcome);
    replace(player, any_card(player), next);
}

static void move_update(struct player *player, struct card *card)
{
    change_often(player, card, OP_UPDATE);
}

static void move_push(struct player *player, struct card *card)
{
    change_often(player, card, OP_PUSH);
}

static void move_pop(struct player *player, struct card *card)
{
    change_often(player, card, OP_POP);
}

static void move_write(struct player *player, struct card *card)
{
    change(player, card, OP_WRITE);
}

static void move_copy(struct player *player, struct card *card)
{
    struct card copy = {record_copy(&player->recorder, &card->handle), NULL};
    replace(player, any_card(player), copy);
}

static void move_retain(struct player *player, struct card *card)
{
    struct card twin = retained(player, card);
    replace(player, any_card(player), twin);
}

static void move_borrow(struct player *player, struct card *card)
{
    replace(player, card, borrow(any_shelf(player)));
}

static void move_share(struct player *player, struct card *card)
{
    shelve(player, any_shelf(player), card);
}

/* Reads the version that the others are most likely to be writing from. */
static void move_watch(struct player *player, struct card *card)
{
    move_borrow(player, card);
    move_get(player, card);
    if (below(player, 4) == 0)
        move_read(player, card);
}

/* Writes from the version on a shelf, and puts the result there for the next race. A copy goes
 * there only if nothing else has, so that the threads keep to one storage. */
static void move_race(struct player *player, struct card *card)
{
    struct loan *_Atomic *shelf = any_shelf(player);
    struct card start = borrow(shelf), next;
    enum outcome outcome = STAYED;
    if (below(player, 4) > 0) {
        next = set_from(player, &start, &outcome);
    } else {
        next = retained(player, &start);
        change(player, &next, any_change(player));
        outcome = next.handle.copies == start.handle.copies ? STAYED : BRANCHED;
    }
    if (below(player, 4) == 0)
        move_ask_leaf(player, &start);
    if (below(player, 8) == 0)
        change_often(player, &next, OP_UPDATE);
    if (outcome != BRANCHED || atomic_load_explicit(shelf, memory_order_relaxed) == start.loan)
        shelve(player, shelf, &next);
    discard(player, &start);
    replace(player, card, next);
}

/* Goes down a branch and abandons it, twice, so that the second may rewind under the readers. */
static void move_backtrack(struct player *player, struct card *card)
{
    if (below(player, 2))
        move_borrow(player, card);
    for (int branch = 0; branch < 2; branch++) {
        enum outcome outcome;
        struct card tip = set_from(player, card, &outcome);
        for (uint32_t left = any_burst(player) - 1; left > 0; left--)
            change(player, &tip, any_change(player));
        record_get(&player->recorder, &tip.handle, any_index(player, &tip));
        discard(player, &tip);
    }
}

static void (*const moves[MOVE_COUNT])(struct player *, struct card *) = {
    [MOVE_GET] = move_get,       [MOVE_READ] = move_read,
    [MOVE_DIFF] = move_diff,     [MOVE_ASK_LEAF] = move_ask_leaf,
    [MOVE_SET] = move_set,       [MOVE_UPDATE] = move_update,
    [MOVE_PUSH] = move_push,     [MOVE_POP] = move_pop,
    [MOVE_WRITE] = move_write,   [MOVE_COPY] = move_copy,
    [MOVE_RETAIN] = move_retain, [MOVE_BORROW] = move_borrow,
    [MOVE_SHARE] = move_share,   [MOVE_WATCH] = move_watch,
    [MOVE_RACE] = move_race,     [MOVE_BACKTRACK] = move_backtrack,
};

/* ---- A round ---- */

void table_lay(struct player *player)
{
    struct card first = {record_make(&player->recorder), NULL};
    for (uint32_t shelf = 0; shelf < player->recorder.plan->shelves; shelf++)
        shelve(player, &player->table->shelves[shelf], &first);
    discard(player, &first);
}

void play(struct player *player, uint32_t stop)
{
    const struct plan *plan = player->recorder.plan;
    for (uint32_t k = 0; k < plan->hand; k++)
        player->hand[k] = borrow(any_shelf(player));
    while (player->recorder.next < stop)
        moves[plan->deck[below(player, DECK)]](player, any_card(player));
    for (uint32_t k = 0; k < plan->hand; k++)
        discard(player, &player->hand[k]);
}

void table_clear(struct player *player)
{
    tick(&player->recorder);
    for (uint32_t shelf = 0; shelf < player->recorder.plan->shelves; shelf++)
        give_back(player, atomic_exchange(&player->table->shelves[shelf], NULL));
    ledger_audit(player->recorder.plan->kind, record(&player->recorder, OP_AUDIT, NONE));
}
