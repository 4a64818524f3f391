/* The watched writes. Each reserves a record for its result, and only then writes the real handle,
 * so that it too changes nothing if it fails. */
#include "base/memory.h"
#include "cost/charge.h"
#include "watch/loan.h"
#include "watch/record.h"

/* What a store has been through, as in pfa_info. */
struct past {
    uint64_t copies, rebases, rewinds;
};

struct write {
    struct call call;
    struct record *source, *result;
    bool consumes;
    pfa_array real; /* the source's, for the real write to replace */
    struct past past;
};

static struct past past_of(pfa_array real)
{
    const struct store *store = store_of(real);
    return (struct past){store->copies, store->rebases, shared_load(&store->rewinds, RELAXED)};
}

static unsigned marks_between(struct past before, struct past after)
{
    if (after.copies != before.copies)
        return MARK_COPIED | (after.rebases != before.rebases ? MARK_REBASED : 0U);
    return after.rewinds != before.rewinds ? MARK_REWOUND : 0U;
}

/* The result will have at most `added` more elements than the source. */
static ALWAYS_INLINE pfa_status begin_from(struct write *write, struct record *source, size_t added,
                                           struct call call)
{
    pfa_array real = source->real;
    loan_note_cause(real, call);
    size_t longest = pfa_length(real) + (added > PFA_MAX_LENGTH ? 0 : added);
    struct record *result = pfa_record_reserve(longest, store_of(real)->type->size);
    *write = (struct write){call, source, result, false, real, past_of(real)};
    return result ? PFA_OK : PFA_ENOMEM;
}

/* For a write that uses up `array`. */
static ALWAYS_INLINE pfa_status begin(struct write *write, pfa_array array, size_t added,
                                      struct call call)
{
    pfa_status status = begin_from(write, pfa_record_owned(array, call), added, call);
    write->consumes = true;
    return status;
}

/* Given the status of the real write, returns the watched successor or a failed handle. */
static ALWAYS_INLINE pfa_array finish(const struct write *write, pfa_status status, size_t sets)
{
    if (unlikely(status != PFA_OK)) {
        if (write->result)
            pfa_record_cancel(write->result);
        return pfa_failure(status);
    }
    pfa_array next = pfa_record_publish(write->result, write->real, write->call);
    pfa_charge_sets(&(struct origin){
        .call = write->call,
        .label = &write->result->label,
        .length = pfa_length(next),
        .source = &write->source->label,
        .source_length = pfa_length(write->source->real),
        .sets = sets,
        .marks = marks_between(write->past, past_of(write->real)),
    });
    if (write->consumes)
        pfa_record_drop(write->source, OWNED, write->call);
    return next;
}

/* ---- One element ---- */

pfa_array pfa_watched_set(pfa_array array, size_t index, const void *value, struct call call)
{
    struct write write;
    pfa_status status = begin_from(&write, pfa_record_borrowed(array, call), 0, call);
    if (status == PFA_OK)
        status = pfa_miss_finish(&write.real, pfa_set(write.real, index, value));
    return finish(&write, status, 1);
}

pfa_array pfa_watched_update(pfa_array array, size_t index, const void *value, struct call call)
{
    struct write write;
    pfa_status status = begin(&write, array, 0, call);
    if (status == PFA_OK)
        status = pfa_update(&write.real, index, value);
    return finish(&write, status, 1);
}

pfa_array pfa_watched_push(pfa_array array, const void *value, struct call call)
{
    struct write write;
    pfa_status status = begin(&write, array, 1, call);
    if (status == PFA_OK)
        status = pfa_push(&write.real, value);
    return finish(&write, status, 1);
}

/* `out` need not be aligned, but what a hook is given must be. */
static pfa_status pop_and_hand_over(pfa_array *real, void *out, struct call call)
{
    const pfa_type *type = store_of(*real)->type;
    if (!out || !has_hooks(type))
        return pfa_pop(real, out);
    struct scratch last;
    if (!scratch_open(&last, type, type->size))
        return PFA_ENOMEM;
    pfa_status status = pfa_pop(real, last.bytes);
    if (status == PFA_OK) {
        pfa_loan_hand_over(type, last.bytes, call);
        memcpy(out, last.bytes, type->size);
    }
    scratch_close(&last);
    return status;
}

pfa_array pfa_watched_pop(pfa_array array, void *out, struct call call)
{
    struct write write;
    pfa_status status = begin(&write, array, 0, call);
    if (status == PFA_OK)
        status = pop_and_hand_over(&write.real, out, call);
    return finish(&write, status, 1);
}

struct element_call {
    const pfa_type *type;
    pfa_element_fn *fn;
    void *context;
    struct call call;
};

static pfa_status call_as_owner(void *element, void *argument)
{
    const struct element_call *inner = argument;
    pfa_loan_hand_over(inner->type, element, inner->call);
    struct call outer = swap_outer_call((struct call){0});
    pfa_status status = inner->fn(element, inner->context);
    swap_outer_call(outer);
    pfa_loan_take_over(inner->type, element, inner->call);
    pfa_loan_set_cause(inner->call);
    return status;
}

pfa_status pfa_watched_update_with(pfa_array *array, size_t index, pfa_element_fn *fn,
                                   void *context, struct call call)
{
    struct write write;
    pfa_status status = begin(&write, *array, 0, call);
    struct element_call inner = {store_of(write.real)->type, fn, context, call};
    if (status == PFA_OK)
        status = pfa_update_with(&write.real, index, fn ? call_as_owner : NULL, &inner);
    if (status == PFA_OK)
        pfa_charge_gets(&write.source->label, pfa_length(write.real), 1);
    return pfa_miss_finish(array, finish(&write, status, 1));
}

/* ---- Many elements ---- */

/* A write that changes nothing makes no version. One that only shortens the array is one set. */
static pfa_status finish_many(const struct write *write, pfa_status status, size_t written,
                              pfa_array *array)
{
    if (status == PFA_OK && written == 0 && pfa_length(write->real) == pfa_length(*array)) {
        pfa_record_cancel(write->result);
        return PFA_OK;
    }
    return pfa_miss_finish(array, finish(write, status, max_size(written, 1)));
}

pfa_status pfa_watched_write(pfa_array *array, size_t first, size_t count, const void *items,
                             struct call call)
{
    struct write write;
    pfa_status status = begin(&write, *array, 0, call);
    if (status == PFA_OK)
        status = pfa_write(&write.real, first, count, items);
    return finish_many(&write, status, count, array);
}

pfa_status pfa_watched_scatter(pfa_array *array, size_t count, const size_t *indices,
                               const void *items, struct call call)
{
    struct write write;
    pfa_status status = begin(&write, *array, 0, call);
    if (status == PFA_OK)
        status = pfa_scatter(&write.real, count, indices, items);
    return finish_many(&write, status, count, array);
}

pfa_status pfa_watched_resize(pfa_array *array, size_t length, const void *fill, struct call call)
{
    struct write write;
    size_t added = length - min_size(length, pfa_length(*array));
    pfa_status status = begin(&write, *array, added, call);
    if (status == PFA_OK)
        status = pfa_resize(&write.real, length, fill);
    return finish_many(&write, status, added, array);
}

pfa_status pfa_watched_splice(pfa_array *array, size_t first, size_t removed, size_t count,
                              const void *items, struct call call)
{
    struct write write;
    pfa_status status = begin(&write, *array, count, call);
    if (status == PFA_OK)
        status = pfa_splice(&write.real, first, removed, count, items);
    size_t written = count == removed ? count : pfa_length(write.real) - first;
    return finish_many(&write, status, written, array);
}
