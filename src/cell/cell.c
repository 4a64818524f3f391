/* A cell points at a box, which owns one handle and never changes while readers can find it.
 *
 * A reader loads the pointer in a read section, and before leaving either retains the handle or
 * pins the box. No callback runs in a section, so grace periods are short whatever readers do.
 *
 * The holder of `lock` alone writes the cell's fields. It swaps in a new box and *retires* the old.
 * When the retired boxes weigh enough, that writer takes them all, unlocks, waits for a grace
 * period, and frees those that are not pinned. It cannot write again until then, so the garbage is
 * at most one batch for each writer, one more, and a box for each pin. */
#include "cell/grace.h"
#include "cell/pins.h"
#include "cost/charge.h"
#include "task/lock.h"
#include "task/thread.h"
#include "watch/watch.h"

#include <stdlib.h>

/* A box weighs about the bytes that it keeps from being freed. */
#ifndef BATCH_WEIGHT
#define BATCH_WEIGHT ((size_t)1 << 20)
#endif
#define BOX_WEIGHT ((size_t)64)

/* A guess, for a store whose elements own more than can be seen from here. */
#define HOOKED_WEIGHT ((size_t)64 << 10)

struct box {
    pfa_array array;
    struct box *next; /* once retired */
};

struct pfa_cell {
    _Alignas(CACHE_LINE) struct box *current;
    _Alignas(CACHE_LINE) struct lock lock;
    struct box *retired;
    size_t weight;
};

static void free_boxes(struct box *box)
{
    while (box) {
        struct box *next = box->next;
        pfa_watch_withdraw(box->array);
        pfa_release(box->array);
        free(box);
        box = next;
    }
}

pfa_cell *pfa_cell_new(pfa_array initial)
{
    if (pfa_error(real_handle(initial, THIS_CALL)) != PFA_OK)
        return NULL;
    pfa_cell *cell = aligned_alloc(_Alignof(pfa_cell), sizeof *cell);
    struct box *box = malloc(sizeof *box);
    if (!cell || !box) {
        free(cell);
        free(box);
        return NULL;
    }
    pfa_grace_prepare();
    *box = (struct box){retain_for(initial, THIS_CALL), NULL};
    pfa_watch_deposit(initial, THIS_CALL);
    *cell = (pfa_cell){.current = box};
    return cell;
}

void pfa_cell_free(pfa_cell *cell)
{
    if (!cell)
        return;
    free_boxes(cell->retired);
    free_boxes(cell->current);
    free(cell);
}

/* ---- Reading ---- */

static const struct box *current_box(const pfa_cell *cell)
{
    return shared_load(&cell->current, ACQUIRE); /* [BOX] Pairs with the release in publish. */
}

pfa_array pfa_cell_load(pfa_cell *cell)
{
    if (!cell)
        return pfa_failure(PFA_EINVAL);
    pfa_grace_enter();
    pfa_array array = retain_for(current_box(cell)->array, THIS_CALL);
    pfa_grace_leave();
    charge_cell_read();
    return array;
}

static COLD pfa_status view_without_pin(pfa_cell *cell, pfa_view_fn *fn, void *context)
{
    pfa_array array = pfa_cell_load(cell);
    pfa_status status = fn(array, context);
    pfa_release(array);
    return status;
}

pfa_status pfa_cell_view(pfa_cell *cell, pfa_view_fn *fn, void *context)
{
    if (!cell || !fn)
        return PFA_EINVAL;
    const void **pin = pin_find();
    if (unlikely(!pin))
        return view_without_pin(cell, fn, context);
    pfa_grace_enter();
    const struct box *box = current_box(cell);
    pin_set(pin, box);
    pfa_grace_leave();
    charge_cell_read();
    pfa_status status = fn(box->array, context);
    pin_set(pin, NULL);
    return status;
}

/* ---- Freeing what was replaced ---- */

static void push_box(struct box **list, struct box *box)
{
    box->next = *list;
    *list = box;
}

static bool leads_to(pfa_array old, pfa_array next)
{
    return old.private_values == next.private_values &&
           (uint32_t)old.private_word <= (uint32_t)next.private_word;
}

/* A version that was rolled back weighs as its whole store, because until it is released the next
 * write has to copy that, and cannot rewind. */
