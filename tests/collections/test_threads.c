/* Threads that read and change one version at once, each against a model of its own. */
#include "tables.h"

#include <pthread.h>
#include <stdlib.h>
#include <string.h>

enum { THREADS = 4, KEYS = 256, STEPS = 40 };

struct player {
    pthread_t thread;
    pthread_barrier_t *start;
    size_t (*play)(struct player *); /* returns its faults */
    const void *shared;
    uint64_t random;
    size_t faults;
};

static void *run_player(void *argument)
{
    struct player *player = argument;
    pthread_barrier_wait(player->start);
    for (size_t round = 0; round < 20; round++)
        player->faults += player->play(player);
    return NULL;
}

static void race(size_t (*play)(struct player *), const void *shared, uint64_t *random)
{
    pthread_barrier_t start;
    struct player players[THREADS];
    pthread_barrier_init(&start, NULL, THREADS);
    for (struct player *player = players; player < players + THREADS; player++) {
        *player = (struct player){
            .start = &start, .play = play, .shared = shared, .random = random_next(random)};
        assert_int_equal(pthread_create(&player->thread, NULL, run_player, player), 0);
    }
    for (size_t k = 0; k < THREADS; k++)
        assert_int_equal(pthread_join(players[k].thread, NULL), 0);
    for (size_t k = 0; k < THREADS; k++)
        assert_int_equal(players[k].faults, 0);
    pthread_barrier_destroy(&start);
}

/* ---- Maps, whose keys are counted boxes: comparing one of another version would use freed memory
 * ---- */

struct box {
    atomic_int references;
    size_t number;
};

static struct box *box_at(const void *key)
{
    return *(struct box *const *)key;
}

static uint64_t hash_box(const void *key, uint64_t seed, void *context)
{
    (void)context;
    return pfa_hash_word(box_at(key)->number / 4, seed);
}

static bool same_box(const void *a, const void *b, void *context)
{
    (void)context;
    return box_at(a)->number == box_at(b)->number;
}

static void retain_box(const void *key, void *context)
{
    (void)context;
    atomic_fetch_add_explicit(&box_at(key)->references, 1, memory_order_relaxed);
}

static void release_box(const void *key, void *context)
{
    (void)context;
    if (atomic_fetch_sub_explicit(&box_at(key)->references, 1, memory_order_acq_rel) == 1)
        free(box_at(key));
}

PFA_DEFINE_HASHMAP_OWNED(boxes, struct box *, size_t, hash_box, same_box, retain_box, release_box,
                         NULL, NULL);

struct modelled_map {
    boxes map;
    size_t values[KEYS]; /* 0 if absent */
};

static size_t change_map(struct modelled_map *version, uint64_t *random)
{
    struct box *box = malloc(sizeof *box);
    if (!box)
        return 1;
    *box = (struct box){1, random_below(random, KEYS)};
    size_t value = version->values[box->number] = random_below(random, 4);
    pfa_status status =
        value ? boxes_insert(&version->map, box, value) : boxes_remove(&version->map, box);
    release_box(&box, NULL);
    return status != PFA_OK;
}

static size_t check_map(const struct modelled_map *version)
{
    size_t faults = 0, count = 0;
    for (struct box box = {0}; box.number < KEYS; box.number++) {
        size_t value = 0;
        count += boxes_find(version->map, &box, &value);
        faults += value != version->values[box.number];
    }
    return faults + (count != boxes_count(version->map));
}

static size_t branch_map(struct player *player)
{
    const struct modelled_map *shared = player->shared;
    struct modelled_map own = *shared;
    own.map = boxes_retain(shared->map);
    size_t faults = 0;
    for (size_t left = random_below(&player->random, STEPS); left > 0; left--)
        faults += change_map(&own, &player->random);
    faults += check_map(&own);
    bool equal = false;
    faults += boxes_equal(own.map, shared->map, &equal) != PFA_OK;
    faults += equal != (memcmp(own.values, shared->values, sizeof own.values) == 0);
    boxes_release(own.map);
    return faults + check_map(shared);
}

