/* The public operations on the storage behind a version. */
#include "array/check.h"

pfa_status pfa_compact(pfa_array *array)
{
    if (array && is_watched(*array))
        return pfa_watched_compact(array, THIS_CALL);
    pfa_status status = array ? pfa_error(*array) : PFA_EINVAL;
    if (status != PFA_OK || !has_store(*array))
        return status;
    pfa_array old = *array;
    status = pfa_miss_finish(array, pfa_copy(old));
    if (status == PFA_OK)
        pfa_handle_release(old);
    return status;
}

pfa_status pfa_inspect(pfa_array array, pfa_info *out)
{
    array = real_handle(array, THIS_CALL);
    if (pfa_error(array) != PFA_OK || !out)
        return pfa_error(array) != PFA_OK ? pfa_error(array) : PFA_EINVAL;
    *out = (pfa_info){0};
    if (!has_store(array))
        return PFA_OK;
    struct store *store = store_of(array);
    out->history_bytes = history_of(store) ? pfa_history_bytes(store) : 0;
    out->bytes = pfa_store_bytes(store) + out->history_bytes;
    out->capacity = store->capacity;
    out->age = top_of(shared_load(&store->front.head, RELAXED)) - version_of(array);
    out->copies = store->copies;
    out->rebases = store->rebases;
    out->rewinds = shared_load(&store->rewinds, RELAXED);
    /* [HANDLES] So a caller that is left with the only one sees whether the others wrote. */
    out->handles = shared_load(handles_of(store, version_of(array)), ACQUIRE) / HANDLE;
    return PFA_OK;
}

static void trace_history(struct store *store, pfa_visit_fn *visit, void *context)
{
    const struct history *history = store->history;
    for (uint32_t entry = history->floor + 1; entry <= top_of(store->front.head); entry++)
        if (!(entry_index(history, entry) & NO_OLD))
            visit(entry_old(history, entry, history->size), context);
}

pfa_status pfa_trace(pfa_array array, uint64_t epoch, pfa_visit_fn *visit, void *context)
{
    array = real_handle(array, THIS_CALL);
    if (pfa_error(array) != PFA_OK || epoch == 0 || !visit)
        return pfa_error(array) != PFA_OK ? pfa_error(array) : PFA_EINVAL;
    if (!has_store(array) || store_of(array)->traced == epoch)
        return PFA_OK;
    struct store *store = store_of(array);
    store->traced = epoch;
    for (size_t index = 0; index < used_slots(store, length_of(array)); index++)
        visit(slot_of(store, index), context);
    if (store->history)
        trace_history(store, visit, context);
    return PFA_OK;
}
