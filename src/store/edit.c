/* An edit is done in one of three ways: in place, through a store's only handle; in the trail, by
 * the store's writer; or in a copy. Each gets its memory before it changes anything.
 *
 * The items are retained before the way is chosen, so below that point they are simply moved. */
#include "store/edit.h"

#include "base/memory.h"
#include "store/read.h"
#include "store/rebase.h"
#include "store/rewind.h"

static size_t edit_index(const struct edit *edit, size_t k)
{
    return edit->indices ? edit->indices[k] : edit->first + k;
}

static const unsigned char *edit_item(const struct edit *edit, size_t k, size_t size)
{
    return edit->repeats ? edit->items : edit->items + k * size;
}

static ALWAYS_INLINE void apply_each_unseen(struct store *store, size_t used,
                                            const struct edit *edit, size_t size)
{
    bool hooked = has_hooks(store->type);
    for (size_t k = 0; k < edit->count; k++) {
        unsigned char *slot = values_of(store) + edit_index(edit, k) * size;
        if (hooked && edit_index(edit, k) < used)
            elements_release(store->type, slot, 1);
        memcpy(slot, edit_item(edit, k, size), size);
    }
}

/* Edits a store that no one else can see, whose first `used` slots hold elements. */
static void apply_unseen(struct store *store, size_t used, const struct edit *edit)
{
    const pfa_type *type = store->type;
    if (edit->indices || edit->count == 1) {
#define APPLY(size) apply_each_unseen(store, used, edit, size)
        WITH_CONSTANT_SIZE(type->size, APPLY);
#undef APPLY
    } else if (edit->count > 0) {
        unsigned char *slots = slot_of(store, edit->first);
        elements_release(type, slots, min_size(edit->count, used - edit->first));
        if (edit->repeats)
            elements_fill(slots, edit->items, edit->count, type->size);
        else
            memcpy(slots, edit->items, edit->count * type->size);
    }
}

/* ---- In place ---- */

/* Returns what `version` is now called. Making a history costs O(n), so an empty one is kept until
 * enough writes have gone through it to pay for the next. */
static uint32_t drop_history(struct store *store, uint32_t version)
{
    struct history *history = store->history;
    uint32_t top = top_of(shared_load(&store->front.head, RELAXED));
    if (top != version)
        pfa_rewind(store, version, top);
    pfa_history_forget(store, version);
    shared_store(&history->filed, version, RELAXED);
    shared_store(&history->quick_limit, 0, RELAXED);
    if (version <= history->mask / 2)
        return version;
    pfa_history_free(store, history);
    shared_store(&store->history, NULL, RELAXED);
    shared_store(&store->first_handles, ONE_HANDLE, RELAXED);
    return 0;
}

pfa_array pfa_edit_reclaim(pfa_array array)
{
    struct store *store = store_of(array);
    uint32_t length = length_of(array);
    uint32_t version = store->history ? drop_history(store, version_of(array)) : 0;
    elements_release(store->type, slot_of(store, length), used_slots(store, length) - length);
    store->used = ONE_LENGTH;
    shared_store(&store->front.head, version, RELAXED);
    shared_store(&store->front.room, has_hooks(store->type) ? 0 : length_limit(store), RELAXED);
    return handle_make(store, version, length);
}

static bool outgrows(pfa_array array, size_t length)
{
    return length > pfa_length(array) && length > length_limit(store_of(array));
}

/* The same rule as in pfa_hit_pop. */
static bool shrinks_far(pfa_array array, size_t length)
{
    return length < pfa_length(array) &&
           (length_limit(store_of(array)) - 1) / 8 > length + PFA_SHRINK_SLACK;
}

static pfa_array edit_in_place(pfa_array array, const struct edit *edit)
{
    struct store *store = store_of(array);
    struct store *moved = NULL;
    bool must_move = outgrows(array, edit->length);
    if (must_move || shrinks_far(array, edit->length))
        moved = pfa_rebase_create(array, edit->length, COPY_FOR_SPACE);
    if (must_move && !moved)
        return pfa_failure(PFA_ENOMEM);

    uint32_t version = version_of(pfa_edit_reclaim(array));
    size_t kept = min_size(pfa_length(array), edit->length);
    elements_release(store->type, slot_of(store, kept), pfa_length(array) - kept);
    if (moved) {
        memcpy(values_of(moved), values_of(store), kept * store->type->size);
        pfa_store_free(store);
        store = moved;
        version = 0;
    }
    apply_unseen(store, kept, edit);
    return handle_make(store, version, edit->length);
}

/* ---- In the trail ---- */

/* Even an edit that writes nothing needs an entry, to make a new version. */
static size_t entries_needed(const struct edit *edit)
{
    return max_size(edit->count, 1);
}

static void append_item(struct store *store, struct history *history, uint32_t version,
                        uint32_t index, const void *item)
{
    if (index < store->used) {
#define APPEND(size) trail_append(store, history, version, index, item, size)
        WITH_CONSTANT_SIZE(history->size, APPEND);
#undef APPEND
        return;
    }
    trail_append_mark(store, history, version, index | NO_OLD);
    memcpy(slot_of(store, index), item, history->size);
    store->used = index + 1;
}

