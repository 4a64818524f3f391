#include "player.h"

#include "cell_moves.h"
#include "support.h"

/* About how long a racer waits for a rival, in loads. */
#define RIVAL_PATIENCE 4000U

/* ---- Moves ---- */

static void move_read(struct player *player, struct card *card)
{
    uint32_t first = below(player, 2) ? 0 : any_index(player, card);
    uint32_t count = length_of(card) - first;
    if (below(player, 4) > 0)
        count = below(player, lesser(count, 8) + 1);
    record_read(&player->recorder, &card->handle, !card->loan && below(player, 2), first, count);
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
    look_at(player, card);
    if (below(player, 4) == 0)
        move_read(player, card);
}

static void await_rival(struct loan *loan)
{
    if (atomic_fetch_add_explicit(&loan->racers, 1, memory_order_relaxed) > 0)
        return;
    for (uint32_t left = RIVAL_PATIENCE; left > 0; left--)
        if (atomic_load_explicit(&loan->racers, memory_order_relaxed) > 1)
            return;
}

/* Writes from the version on a shelf, and puts the result there for the next race. A copy goes
 * there only if nothing else has, so that the threads keep to one storage. */
static void move_race(struct player *player, struct card *card)
{
    struct loan *_Atomic *shelf = any_shelf(player);
    struct card start = borrow(shelf), next;
    enum outcome outcome = STAYED;
    if (player->recorder.plan->duels)
        await_rival(start.loan);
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
    [MOVE_GET] = look_at,        [MOVE_READ] = move_read,
    [MOVE_DIFF] = move_diff,     [MOVE_ASK_LEAF] = move_ask_leaf,
    [MOVE_SET] = move_set,       [MOVE_UPDATE] = move_update,
    [MOVE_PUSH] = move_push,     [MOVE_POP] = move_pop,
    [MOVE_WRITE] = move_write,   [MOVE_COPY] = move_copy,
    [MOVE_RETAIN] = move_retain, [MOVE_BORROW] = move_borrow,
    [MOVE_SHARE] = move_share,   [MOVE_WATCH] = move_watch,
    [MOVE_RACE] = move_race,     [MOVE_BACKTRACK] = move_backtrack,
    [MOVE_LOAD] = move_load,     [MOVE_VIEW] = move_view,
    [MOVE_STORE] = move_store,   [MOVE_MODIFY] = move_modify,
};

/* ---- A round ---- */

void table_lay(struct player *player)
{
    player->table->deal++;
    struct card first = {record_make(&player->recorder), NULL};
    for (uint32_t shelf = 0; shelf < player->recorder.plan->shelves; shelf++)
        shelve(player, &player->table->shelves[shelf], &first);
    cells_open(player, &first);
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
    cells_close(player);
    ledger_audit(player->recorder.plan->kind, record(&player->recorder, OP_AUDIT, NONE));
}
