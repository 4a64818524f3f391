/* Small scenarios for the array, each aimed at one window. Every one also checks that no call takes
 * more than its bound of steps, and that all memory is freed in the end.
 *
 * With tiny thresholds an array of two elements has a trail of 8 entries and a tail of 4. */
#include "base/atomic.h"
#include "scenarios/versions.h"

#define ARRAY_SCENARIO(name) SCENARIO(array, name, .wait_free = true, .private_stacks = true)

/* Threads borrow `base`. Each of `own` belongs to the thread that is given it. */
static struct version base, own[3];

static enum elements any_elements(void)
{
    return explore_pick(ELEMENT_KINDS);
}

/* For scenarios in which width adds nothing. Hooks take a path of their own. */
static enum elements narrow_or_owned(void)
{
    return explore_pick(2) ? OWNED : NARROW;
}

/* A later version than `from`, by `changes` writes to one index. */
static struct version descendant(const struct version *from, unsigned index, unsigned changes)
{
    struct version later = version_retain(from);
    for (unsigned k = 0; k < changes; k++)
        version_update(&later, index);
    return later;
}

/* A leaf whose version number is `age`, with every earlier version dead. No entry names index 0. */
static struct version aged(enum elements elements, unsigned length, unsigned age)
{
    struct version version = version_new(elements, length);
    for (unsigned k = 0; k < age; k++) {
        struct version next = version_set(&version, length - 1);
        version_release(&version);
        version = next;
    }
    return version;
}

static void finish_all(void)
{
    for (size_t k = 0; k < sizeof own / sizeof *own; k++)
        if (pfa_type_of(own[k].array))
            version_finish(&own[k]);
    if (pfa_type_of(base.array))
        version_finish(&base);
    if (explore_blocks_held() != 0)
        explore_fail("leak: %zu blocks are never freed", explore_blocks_held());
}

static void race(void (*first)(void *), void (*second)(void *))
{
    thread_set threads = explore_spawn(first, &own[0]);
    explore_join(threads | explore_spawn(second, &own[1]));
}

static void race_and_finish(void (*first)(void *), void (*second)(void *))
{
    race(first, second);
    finish_all();
}

/* ---- What a thread may do. Its argument is its own version. ---- */

static void get_base(void *unused)
{
    (void)unused;
    version_get(&base, 0);
}

static void read_base(void *unused)
{
    (void)unused;
    version_read(&base, 0, base.length);
}

static void get_or_read_base(void *unused)
{
    (explore_pick(2) ? read_base : get_base)(unused);
}

static void set_base(void *mine)
{
    *(struct version *)mine = version_set(&base, 0);
}

static void set_base_elsewhere(void *mine)
{
    *(struct version *)mine = version_set(&base, 1);
}

static void retain_base(void *mine)
{
    *(struct version *)mine = version_retain(&base);
}

static void update(void *mine)
{
    version_update(mine, 0);
}

static void update_twice(void *mine)
{
    version_update(mine, 0);
    version_update(mine, 1);
}

static void push(void *mine)
{
    version_push(mine);
}

static void pop_and_push(void *mine)
{
    version_pop(mine);
    version_push(mine);
}

static void release(void *mine)
{
    version_release(mine);
}

static void get_and_release(void *mine)
{
    version_get(mine, 0);
    version_release(mine);
}

static void update_and_release(void *mine)
{
    version_update(mine, 0);
    version_release(mine);
}

static void push_and_release(void *mine)
{
    version_push(mine);
    version_release(mine);
}

/* ---- Reads against writes ---- */

ARRAY_SCENARIO(read_survives_first_set)
{
    base = version_new(any_elements(), 2);
    race_and_finish(get_or_read_base, set_base);
}

/* The ages put the tail on either side of the ring's seam, and have the second write file. */
ARRAY_SCENARIO(read_survives_filing)
{
    base = aged(explore_pick(2) ? WIDE : NARROW, 2, explore_pick(2) ? 4 : 0);
    own[1] = descendant(&base, 1, 1 + explore_pick(2));
    version_update(&own[1], explore_pick(2));
    race_and_finish(get_or_read_base, update_twice);
}

ARRAY_SCENARIO(get_survives_growing_log)
{
    base = aged(NARROW, 2, 2);
    own[1] = descendant(&base, 0, 5);
    race_and_finish(get_base, update_twice);
}

static void read_first_of_base(void *unused)
{
    (void)unused;
    version_read(&base, 0, 1);
}

/* A read that is short beside the trail repairs its copy from the logs. */
ARRAY_SCENARIO(short_read_survives_long_trail)
{
    base = version_new(NARROW, 28);
    own[1] = descendant(&base, 1, 16);
    version_update(&own[1], explore_pick(2));
    race_and_finish(read_first_of_base, update_twice);
}

ARRAY_SCENARIO(read_survives_pop_and_push)
{
    base = version_new(narrow_or_owned(), 2);
    own[1] = version_retain(&base);
    race_and_finish(read_base, pop_and_push);
}

