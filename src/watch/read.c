/* The watched operations that make no version. */
#include "cost/charge.h"
#include "watch/loan.h"
#include "watch/record.h"

const pfa_type *pfa_watched_type_of(pfa_array array, struct call call)
{
    return pfa_loan_original(pfa_type_of(pfa_watch_unwrap(array, call)));
}

pfa_status pfa_watched_get(pfa_array array, size_t index, void *out, struct call call)
{
    struct record *record = pfa_record_borrowed(array, call);
    pfa_status status = pfa_get(record->real, index, out);
    if (status == PFA_OK)
        pfa_charge_gets(&record->label, pfa_length(array), 1);
    return status;
}

pfa_status pfa_watched_read(pfa_array array, size_t first, size_t count, void *out,
                            struct call call)
{
    struct record *record = pfa_record_borrowed(array, call);
    pfa_status status = pfa_read(record->real, first, count, out);
    if (status == PFA_OK)
        pfa_charge_gets(&record->label, pfa_length(array), count);
    return status;
}

pfa_status pfa_watched_read_with(pfa_array *array, size_t first, size_t count, pfa_each_fn *fn,
                                 void *context, struct call call)
{
    struct record *record = pfa_record_owned(*array, call);
    pfa_array real = record->real;
    pfa_status status = pfa_read_with(&real, first, count, fn, context);
    if (status == PFA_OK)
        pfa_charge_gets(&record->label, pfa_length(real), count);
    return status;
}

/* Whether two versions share storage depends on the schedule, so a diff is priced as a full one. */
pfa_status pfa_watched_diff(pfa_array a, pfa_array b, pfa_diff_fn *fn, void *context,
                            struct call call)
{
    pfa_array real_a = real_handle(a, call), real_b = real_handle(b, call);
    struct call outer = swap_outer_call((struct call){0});
    pfa_status status = pfa_diff(real_a, real_b, fn, context);
    swap_outer_call(outer);
    if (status == PFA_OK)
        pfa_charge_pass(max_size(pfa_length(a), pfa_length(b)));
    return status;
}

pfa_status pfa_watched_equal(pfa_array a, pfa_array b, bool *equal, struct call call)
{
    pfa_status status = pfa_equal(real_handle(a, call), real_handle(b, call), equal);
    if (status == PFA_OK)
        pfa_charge_pass(pfa_length(a) == pfa_length(b) ? pfa_length(a) : 0);
    return status;
}
