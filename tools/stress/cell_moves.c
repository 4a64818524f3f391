/* The interface gives versions no identity, so one that goes into a cell is first *stamped*: it is
 * made by a write at index 0, whose value names it. Whoever gets it from the cell reads the stamp,
 * and the reads that follow then check that the rest of it is that version too. */
#include "cell_moves.h"

#include "abrupt.h"
#include "support.h"

/* What a callback needs. */
struct visit {
    struct player *player;
    struct event *event;
    struct card *card;
    uint32_t calls;
    pfa_status returned;
};

/* ---- Stamps ---- */

static bool is_stamped(const struct table *table, uint32_t version)
{
    return version < table->versions && table->stamps[version].deal == table->deal;
}

static void stamp(struct player *player, struct card *card)
{
    if (card->loan)
        replace(player, card, retained(player, card));
    record_write(&player->recorder, OP_UPDATE, &card->handle, 0, 1);
    player->table->stamps[card->handle.version] = (struct stamp){card->handle, player->table->deal};
}

/* Takes the best of three gets, so that one that goes wrong is not blamed on the cell. They are
 * recorded with no version. */
static uint32_t read_stamp(struct recorder *recorder, pfa_array array)
{
    struct handle unknown = {.array = array, .version = NONE};
    uint32_t value = record_get(recorder, &unknown, 0);
    if (record_get(recorder, &unknown, 0) != value)
        value = record_get(recorder, &unknown, 0);
    return value - FIRST_WRITTEN;
}

/* Notes what `event` saw. An array with no stamp gets a number that no version has, so that the
 * cell's rule fails, and is not to be used. */
static bool identify(struct player *player, struct event *event, pfa_array array, struct card *card)
{
    struct recorder *recorder = &player->recorder;
    uint32_t first_get = recorder->next, version = read_stamp(recorder, array);
    if (!is_stamped(player->table, version)) {
        recorder->next = first_get;
        event->version = (uint32_t)(event - recorder->events);
        return false;
    }
    for (uint32_t get = first_get; get < recorder->next; get++)
        recorder->events[get].version = version;
    event->version = version;
    *card = (struct card){player->table->stamps[version].handle, NULL};
    card->handle.array = array;
    return true;
}

/* ---- Recording ---- */

static struct event *begin_call(struct player *player, enum op op, uint32_t cell)
{
    struct event *event = record(&player->recorder, op, NONE);
    event->index = cell;
    event->start = tick(&player->recorder);
    return event;
}

static struct event *begin_any_call(struct player *player, enum op op)
{
    return begin_call(player, op, below(player, player->recorder.plan->cells));
}

static pfa_cell *cell_of(const struct player *player, const struct event *event)
{
    return player->table->cells[event->index];
}

static void insist(bool holds, const char *otherwise)
{
    if (!holds)
        fail_now(otherwise);
}

static void end_visit(const struct visit *visit, pfa_status status)
{
    insist(visit->calls == 1, "a cell did not call its function exactly once");
    insist(status == visit->returned, "a cell did not return what its function did");
}

/* ---- Moves ---- */

void cells_open(struct player *player, struct card *first)
{
    for (uint32_t cell = 0; cell < player->recorder.plan->cells; cell++) {
        stamp(player, first);
        struct event *event = begin_call(player, OP_STORE, cell);
        event->other = first->handle.version;
        player->table->cells[cell] = pfa_cell_new(first->handle.array);
        event->end = tick(&player->recorder);
        if (!player->table->cells[cell])
            give_up("out of memory");
    }
}

void cells_close(struct player *player)
{
    for (uint32_t cell = 0; cell < player->recorder.plan->cells; cell++)
        pfa_cell_free(player->table->cells[cell]);
}

void move_load(struct player *player, struct card *card)
{
    struct event *event = begin_any_call(player, OP_LOAD);
    pfa_array array = pfa_cell_load(cell_of(player, event));
    event->end = tick(&player->recorder);
    struct card loaded;
    if (!identify(player, event, array, &loaded))
        return;
    look_at(player, &loaded);
    if (player->recorder.plan->churns)
        discard(player, &loaded);
    else
        replace(player, card, loaded);
}

/* The view has taken effect by the time that this is called. */
static pfa_status view(pfa_array current, void *context)
{
    struct visit *visit = context;
    struct player *player = visit->player;
    visit->calls++;
    visit->event->end = tick(&player->recorder);
    struct card seen;
    if (!identify(player, visit->event, current, &seen))
        return PFA_OK;
    if (below(player, 16) == 0)
        move_modify(player, visit->card);
    look_at(player, &seen);
    enum outcome outcome;
    if (below(player, 8) == 0)
        replace(player, visit->card, set_from(player, &seen, &outcome));
    return PFA_OK;
}

void move_view(struct player *player, struct card *card)
{
    struct visit visit = {player, begin_any_call(player, OP_VIEW), card, 0, PFA_OK};
    end_visit(&visit, pfa_cell_view(cell_of(player, visit.event), view, &visit));
}

/* A card that came from a cell may go back as it is, so a cell can hold one version twice. */
void move_store(struct player *player, struct card *card)
{
    if (!is_stamped(player->table, card->handle.version) || below(player, 2))
        stamp(player, card);
    struct event *event = begin_any_call(player, OP_STORE);
    event->other = card->handle.version;
    pfa_status status = pfa_cell_store(cell_of(player, event), card->handle.array);
    event->end = tick(&player->recorder);
    insist(status == PFA_OK, "a valid store to a cell failed");
}

/* Writes to the cell's version, and sometimes then gives up. */
static pfa_status modify(pfa_array *current, void *context)
{
    struct visit *visit = context;
    struct player *player = visit->player;
    visit->calls++;
    visit->returned = PFA_ECANCELED;
    struct card next;
    if (!identify(player, visit->event, *current, &next))
        return visit->returned;
    if (player->recorder.plan->churns)
        replace(player, &next, (struct card){record_copy(&player->recorder, &next.handle), NULL});
    else if (below(player, 2))
        change(player, &next, any_change(player));
    stamp(player, &next);
    *current = next.handle.array;
    if (below(player, 4) > 0) {
        visit->event->other = next.handle.version;
        visit->returned = PFA_OK;
    }
    return visit->returned;
}

void move_modify(struct player *player, struct card *card)
{
    struct visit visit = {player, begin_any_call(player, OP_MODIFY), card, 0, PFA_OK};
    pfa_cell *cell = cell_of(player, visit.event);
    pfa_status status = pfa_cell_modify(cell, modify, &visit);
    visit.event->end = tick(&player->recorder);
    end_visit(&visit, status);
    if (below(player, player->recorder.plan->churns ? 2 : 64) == 0)
        insist(pfa_cell_flush(cell) == PFA_OK, "a valid flush of a cell failed");
}
