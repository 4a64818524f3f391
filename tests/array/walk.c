#include "walk.h"

#include <string.h>

#include "support/test.h"

/* The chances, in 1000, of each kind of step. The rest write the newest version. */
static const struct mood {
    size_t keep, back, drop, branch;
    bool plain;
} moods[] = {
    {.plain = true},                             /* a long trail above whatever is held */
    {.keep = 300, .back = 300, .plain = true},   /* backtracking */
    {.keep = 30, .back = 30, .plain = true},     /* backtracking over filed entries */
    {.keep = 200, .plain = true},                /* a sliding window */
    {.back = 200, .branch = 300, .plain = true}, /* branches */
    {.keep = 50, .drop = 400, .plain = true},    /* the only handle, on and off */
    {.keep = 50, .drop = 400},                   /* the same with every kind of write */
    {.keep = 200, .back = 100, .drop = 100, .branch = 400},
};

static void note(struct walk *walk, const char *fault)
{
    if (!walk->fault)
        walk->fault = fault;
}

static struct version *any_held(struct walk *walk)
{
    return &walk->held[random_below(&walk->random, walk->count)];
}

static void drop(struct walk *walk, struct version *version)
{
    note(walk, check_whole(walk->elements, version));
    pfa_release(version->array);
    walk->count--;
    memmove(version, version + 1, (size_t)(walk->held + walk->count - version) * sizeof *version);
}

void walk_hold(struct walk *walk, struct version version)
{
    if (walk->count == MAX_HELD)
        drop(walk, &walk->held[0]);
    walk->held[walk->count++] = version;
}

static void check_all(struct walk *walk)
{
    for (size_t k = 0; k < walk->count; k++)
        note(walk, check_whole(walk->elements, &walk->held[k]));
}

static pfa_status change_with_failures(struct walk *walk, const struct change *change,
                                       struct version *version)
{
    bool was_leaf = pfa_is_leaf(version->array);
    for (size_t allowed = 0;; allowed++) {
        pfa_array before = version->array;
        heap_fail_after(&walk->elements->heap, allowed);
        pfa_status status = change_make(walk->elements, change, version);
        heap_never_fail(&walk->elements->heap);
        if (status != PFA_ENOMEM)
            return status;
        walk->failures++;
        check_all(walk);
        if (pfa_is_leaf(version->array) != was_leaf ||
            memcmp(&before, &version->array, sizeof before) != 0)
            note(walk, "a failed call changed its handle");
    }
}

static pfa_info inspect(struct walk *walk, pfa_array array)
{
    pfa_info info = {0};
    if (pfa_inspect(array, &info) != PFA_OK)
        note(walk, "pfa_inspect failed");
    return info;
}

static void change_version(struct walk *walk, struct version *version)
{
    struct change change =
        change_pick(walk->elements, version, moods[walk->mood].plain, &walk->random);
    pfa_info before = inspect(walk, version->array);
    bool was_leaf = pfa_is_leaf(version->array);
    pfa_status status = walk->fail_allocations ? change_with_failures(walk, &change, version)
                                               : change_make(walk->elements, &change, version);
    if (status != PFA_OK)
        note(walk, "a valid write failed");
    pfa_info after = inspect(walk, version->array);
    bool branched = after.copies > before.copies && after.rebases == before.rebases;
    walk->branches += branched;
    walk->rebases += after.rebases > before.rebases;
    walk->rewinds += after.rewinds > before.rewinds;
    if (walk->alone && was_leaf && branched)
        note(walk, "a write to a leaf was taken for a branch");
    if (change.kind <= POP && !pfa_is_leaf(version->array))
        note(walk, "a write did not return a leaf");
}

/* Writes a snapshot of `version`, which keeps its elements but not its status. */
static void keep_and_change(struct walk *walk, const struct version *version)
{
    pfa_array old = pfa_retain(version->array);
    walk_hold(walk, version_retain(version));
    struct version *next = &walk->held[walk->count - 1];
    change_version(walk, next);
    if (moods[walk->mood].plain && memcmp(&old, &next->array, sizeof old) != 0 && pfa_is_leaf(old))
        note(walk, "a version that was written from is still a leaf");
    pfa_release(old);
}

static void look_around(struct walk *walk)
{
    struct version *version = any_held(walk);
    size_t first = random_below(&walk->random, version->length + 1);
    note(walk, check_get(walk->elements, version, first));
    note(walk, check_get(walk->elements, version, first % 2));
    size_t choice = random_below(&walk->random, 256);
    if (choice < 32)
        note(walk,
             check_read(walk->elements, version, first,
                        random_below(&walk->random, version->length - first + 1) >> choice % 6));
    else if (choice < 48)
        note(walk, check_diff(walk->elements, version, any_held(walk)));
    else if (choice < 56)
        note(walk, check_read_with(walk->elements, version, first));
    else if (choice == 56 && walk->alone)
        note(walk, check_trace(walk->elements, version, walk->steps));
}

static bool falls_in(size_t *roll, size_t chance)
{
    bool inside = *roll < chance;
    *roll -= chance;
    return inside;
}

void walk_step(struct walk *walk)
{
    walk->steps++;
    if (random_below(&walk->random, 200) == 0)
        walk->mood = random_below(&walk->random, sizeof moods / sizeof *moods);
    const struct mood *mood = &moods[walk->mood];
    struct version *newest = &walk->held[walk->count - 1];
    size_t roll = random_below(&walk->random, 1000);
    if (falls_in(&roll, mood->keep))
        keep_and_change(walk, newest);
    else if (falls_in(&roll, mood->branch))
        keep_and_change(walk, any_held(walk));
    else if (walk->count > 1 && falls_in(&roll, mood->back))
        drop(walk, newest);
    else if (walk->count > 1 && falls_in(&roll, mood->drop))
        drop(walk, any_held(walk));
    else
        change_version(walk, newest);
    look_around(walk);
}

void walk_finish(struct walk *walk)
{
    while (walk->count > 0)
        drop(walk, any_held(walk));
}