static void diff_with_base(void *mine)
{
    version_diff(&base, mine);
}

ARRAY_SCENARIO(diff_survives_writes)
{
    base = version_new(NARROW, 4);
    own[0] = descendant(&base, 0, 1);
    own[1] = version_retain(&own[0]);
    race_and_finish(diff_with_base, update_twice);
}

static void look_in_place(void *mine)
{
    version_read_with(mine);
}

/* The other handle is to the same version, or to an older one. */
ARRAY_SCENARIO(lent_elements_hold_still)
{
    own[1] = version_new(NARROW, 2);
    own[0] = descendant(&own[1], 1, explore_pick(2));
    race_and_finish(look_in_place, update_and_release);
}

/* ---- Writes against writes ---- */

ARRAY_SCENARIO(one_racing_set_avoids_the_copy)
{
    base = aged(any_elements(), 2, explore_pick(2));
    race(set_base, set_base_elsewhere);
    REQUIRE(version_shares_storage(&base, &own[0]) != version_shares_storage(&base, &own[1]));
    REQUIRE(!pfa_is_leaf(base.array) && pfa_is_leaf(own[0].array) && pfa_is_leaf(own[1].array));
    finish_all();
}

ARRAY_SCENARIO(updates_through_two_handles_stay_apart)
{
    own[0] = aged(narrow_or_owned(), 2, explore_pick(2));
    own[1] = version_retain(&own[0]);
    race_and_finish(update, explore_pick(2) ? update_and_release : update);
}

ARRAY_SCENARIO(racing_pushes_stay_apart)
{
    own[0] = version_new(narrow_or_owned(), 2);
    version_push(&own[0]);
    own[1] = version_retain(&own[0]);
    race_and_finish(push, push);
}

ARRAY_SCENARIO(snapshot_stops_writes_in_place)
{
    base = version_new(NARROW, 2);
    race(retain_base, explore_pick(2) ? set_base : retain_base);
    version_update(&base, 0);
    finish_all();
}

static void set_base_and_release(void *mine)
{
    set_base(mine);
    version_finish(mine);
}

ARRAY_SCENARIO(sets_race_a_rebase)
{
    base = version_new(narrow_or_owned(), 2);
    own[0] = descendant(&base, 1, 7);
    own[1] = version_retain(&own[0]);
    race_and_finish(update, explore_pick(2) ? update : release);
}

ARRAY_SCENARIO(rewind_races_a_rebase)
{
    base = version_new(narrow_or_owned(), 2);
    own[0] = descendant(&base, 1, 7);
    race_and_finish(update, set_base);
}

/* The leaf moves to a new store, and takes the old one back to the newest version still held. */
ARRAY_SCENARIO(read_survives_the_leaf_leaving)
{
    base = version_new(narrow_or_owned(), 2);
    unsigned gap = explore_pick(2);
    own[0] = descendant(&base, 1, gap);
    own[1] = descendant(&own[0], 0, 7 - gap);
    race_and_finish(explore_pick(2) ? get_and_release : get_or_read_base, update);
}

/* An array this small has no history, so every set copies it. */
ARRAY_SCENARIO(smallest_array_has_one_leaf)
{
    base = version_new(narrow_or_owned(), 1);
    race(set_base, explore_pick(2) ? set_base : get_base);
    REQUIRE(!pfa_is_leaf(base.array));
    version_update(&base, 0);
    finish_all();
}

/* ---- Releases against writes ---- */

ARRAY_SCENARIO(last_release_frees_once)
{
    own[0] = aged(narrow_or_owned(), 2, explore_pick(2));
    own[1] = descendant(&own[0], 0, explore_pick(2));
    race_and_finish(get_and_release, get_and_release);
}

static void check_if_alone(void *mine)
{
    pfa_array array = ((struct version *)mine)->array;
    pfa_info info;
    explore_count_steps("inspect", 20);
    REQUIRE(pfa_inspect(array, &info) == PFA_OK);
    explore_stop_counting();
    if (info.handles == 1 && pfa_is_leaf(array))
        explore_fail("wrong value: a version that was updated is still a leaf to its last holder");
}

ARRAY_SCENARIO(last_holder_sees_that_another_wrote)
{
    own[0] = aged(NARROW, 2, explore_pick(2));
    own[1] = version_retain(&own[0]);
    race_and_finish(check_if_alone, update);
}

/* The other handle is to the same version, or to a newer one, or to an older one. */
ARRAY_SCENARIO(write_in_place_waits_for_the_last_reader)
{
    unsigned older = explore_pick(2);
    own[older] = aged(narrow_or_owned(), 2, explore_pick(2) ? 4 : 0);
    own[!older] = descendant(&own[older], 0, explore_pick(2));
    race_and_finish(get_and_release, update_twice);
}

static void update_for_a_lap(void *mine)
{
    for (unsigned k = 0; k < 5; k++)
        version_update(mine, k % 2);
}

