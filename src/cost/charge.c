#include "cost/charge.h"

#include "cost/join.h"
#include "cost/meter.h"
#include "cost/prices.h"
#include "cost/profile.h"

THREAD_LOCAL pfa_prices pfa_thread_prices;

/* One step of the model, which really deals with `elements` in turn. */
static void step(struct meter *meter, __uint128_t work, size_t elements)
{
    count_up(&meter->tally.of[WORK], capped(work));
    count_up(&meter->tally.of[SPAN], 1);
    count_up(&meter->tally.of[SERIAL_SPAN], max_size(elements, 1));
}

static void leave_model(struct meter *meter)
{
    pfa_meter_disturb(meter, current_epoch());
}

/* NULL if there is no fork to need it, or no memory. */
static struct note *note_under_fork(struct meter *meter, const struct label *label)
{
    if (meter->forks.depth == 0)
        return NULL;
    struct note *note = note_about(&meter->notes, label);
    /* In the model, one side of a fork cannot come by a version that the other made. */
    if (unlikely(!note || depth_beside(&meter->forks, note->made_at)))
        leave_model(meter);
    return note;
}

/* A label, as the running side of the innermost fork sees it. */
struct view {
    bool is_leaf;
    size_t rival; /* for a leaf, the depth of the deepest fork whose left side set it, or 0 */
    struct note *note;
};

/* `set_in` is as the operation found it. */
static ALWAYS_INLINE struct view look_at(struct meter *meter, const struct label *label,
                                         uint64_t set_in)
{
    struct note *note = note_under_fork(meter, label);
    if (set_in == 0)
        return (struct view){true, 0, note};
    if (set_in >= meter->name && shared_load(&label->setter, RELAXED) != meter->name)
        pfa_meter_disturb(meter, set_in);
    size_t rival = note ? depth_beside(&meter->forks, note->set_at) : 0;
    return (struct view){rival != 0, rival, note};
}

static void take_interest(const struct meter *meter, struct label *label)
{
    if (shared_load(&label->user, RELAXED) != meter->name)
        shared_store(&label->user, meter->name, RELAXED);
}

void pfa_charge_gets(struct label *label, size_t length, size_t count)
{
    struct meter *meter = current_meter();
    if (!meter)
        return;
    struct price price = price_of_get(length);
    struct view view = look_at(meter, label, shared_load(&label->set_in, RELAXED));
    step(meter, (__uint128_t)count * (view.is_leaf ? price.leaf : price.interior), count);
    meter->tally.of[view.is_leaf ? LEAF_GETS : INTERIOR_GETS] += count;
    if (!view.is_leaf)
        return;
    take_interest(meter, label);
    if (view.note && !pfa_join_gets(&meter->forks, view.note, view.rival, count, surcharge(price)))
        leave_model(meter);
}

static void welcome(struct meter *meter, const struct origin *origin)
{
    take_interest(meter, origin->label);
    struct note *note = note_under_fork(meter, origin->label);
    if (note)
        note->made_at = meter->forks.clock;
    if (meter->profile)
        pfa_profile_version(meter->profile, origin);
}

void pfa_charge_making(const struct origin *origin)
{
    struct meter *meter = current_meter();
    if (!meter)
        return;
    step(meter, price_of_making(origin->length), origin->length);
    welcome(meter, origin);
}

/* Makes the label interior for all threads, and returns its `set_in` from before. */
static uint64_t mark_set(struct label *label, uint64_t setter)
{
    uint64_t set_in = shared_load(&label->set_in, RELAXED);
    if (set_in || !shared_cas(&label->set_in, &set_in, current_epoch(), RELAXED, RELAXED))
        return set_in;
    shared_store(&label->setter, setter, RELAXED);
    uint64_t user = shared_load(&label->user, RELAXED);
    if (user && user != setter)
        pfa_meter_disturb_named(user);
    return 0;
}

/* Returns the model's marks for a set from `source`. */
static unsigned judge_set(struct meter *meter, struct label *source, size_t length,
                          struct price price)
{
    struct view view = look_at(meter, source, mark_set(source, meter->name));
    if (!view.is_leaf)
        return MARK_INTERIOR;
    if (view.note)
        pfa_join_set(&meter->forks, view.note, view.rival, surcharge(price_of_get(length)),
                     surcharge(price));
    return view.rival ? MARK_RIVAL : 0;
}

static void count_sets(uint64_t *counts, size_t sets, unsigned marks)
{
    bool interior = marks & MARK_INTERIOR;
    counts[INTERIOR_SETS] += interior;
    counts[LEAF_SETS] += sets - interior;
    counts[COPIES] += (marks & MARK_COPIED) != 0;
    counts[REBASES] += (marks & MARK_REBASED) != 0;
    counts[REWINDS] += (marks & MARK_REWOUND) != 0;
}

void pfa_charge_sets(struct origin *origin)
{
    struct meter *meter = current_meter();
    if (!meter) {
        if (origin->source)
            mark_set(origin->source, 0);
        return;
    }
    struct price price = price_of_set(origin->source_length);
    if (origin->source)
        origin->marks |= judge_set(meter, origin->source, origin->source_length, price);
    uint64_t dearer = origin->marks & MARK_INTERIOR ? surcharge(price) : 0;
    size_t copied = origin->marks & MARK_COPIED ? origin->length : 0;
    step(meter, (__uint128_t)origin->sets * price.leaf + dearer, max_size(origin->sets, copied));
    count_sets(meter->tally.of, origin->sets, origin->marks);
    welcome(meter, origin);
    if (meter->profile && origin->marks & (MARK_INTERIOR | MARK_RIVAL))
        pfa_profile_interior_set(meter->profile, origin, price.interior);
}

void pfa_charge_pass(size_t length)
{
    struct meter *meter = current_meter();
    if (meter)
        step(meter, price_of_making(length), length);
}

void pfa_charge_cell_write(void)
{
    struct meter *meter = current_meter();
    if (!meter)
        return;
    step(meter, 1, 1);
    if (meter->forks.depth > 0)
        leave_model(meter);
}

void pfa_cost_charge(uint64_t units)
{
    struct meter *meter = current_meter();
    if (!meter)
        return;
    count_up(&meter->tally.of[WORK], units);
    count_up(&meter->tally.of[SPAN], units);
    count_up(&meter->tally.of[SERIAL_SPAN], units);
}

pfa_status pfa_cost_set_prices(const pfa_prices *prices)
{
    const struct meter *meter = pfa_thread_meter;
    if (meter && (meter->measurement || meter->forks.depth > 0))
        return PFA_EINVAL;
    pfa_thread_prices = prices ? *prices : (pfa_prices){0};
    return PFA_OK;
}