/* For the writer, with `array` as the top. The versions on the way to the last are born dead. */
static pfa_array append_edit(pfa_array array, struct history *history, const struct edit *edit)
{
    struct store *store = store_of(array);
    uint32_t version = version_of(array);
    store->used = used_slots(store, length_of(array));
    for (size_t k = 0; k < entries_needed(edit); k++) {
        version++;
        if (edit->indices && k + LOOKAHEAD < edit->count)
            __builtin_prefetch(slot_of(store, edit->indices[k + LOOKAHEAD]), 1);
        if (edit->count == 0)
            trail_append_mark(store, history, version, NO_CHANGE);
        else
            append_item(store, history, version, (uint32_t)edit_index(edit, k),
                        edit_item(edit, k, history->size));
        shared_store(handles_of(store, version), 0, RELAXED);
        if (tail_is_full(history, version))
            pfa_history_tidy(store, version);
    }
    shared_store(handles_of(store, version), ONE_HANDLE, RELAXED);
    quick_limit_renew(history);
    return handle_make(store, version, edit->length);
}

/* ---- In a copy ---- */

static pfa_array edit_copy(pfa_array array, enum ownership ownership, const struct edit *edit,
                           enum copy_cause cause)
{
    struct store *copy = pfa_rebase_create(array, edit->length, cause);
    if (!copy)
        return pfa_failure(PFA_ENOMEM);
    size_t kept = min_size(pfa_length(array), edit->length);
    pfa_store_read(array, 0, kept, values_of(copy));
    elements_retain(copy->type, values_of(copy), kept);
    apply_unseen(copy, kept, edit);
    if (cause == COPY_FOR_SPACE && ownership == CONSUMED)
        pfa_rebase_leave(array);
    else if (cause == COPY_FOR_SPACE)
        pfa_rebase_retire(array);
    else if (ownership == CONSUMED)
        pfa_handle_release(array);
    return handle_make(copy, 0, edit->length);
}

/* ---- Choosing ---- */

static bool could_fit_trail(pfa_array array, const struct edit *edit)
{
    const struct store *store = store_of(array);
    return store->capacity > SMALL_CAPACITY && !outgrows(array, edit->length) &&
           (edit->count <= 1 || edit->count <= pfa_history_slots(store) / 2);
}

/* `last` says that `array` is being consumed, and is the only handle to its version. Its reference
 * then passes to the new version, and no one can race it for the leaf. */
static pfa_array edit_shared(pfa_array array, enum ownership ownership, bool last,
                             const struct edit *edit)
{
    struct store *store = store_of(array);
    if (!could_fit_trail(array, edit))
        return edit_copy(array, ownership, edit, COPY_FOR_SPACE);
    struct history *history = history_of(store);
    if (!history && !(history = pfa_history_install(store)))
        return pfa_failure(PFA_ENOMEM);
    if (version_of(array) + entries_needed(edit) > shared_load(&history->limit, RELAXED))
        return edit_copy(array, ownership, edit, COPY_FOR_SPACE);
    if (!(last && is_leaf(array)) && !head_claim(store, version_of(array)))
        return edit_copy(array, ownership, edit, COPY_FOR_BRANCH);

    store_share(store);
    pfa_array next = append_edit(array, history, edit);
    if (last) {
        shared_store(handles_of(store, version_of(array)), 0, RELAXED);
        return next;
    }
    credit_spend(store);
    if (ownership == CONSUMED)
        pfa_handle_release(array);
    return next;
}

/* A search may backtrack across the point where a shared array shrinks. So that halves whenever the
 * store opens its reserve: see rebase.c. */
static bool shared_shrinks_far(pfa_array array, size_t length)
{
    if (length >= pfa_length(array))
        return false;
    const struct store *store = store_of(array);
    uint32_t opened = shared_load(&store->reserve_shift, RELAXED) - FIRST_RESERVE_SHIFT;
    return (store->capacity / 8 >> opened) > length + PFA_SHRINK_SLACK;
}

static pfa_array edit_retained(pfa_array array, enum ownership ownership, const struct edit *edit)
{
    bool last = ownership == CONSUMED && is_only_handle(array);
    if (last && is_only_version(array))
        return edit_in_place(array, edit);
    if (shared_shrinks_far(array, edit->length)) {
        pfa_array next = edit_copy(array, ownership, edit, COPY_FOR_SPACE);
        if (has_store(next))
            return next;
    }
    return edit_shared(array, ownership, last, edit);
}

static void run_hook_on_items(const pfa_type *type, void (*hook)(const void *, void *),
                              const struct edit *edit)
{
    for (size_t k = 0; k < edit->count; k++)
        hook(edit_item(edit, k, type->size), type->context);
}

/* The items are copied first, because they may lie inside an element that the edit releases. And
 * they are retained before anything is decided, because the hook may retain this very store. */
static NOINLINE pfa_array edit_with_hooks(pfa_array array, enum ownership ownership,
                                          const struct edit *edit)
{
    const pfa_type *type = store_of(array)->type;
    struct scratch items;
    if (!scratch_open(&items, type, (edit->repeats ? 1 : edit->count) * type->size))
        return pfa_failure(PFA_ENOMEM);
    struct edit staged = *edit;
    staged.items = memcpy(items.bytes, edit->items, items.size);
    run_hook_on_items(type, type->retain, &staged);
    pfa_array next = edit_retained(array, ownership, &staged);
    if (!has_store(next))
        run_hook_on_items(type, type->release, &staged);
    scratch_close(&items);
    return next;
}

pfa_array pfa_edit(pfa_array array, enum ownership ownership, const struct edit *edit)
{
    if (has_hooks(store_of(array)->type) && edit->count > 0)
        return edit_with_hooks(array, ownership, edit);
    return edit_retained(array, ownership, edit);
}