/* The writer's own snapshot keeps the history in use once the old version has gone. */
ARRAY_SCENARIO(trail_is_reused_only_after_its_readers)
{
    own[0] = aged(narrow_or_owned(), 2, 1);
    own[2] = descendant(&own[0], 0, 4);
    own[1] = descendant(&own[2], 0, 1);
    race_and_finish(get_and_release, update_for_a_lap);
}

/* ---- Rewinds ---- */

/* Leaves dead versions above `from`: some that change index 0, which readers ask for, and then some
 * that change another. */
static void abandon_branch(const struct version *from, unsigned at_zero, unsigned elsewhere)
{
    struct version branch = descendant(from, 0, at_zero);
    for (unsigned k = 0; k < elsewhere; k++)
        version_update(&branch, 1);
    version_release(&branch);
}

static void update_elsewhere(void *mine)
{
    version_update(mine, 1);
}

static void pop(void *mine)
{
    version_pop(mine);
}

/* The second entry starts a log, where that of the abandoned branch continued one. */
static void update_until_filed(void *mine)
{
    for (unsigned k = 0; k < 4; k++)
        version_update(mine, k > 0);
}

ARRAY_SCENARIO(read_survives_rewind)
{
    base = aged(any_elements(), 2, explore_pick(2) ? 4 : 0);
    abandon_branch(&base, 1, 0);
    race_and_finish(get_or_read_base, set_base_elsewhere);
}

/* A pop's entry has no old element, and must not be paired with the one that was there. */
ARRAY_SCENARIO(read_survives_rewind_for_a_pop)
{
    own[1] = version_new(NARROW, 2);
    base = version_retain(&own[1]);
    abandon_branch(&base, 1, 0);
    race_and_finish(get_or_read_base, pop);
}

ARRAY_SCENARIO(read_survives_a_pop_on_a_used_trail)
{
    base = version_new(NARROW, 2);
    for (unsigned k = 0; k < 8; k++) {
        own[1] = version_set(&base, 0);
        version_release(&base);
        base = own[1];
    }
    own[1] = version_retain(&base);
    race_and_finish(get_or_read_base, pop);
}

/* The rewind goes back to the reader's version, or to the one after it. */
ARRAY_SCENARIO(read_survives_unfiling)
{
    base = version_new(NARROW, 2);
    own[1] = descendant(&base, 1, explore_pick(2));
    abandon_branch(&own[1], 1, explore_pick(2) ? 5 : 3);
    race_and_finish(get_or_read_base, update_elsewhere);
}

ARRAY_SCENARIO(get_survives_refiling)
{
    base = version_new(NARROW, 2);
    own[1] = version_retain(&base);
    abandon_branch(&base, 2, 2);
    race_and_finish(get_base, update_until_filed);
}

ARRAY_SCENARIO(rewind_spares_live_versions)
{
    base = version_new(narrow_or_owned(), 2);
    own[0] = version_set(&base, 0);
    struct version top = descendant(&own[0], 0, explore_pick(2));
    version_release(&top);
    race_and_finish(get_and_release, set_base_elsewhere);
}

/* Each of two releases may find the other's handle still there. */
ARRAY_SCENARIO(rewind_waits_for_the_last_release)
{
    base = version_new(NARROW, 2);
    own[0] = version_set(&base, 0);
    own[1] = version_retain(&own[0]);
    abandon_branch(&own[0], 1, 0);
    thread_set setter = explore_spawn(set_base, &own[2]);
    race(release, release);
    explore_join(setter);
    finish_all();
}

/* A release that has marked its version dead may still end last, after a rewind has cut that
 * version off and released what it pushed. Then its own length must not say what to release. */
ARRAY_SCENARIO(release_may_end_after_its_version_is_rewound)
{
    own[1] = version_new(OWNED, 3);
    for (unsigned pops = 1 + 2 * explore_pick(2); pops > 0; pops--)
        version_pop(&own[1]);
    own[0] = version_retain(&own[1]);
    version_push(&own[0]);
    race_and_finish(release, own[1].length > 0 ? update_and_release : push_and_release);
}

ARRAY_SCENARIO(rewinds_race_each_other)
{
    base = version_new(narrow_or_owned(), 2);
    abandon_branch(&base, 1, 1);
    race_and_finish(set_base_and_release, set_base_elsewhere);
}

static uint32_t got;

static void get_base_and_say_so(void *unused)
{
    get_base(unused);
    shared_store(&got, true, RELAXED);
}

/* The sum is a read-modify-write, so that it is never stale. */
static void backtrack_until_got(void *unused)
{
    (void)unused;
    for (unsigned k = 0; k < 100 && !shared_fetch_add(&got, 0, RELAXED); k++) {
        struct version branch = version_set(&base, 0);
        version_release(&branch);
    }
}

/* Each rewind could spoil one more attempt, and there are more of them than a get has steps for. */
SCENARIO(array, get_outlasts_endless_rewinds, .large = true, .wait_free = true,
         .private_stacks = true)
{
    base = version_new(NARROW, 2);
    race_and_finish(get_base_and_say_so, backtrack_until_got);
}
