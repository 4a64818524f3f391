#include "watch/record.h"

#include "watch/loan.h"
#include "watch/mistake.h"
#include "watch/table.h"
#include "watch/zeros.h"

struct record *pfa_record_borrowed(pfa_array array, struct call call)
{
    struct record *record = table_find(slot_of_handle(array));
    if (unlikely(!record || shared_load(&record->zeros, RELAXED) != array.private_values))
        pfa_mistake_stale(NULL, call);
    if (unlikely(shared_load(&record->handles, RELAXED) == 0))
        pfa_mistake_stale(record, call);
    return record;
}

struct record *pfa_record_owned(pfa_array array, struct call call)
{
    struct record *record = pfa_record_borrowed(array, call);
    if (unlikely(owned_of(shared_load(&record->handles, RELAXED)) == 0))
        pfa_mistake_on_loan(record, call);
    return record;
}

struct record *pfa_record_reserve(size_t length, size_t size)
{
    struct record *record = pfa_records_take();
    if (unlikely(!record))
        return NULL;
    label_renew(&record->label);
    void *zeros = pfa_zeros(length, size, record->label.generation);
    shared_store(&record->zeros, zeros, RELAXED);
    if (likely(zeros))
        return record;
    pfa_record_cancel(record);
    return NULL;
}

void pfa_record_cancel(struct record *record)
{
    pfa_records_give_back(record);
}

pfa_array pfa_record_publish(struct record *record, pfa_array real, struct call call)
{
    record->real = real;
    call_store(&record->made, reported(call));
    call_store(&record->last, (struct call){0});
    shared_store(&record->handles, OWNED, RELAXED);
    return (pfa_array){record->zeros, pfa_length(real) << 32 | WATCHED_BIT | record->label.slot};
}

/* A count stops short of wrapping round. The real version is immortal by then too. */
static bool is_immortal(uint64_t handles)
{
    return handles & (OWNED << 31 | HELD << 31);
}

static void count_more(struct record *record, uint64_t unit)
{
    if (!is_immortal(shared_load(&record->handles, RELAXED)))
        shared_fetch_add(&record->handles, unit, RELAXED);
}

static void note_deed(struct record *record, enum deed deed, struct call call)
{
    call_store(&record->last, reported(call));
    shared_store(&record->deed, deed, RELAXED);
}

void pfa_record_drop(struct record *record, uint64_t unit, struct call call)
{
    uint64_t handles = shared_load(&record->handles, RELAXED), left = 0;
    do {
        if (unlikely(is_immortal(handles)))
            return;
        bool held = unit == HELD && held_of(handles) > 0;
        if (unlikely(handles == 0))
            pfa_mistake_stale(record, call);
        if (unlikely(!held && owned_of(handles) == 0))
            pfa_mistake_on_loan(record, call);
        left = handles - (held ? HELD : OWNED);
        /* Before the CAS, after which another thread may end the version. */
        if (held && left == 0)
            note_deed(record, DROPPED, pfa_loan_cause());
        else if (!held && owned_of(left) == 0)
            note_deed(record, GAVE_UP, call);
        /* [RECORD] Pairs with itself: whoever drops the last handle sees that the others have
         * finished with the record. */
    } while (!shared_cas(&record->handles, &handles, left, ACQ_REL, RELAXED));
    if (left == 0)
        pfa_records_retire(record);
}

pfa_array pfa_watch_unwrap(pfa_array array, struct call call)
{
    return pfa_record_borrowed(array, call)->real;
}

pfa_array pfa_watched_retain(pfa_array array, struct call call)
{
    struct record *record = pfa_record_borrowed(array, call);
    bool held = pfa_loan_is_hooked(array);
    pfa_handle_retain(record->real);
    count_more(record, held ? HELD : OWNED);
    if (!held && mode_is_on(MODE_CHECK))
        note_deed(record, RETAINED, call);
    return array;
}

void pfa_watched_release(pfa_array array, struct call call)
{
    struct record *record = pfa_record_borrowed(array, call);
    pfa_array real = record->real;
    loan_note_cause(real, call);
    pfa_record_drop(record, pfa_loan_is_hooked(array) ? HELD : OWNED, call);
    pfa_handle_release(real);
}

void pfa_watch_deposit(pfa_array array, struct call call)
{
    if (!is_watched(array) || !mode_is_on(MODE_CHECK))
        return;
    struct record *record = pfa_record_owned(array, call);
    count_more(record, HELD);
    pfa_record_drop(record, OWNED, call);
}

void pfa_watch_withdraw(pfa_array array)
{
    if (!is_watched(array) || !mode_is_on(MODE_CHECK))
        return;
    struct call call = {"pfa_release", __builtin_return_address(0)};
    struct record *record = pfa_record_borrowed(array, call);
    count_more(record, OWNED);
    pfa_record_drop(record, HELD, call);
}
