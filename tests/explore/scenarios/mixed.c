/* Large scenarios for the array: threads that do random things to versions of one store, and pass
 * versions to each other. */
#include "base/atomic.h"
#include "scenarios/versions.h"

#define THREADS 3
#define HELD 3

/* What a thread does is drawn from a string, with a letter for each kind of call: see play_once. */
struct plan {
    const char *letters;
    unsigned calls, length;
};

struct player {
    const struct plan *plan;
    struct version held[HELD];
    unsigned count;
};

static struct version starts[THREADS];
static struct version *mailbox;
static const struct plan *shared_plan;

static struct version *any_held(struct player *player)
{
    return &player->held[explore_pick(player->count)];
}

/* Most calls are about two indices, so that they meet. */
static unsigned any_index(const struct version *version)
{
    unsigned index = explore_pick(8) ? explore_pick(2) : explore_pick(version->length);
    return index < version->length ? index : 0;
}

static void drop_one(struct player *player)
{
    struct version *version = explore_pick(2) ? &player->held[player->count - 1] : any_held(player);
    version_release(version);
    *version = player->held[--player->count];
}

static void hold(struct player *player, struct version version)
{
    if (player->count == HELD)
        drop_one(player);
    player->held[player->count++] = version;
}

static void take_parcel(struct player *player, struct version *parcel)
{
    if (parcel)
        hold(player, *parcel);
    free(parcel);
}

static void trade(struct player *player, const struct version *version)
{
    struct version *parcel = malloc(sizeof *parcel);
    *parcel = version_retain(version);
    take_parcel(player, shared_exchange(&mailbox, parcel, ACQ_REL));
}

/* Goes some way down from a version, and comes back. */
static void probe(const struct version *version)
{
    struct version branch = version_set(version, any_index(version));
    for (unsigned depth = explore_pick(6); depth > 0; depth--)
        version_update(&branch, any_index(&branch));
    version_release(&branch);
}

static void play_write(struct player *player, struct version *version, char letter)
{
    if (letter == 's')
        hold(player, version_set(version, any_index(version)));
    else if (letter == 'u')
        version_update(version, any_index(version));
    else if (letter == 'f')
        version_update_with(version, any_index(version));
    else if (letter == 'w')
        version_write(version, 0, (unsigned)min_size(version->length, 3));
    else if (letter == 'm')
        version_scatter(version, version->length - 1, any_index(version));
    else if (letter == 'p')
        version_replace_first(version);
    else if (letter == '+' && version->length < player->plan->length + 2)
        version_push(version);
    else if (letter == '-' && version->length > 1)
        version_pop(version);
    else if (letter == 'b')
        probe(version);
}

static void play_once(struct player *player, char letter)
{
    struct version *version = any_held(player);
    if (letter == 'g')
        version_get(version, any_index(version));
    else if (letter == 'r')
        version_read(version, 0, explore_pick(2) ? 1 : version->length);
    else if (letter == 'l')
        version_read_with(version);
    else if (letter == 'c')
        hold(player, version_copy(version));
    else if (letter == 'd')
        version_diff(version, any_held(player));
    else if (letter == 'k')
        hold(player, version_retain(version));
    else if (letter == 'x' && player->count > 1)
        drop_one(player);
    else if (letter == 't')
        trade(player, version);
    else
        play_write(player, version, letter);
}

static void play(void *start)
{
    struct player player = {.plan = shared_plan};
    hold(&player, *(struct version *)start);
    /* Some threads only read, and so leave the store to the others. */
    const char *letters = explore_pick(4) ? player.plan->letters : "gggr";
    for (unsigned calls = 1 + explore_pick(player.plan->calls); calls > 0; calls--)
        play_once(&player, letters[explore_pick((unsigned)strlen(letters))]);
    while (player.count > 0) {
        version_get(&player.held[player.count - 1], 0);
        version_release(&player.held[--player.count]);
    }
}

/* The threads start from one version, or from several along one trail. */
static void deal(const struct plan *plan, unsigned threads, unsigned spread)
{
    struct version version = version_new(explore_pick(ELEMENT_KINDS), plan->length);
    if (explore_pick(2))
        version_push(&version); /* which leaves spare capacity */
    for (unsigned age = explore_pick(8); age > 0; age--) {
        struct version next = version_set(&version, any_index(&version));
        version_release(&version);
        version = next;
    }
    for (unsigned thread = 0; thread < threads; thread++) {
        starts[thread] = version_retain(&version);
        for (unsigned gap = explore_pick(2) ? explore_pick(spread) : 0; gap > 0; gap--)
            version_update(&version, any_index(&version));
    }
    version_release(&version);
}

static void play_all(const struct plan *plan, unsigned spread)
{
    unsigned count = 2 + explore_pick(THREADS - 1);
    deal(plan, count, spread);
    shared_plan = plan;
    thread_set threads = 0;
    for (unsigned thread = 0; thread < count; thread++)
        threads |= explore_spawn(play, &starts[thread]);
    explore_join(threads);
    if (mailbox)
        version_finish(mailbox);
    free(mailbox);
    if (explore_blocks_held() != 0)
        explore_fail("leak: %zu blocks are never freed", explore_blocks_held());
}

#define MIXED_SCENARIO(name) \
    SCENARIO(array, name, .large = true, .wait_free = true, .private_stacks = true)

MIXED_SCENARIO(any_calls_keep_their_values)
{
    static const struct plan plan = {"gggrrldssuuufwmp+-kcxxtb", 12, 3};
    play_all(&plan, 4);
}

MIXED_SCENARIO(backtracking_keeps_values)
{
    static const struct plan plan = {"bbbbgrsx", 5, 2};
    play_all(&plan, 3);
}

MIXED_SCENARIO(stacks_keep_values)
{
    static const struct plan plan = {"+++--uusgrkxxt", 16, 2};
    play_all(&plan, 8);
}

MIXED_SCENARIO(long_trails_keep_values)
{
    static const struct plan plan = {"bbbuuggrd", 6, 28};
    play_all(&plan, 20);
}

MIXED_SCENARIO(long_arrays_keep_values)
{
    static const struct plan plan = {"kksuuwmp+-lcddr", 5, 28};
    play_all(&plan, 8);
}

/* So few calls that the last releases race the writes. */
MIXED_SCENARIO(short_lives_free_everything_once)
{
    static const struct plan plan = {"+++-us", 1, 2};
    play_all(&plan, 1);
}
