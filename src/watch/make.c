/* The watched operations that make a version from scratch, leaving their sources as they were. */
#include "cost/charge.h"
#include "watch/loan.h"
#include "watch/record.h"

/* Takes over `real`, and gives the origin of its version. */
static pfa_array adopt(pfa_array real, struct call call, struct origin *origin)
{
    if (!has_store(real))
        return real;
    struct record *record = pfa_record_reserve(pfa_length(real), store_of(real)->type->size);
    if (!record || !pfa_loan_begin(real, call)) {
        if (record)
            pfa_record_cancel(record);
        pfa_release(real);
        return pfa_failure(PFA_ENOMEM);
    }
    *origin = (struct origin){.call = call, .label = &record->label, .length = pfa_length(real)};
    return pfa_record_publish(record, real, call);
}

pfa_array pfa_watch_made(pfa_array real, struct call call)
{
    struct origin origin;
    pfa_array array = adopt(real, call, &origin);
    if (has_store(array))
        pfa_charge_making(&origin);
    return array;
}

pfa_array pfa_watch_first_push(pfa_array real, struct call call)
{
    struct origin origin;
    pfa_array array = adopt(real, call, &origin);
    origin.sets = 1;
    if (has_store(array))
        pfa_charge_sets(&origin);
    return array;
}

pfa_array pfa_watched_slice(pfa_array array, size_t first, size_t count, struct call call)
{
    return pfa_watch_made(pfa_slice(pfa_watch_unwrap(array, call), first, count), call);
}

pfa_array pfa_watched_concat(pfa_array a, pfa_array b, struct call call)
{
    return pfa_watch_made(pfa_concat(real_handle(a, call), real_handle(b, call)), call);
}

pfa_status pfa_watched_compact(pfa_array *array, struct call call)
{
    pfa_array old = *array;
    pfa_array copy = pfa_watch_made(pfa_copy(pfa_record_owned(old, call)->real), call);
    pfa_status status = pfa_miss_finish(array, copy);
    if (status == PFA_OK)
        pfa_watched_release(old, call);
    return status;
}
