#include "hand.h"

#include "support.h"

/* ---- Chance ---- */

uint32_t below(struct player *player, uint32_t bound)
{
    return roll(&player->recorder.random, bound);
}

uint32_t length_of(const struct card *card)
{
    return (uint32_t)pfa_length(card->handle.array);
}

uint32_t any_index(struct player *player, const struct card *card)
{
    uint32_t length = length_of(card), hot = lesser(player->recorder.plan->hot, length);
    uint32_t luck = below(player, 8);
    return luck == 0 ? length - 1 : below(player, luck == 1 ? length : hot);
}

struct card *any_card(struct player *player)
{
    return &player->hand[below(player, 2) ? 0 : below(player, player->recorder.plan->hand)];
}

struct loan *_Atomic *any_shelf(struct player *player)
{
    return &player->table->shelves[below(player, player->recorder.plan->shelves)];
}

uint32_t any_burst(struct player *player)
{
    return 1 + below(player, player->recorder.plan->burst);
}

/* ---- Shelves ---- */

void give_back(struct player *player, struct loan *loan)
{
    /* [LOAN] The last borrower sees that the others have finished with the handle. */
    if (atomic_fetch_sub_explicit(&loan->borrowers, 1, memory_order_acq_rel) == 1)
        record_release(&player->recorder, &loan->handle);
}

struct card borrow(struct loan *_Atomic *shelf)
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

void shelve(struct player *player, struct loan *_Atomic *shelf, const struct card *card)
{
    struct loan *loan = &player->table->loans[player->recorder.next];
    loan->handle = record_retain(&player->recorder, &card->handle);
    atomic_store_explicit(&loan->borrowers, 1, memory_order_relaxed);
    atomic_store_explicit(&loan->racers, 0, memory_order_relaxed);
    /* [SHELF] Publishes the loan, and the version with it. */
    struct loan *old = atomic_exchange_explicit(shelf, loan, memory_order_acq_rel);
    if (old)
        give_back(player, old);
}

/* ---- Cards ---- */

void discard(struct player *player, const struct card *card)
{
    if (card->loan)
        give_back(player, card->loan);
    else
        record_release(&player->recorder, &card->handle);
}

void replace(struct player *player, struct card *card, struct card with)
{
    discard(player, card);
    *card = with;
}

struct card retained(struct player *player, const struct card *card)
{
    return (struct card){record_retain(&player->recorder, &card->handle), NULL};
}

struct card set_from(struct player *player, const struct card *card, enum outcome *outcome)
{
    struct card next = {card->handle, NULL};
    *outcome = record_write(&player->recorder, OP_SET, &next.handle, any_index(player, card), 1);
    return next;
}

/* Lengths stay between half of the first and a little above it. */
void change(struct player *player, struct card *card, enum op op)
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

void change_often(struct player *player, struct card *card, enum op op)
{
    for (uint32_t left = any_burst(player); left > 0; left--)
        change(player, card, op);
}

enum op any_change(struct player *player)
{
    static const enum op ops[] = {OP_UPDATE, OP_UPDATE, OP_UPDATE, OP_PUSH, OP_POP, OP_WRITE};
    return ops[below(player, COUNT_OF(ops))];
}

void look_at(struct player *player, struct card *card)
{
    for (uint32_t left = 1 + below(player, 16); left > 0; left--)
        record_get(&player->recorder, &card->handle, any_index(player, card));
}
