/* The records behind cost mode and check mode, which threads share and reuse with no lock. */
#include "explore.h"
#include "watch/table.h"

#define WATCH_SCENARIO(name) SCENARIO(watch, name, .private_stacks = true)

PFA_DEFINE(numbers, uint32_t);

static void race(void (*run)(void *), void *first, void *second)
{
    thread_set threads = explore_spawn(run, first);
    explore_join(threads | explore_spawn(run, second));
}

/* Two users at once, or one that is not ordered after the last, would race on this write. */
static struct record *take_record(void)
{
    struct record *record = pfa_records_take();
    record->real.private_word = explore_self();
    return record;
}

static void use_two_records(void *unused)
{
    (void)unused;
    struct record *first = take_record(), *second = take_record();
    REQUIRE(first != second);
    pfa_records_give_back(first);
    REQUIRE(second->real.private_word == explore_self());
    if (explore_pick(2))
        pfa_records_give_back(second);
}

WATCH_SCENARIO(record_has_one_user)
{
    if (explore_pick(2))
        use_two_records(NULL);
    race(use_two_records, NULL, NULL);
}

static void release_and_make_another(void *handle)
{
    numbers shared = *(numbers *)handle;
    REQUIRE(numbers_get(shared, 0) == 7);
    numbers_release(shared);
    for (int k = 0; k < 2; k++)
        numbers_release(numbers_new(1, 0));
}

WATCH_SCENARIO(record_is_reused_only_after_its_holders)
{
    static numbers handles[2];
    REQUIRE((explore_pick(2) ? pfa_check_enable() : pfa_cost_enable()) == PFA_OK);
    handles[0] = numbers_new(1, 7);
    handles[1] = numbers_retain(handles[0]);
    race(release_and_make_another, &handles[0], &handles[1]);
}

PFA_DEFINE_OWNED(rows, numbers, pfa_nested_retain, pfa_nested_release);

static void make_with_hooks(void *unused)
{
    (void)unused;
    rows table = rows_new(1, (numbers){0});
    REQUIRE(rows_error(table) == PFA_OK);
    rows_release(table);
}

WATCH_SCENARIO(threads_share_a_stand_in_type)
{
    REQUIRE(pfa_check_enable() == PFA_OK);
    race(make_with_hooks, NULL, NULL);
}