static size_t weight_of(pfa_array old, pfa_array next)
{
    pfa_info info;
    if (leads_to(old, next) || !pfa_type_of(old) || pfa_inspect(old, &info) != PFA_OK)
        return BOX_WEIGHT;
    return BOX_WEIGHT + info.bytes + (pfa_type_of(old)->release ? HOOKED_WEIGHT : 0);
}

/* They weigh nothing, or else a slow reader would make every write wait for a grace period. */
static void retire_again(pfa_cell *cell, struct box *pinned)
{
    pfa_lock(&cell->lock);
    for (struct box *next; pinned; pinned = next) {
        next = pinned->next;
        push_box(&cell->retired, pinned);
    }
    pfa_unlock(&cell->lock);
}

/* Elements' hooks run without the lock, and other writers carry on during the wait. */
static NOINLINE void unlock_and_reclaim(pfa_cell *cell)
{
    struct box *batch = cell->retired, *pinned = NULL, *unseen = NULL;
    cell->retired = NULL;
    cell->weight = 0;
    pfa_unlock(&cell->lock);
    if (!batch)
        return;
    pfa_grace_wait(); /* [GRACE] Against the read sections above. */
    struct census census;
    pfa_census_take(&census);
    for (struct box *next; batch; batch = next) {
        next = batch->next;
        push_box(pfa_is_pinned(&census, batch) ? &pinned : &unseen, batch);
    }
    free_boxes(unseen);
    if (pinned)
        retire_again(cell, pinned);
}

pfa_status pfa_cell_flush(pfa_cell *cell)
{
    if (!cell)
        return PFA_EINVAL;
    if (scope_is_inside(cell) || !pfa_grace_may_wait())
        return PFA_EDEADLK;
    pfa_lock(&cell->lock);
    unlock_and_reclaim(cell);
    return PFA_OK;
}

/* ---- Writing ---- */

static void publish(pfa_cell *cell, struct box *box, struct call call)
{
    struct box *old = cell->current;
    cell->weight += weight_of(real_handle(old->array, call), real_handle(box->array, call));
    /* [BOX] Pairs with the acquire in current_box, which then sees the box and its version. */
    shared_store(&cell->current, box, RELEASE);
    push_box(&cell->retired, old);
    pfa_charge_cell_write();
}

static pfa_status run_in_scope(pfa_cell *cell, pfa_array *array, pfa_modify_fn *fn, void *context)
{
    struct scope scope;
    scope_enter(&scope, cell);
    pfa_status status = fn(array, context);
    scope_leave(&scope);
    return status != PFA_OK ? status : pfa_error(*array);
}

/* The failed attempt is released before the next writer's turn. That writer then finds the versions
 * after the cell's dead, and undoes them rather than copy the array. */
static pfa_status take_turn(pfa_cell *cell, struct box *box, pfa_modify_fn *fn, void *context,
                            struct call call)
{
    *box = (struct box){retain_for(cell->current->array, call), NULL};
    pfa_status status = run_in_scope(cell, &box->array, fn, context);
    pfa_watch_deposit(box->array, call);
    if (status == PFA_OK)
        publish(cell, box, call);
    else
        free_boxes(box);
    return status;
}

static pfa_status modify(pfa_cell *cell, pfa_modify_fn *fn, void *context, struct call call)
{
    if (!cell || !fn)
        return PFA_EINVAL;
    if (scope_is_inside(cell))
        return PFA_EDEADLK;
    struct box *box = malloc(sizeof *box);
    if (!box)
        return PFA_ENOMEM;
    pfa_lock(&cell->lock);
    pfa_status status = take_turn(cell, box, fn, context, call);
    if (unlikely(cell->weight >= BATCH_WEIGHT) && pfa_grace_may_wait())
        unlock_and_reclaim(cell);
    else
        pfa_unlock(&cell->lock);
    return status;
}

pfa_status pfa_cell_modify(pfa_cell *cell, pfa_modify_fn *fn, void *context)
{
    return modify(cell, fn, context, THIS_CALL);
}

static pfa_status replace(pfa_array *current, void *array)
{
    pfa_release(*current);
    *current = pfa_retain(*(const pfa_array *)array);
    return PFA_OK;
}

pfa_status pfa_cell_store(pfa_cell *cell, pfa_array array)
{
    pfa_status status = pfa_error(real_handle(array, THIS_CALL));
    return status != PFA_OK ? status : modify(cell, replace, &array, THIS_CALL);
}
