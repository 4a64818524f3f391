/* Small scenarios for the array, each aimed at one window. Every one also checks that no call takes
 * more than its bound of steps, and that all memory is freed in the end.
 *
 * With tiny thresholds an array of two elements has a trail of 8 entries and a tail of 4. */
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

/* A leaf whose version number is `age`, with every earlier version dead. */
static struct version aged(enum elements elements, unsigned length, unsigned age)
{
    struct version version = version_new(elements, length);
    for (unsigned k = 0; k < age; k++) {
        struct version next = version_set(&version, k % length);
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

/* ---- Releases against writes ---- */

ARRAY_SCENARIO(last_release_frees_once)
{
    own[0] = aged(narrow_or_owned(), 2, explore_pick(2));
    own[1] = descendant(&own[0], 0, explore_pick(2));
    race_and_finish(get_and_release, get_and_release);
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

/* Leaves `changes` dead versions above the base. The first is at the index that readers ask for. */
static void abandon_branch(unsigned changes)
{
    struct version first = version_set(&base, 0);
    struct version last = descendant(&first, 1, changes - 1);
    version_release(&first);
    version_release(&last);
}

ARRAY_SCENARIO(read_survives_rewind)
{
    base = aged(any_elements(), 2, explore_pick(2) ? 4 : 0);
    abandon_branch(1);
    race_and_finish(get_or_read_base, set_base_elsewhere);
}

ARRAY_SCENARIO(read_survives_unfiling)
{
    base = version_new(NARROW, 2);
    abandon_branch(4);
    race_and_finish(get_or_read_base, set_base_elsewhere);
}

ARRAY_SCENARIO(rewind_spares_live_versions)
{
    base = version_new(narrow_or_owned(), 2);
    own[0] = version_set(&base, 0);
    struct version top = descendant(&own[0], 0, explore_pick(2));
    version_release(&top);
    race_and_finish(get_and_release, set_base_elsewhere);
}

ARRAY_SCENARIO(rewinds_race_each_other)
{
    base = version_new(narrow_or_owned(), 2);
    abandon_branch(2);
    race_and_finish(set_base_and_release, set_base_elsewhere);
}

static void backtrack_often(void *unused)
{
    (void)unused;
    for (unsigned k = 0; k < 60; k++) {
        struct version branch = version_set(&base, 0);
        version_release(&branch);
    }
}

/* Each rewind could spoil one more attempt, and there are more of them than a get has steps for. */
SCENARIO(array, get_outlasts_endless_rewinds, .large = true, .wait_free = true,
         .private_stacks = true)
{
    base = version_new(NARROW, 2);
    race_and_finish(get_base, backtrack_often);
}