/* The first race begins with the all-zero handle, so its threads also race to prepare the type. */
TEST(threads_branch_from_one_map)
{
    uint64_t random = test_seed();
    struct modelled_map shared = {0};
    for (size_t round = 0; round < test_rounds(20); round++) {
        race(branch_map, &shared, &random);
        for (int step = 0; step < STEPS; step++)
            assert_int_equal(change_map(&shared, &random), 0);
    }
    boxes_release(shared.map);
}

/* ---- A map in a cell, which holds a window of consecutive keys ---- */

static pfa_status slide_window(pfa_array *current, void *context)
{
    (void)context;
    numbers map = {*current};
    uint64_t end = 0;
    numbers_find(map, UINT64_MAX, &end);
    pfa_status status = numbers_insert(&map, end, end);
    status = status == PFA_OK ? numbers_remove(&map, end - KEYS) : status;
    status = status == PFA_OK ? numbers_insert(&map, UINT64_MAX, end + 1) : status;
    *current = map.raw;
    return status;
}

static size_t slide_and_read(struct player *player)
{
    pfa_cell *cell = *(pfa_cell *const *)player->shared;
    size_t faults = 0;
    for (int step = 0; step < 10; step++)
        faults += pfa_cell_modify(cell, slide_window, NULL) != PFA_OK;
    numbers map = {pfa_cell_load(cell)};
    uint64_t end = 0;
    numbers_find(map, UINT64_MAX, &end);
    for (uint64_t key = 0; key < end + 10; key++)
        faults += numbers_contains(map, key) != (key < end && key + KEYS >= end);
    numbers_release(map);
    return faults;
}

TEST(a_cell_publishes_whole_versions_of_a_map)
{
    uint64_t random = test_seed(), end = 0;
    pfa_cell *cell = pfa_cell_new((pfa_array){0});
    race(slide_and_read, &cell, &random);
    numbers last = {pfa_cell_load(cell)};
    assert_true(numbers_find(last, UINT64_MAX, &end));
    assert_int_equal(end, THREADS * 20 * 10);
    numbers_release(last);
    pfa_cell_free(cell);
}

/* ---- Union-find ---- */

struct modelled_sets {
    pfa_unionfind sets;
    size_t labels[KEYS];
};

static size_t change_sets(struct modelled_sets *version, uint64_t *random)
{
    size_t a = random_below(random, KEYS), b = random_below(random, KEYS), root = 0;
    size_t kept = version->labels[a], lost = version->labels[b];
    for (size_t member = 0; member < KEYS; member++)
        version->labels[member] = version->labels[member] == lost ? kept : version->labels[member];
    return pfa_unionfind_unite(&version->sets, a, b, NULL) != PFA_OK ||
           pfa_unionfind_compress(&version->sets, b / 2, &root) != PFA_OK;
}

static size_t check_sets(const struct modelled_sets *version)
{
    size_t faults = 0, count = 0;
    for (size_t member = 0; member < KEYS; member++) {
        bool same = false;
        faults +=
            pfa_unionfind_same(version->sets, member, version->labels[member], &same) || !same;
        count += version->labels[member] == member;
    }
    return faults + (count != pfa_unionfind_count(version->sets));
}

static size_t branch_sets(struct player *player)
{
    const struct modelled_sets *shared = player->shared;
    struct modelled_sets own = *shared;
    own.sets = pfa_unionfind_retain(shared->sets);
    size_t faults = 0;
    for (size_t left = random_below(&player->random, STEPS / 2); left > 0; left--)
        faults += change_sets(&own, &player->random);
    faults += check_sets(&own);
    pfa_unionfind_release(own.sets);
    return faults + check_sets(shared);
}

TEST(threads_branch_from_one_union_find)
{
    uint64_t random = test_seed();
    struct modelled_sets shared = {.sets = pfa_unionfind_new(KEYS)};
    for (size_t member = 0; member < KEYS; member++)
        shared.labels[member] = member;
    for (size_t round = 0; round < test_rounds(10); round++) {
        race(branch_sets, &shared, &random);
        for (int step = 0; step < STEPS / 2; step++)
            assert_int_equal(change_sets(&shared, &random), 0);
    }
    pfa_unionfind_release(shared.sets);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(threads_branch_from_one_map),
        cmocka_unit_test(a_cell_publishes_whole_versions_of_a_map),
        cmocka_unit_test(threads_branch_from_one_union_find),
    };
    return cmocka_run_group_tests(tests, fix_hash_seed, NULL);
}
