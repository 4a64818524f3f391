/* Random changes to a tree of versions, for entries of many shapes, against plain tables of values.
 * Every change is first tried with each of its allocations failing. */
#include "tables.h"

#include <string.h>

enum { KEYS = 200, VALUES = 200, VERSIONS = 6, ABSENT = -1 };

struct version {
    pfa_hashmap map;
    int values[KEYS];
};

struct world {
    pfa_hash_type type;
    struct heap heap;
    uint64_t random;
    struct version versions[VERSIONS];
    long key_references[KEYS], value_references[VALUES];
};

/* A key or a value is its number, repeated in every byte. */
struct element {
    _Alignas(PFA_HASH_MAX_ALIGN) unsigned char bytes[PFA_HASH_MAX_SIZE];
};

static const void *encode(struct element *element, int number, const pfa_type *type)
{
    return memset(element->bytes, number, type->size);
}

static int decode(const void *element, const pfa_type *type)
{
    if (!element || type->size == 0)
        return element ? 0 : ABSENT;
    const unsigned char *bytes = element;
    assert_int_equal((uintptr_t)element % (type->align ? type->align : 1), 0);
    assert_int_equal(memcmp(bytes, bytes + 1, type->size - 1), 0);
    return bytes[0];
}

static void retain(const void *element, void *references)
{
    ((long *)references)[*(const unsigned char *)element]++;
}

static void release(const void *element, void *references)
{
    assert_true(((long *)references)[*(const unsigned char *)element]-- > 0);
}

static size_t count_present(const int *values)
{
    size_t count = 0;
    for (int key = 0; key < KEYS; key++)
        count += values[key] != ABSENT;
    return count;
}

static void check_finds(const struct world *world, const struct version *version)
{
    struct element key, value;
    for (int number = 0; number < KEYS; number++) {
        int expected = version->values[number];
        assert_status(
            pfa_hashmap_find(version->map, encode(&key, number, &world->type.key), &value),
            expected == ABSENT ? PFA_ENOTFOUND : PFA_OK);
        if (expected == ABSENT)
            continue;
        assert_int_equal(decode(&value, &world->type.value), expected);
        assert_true(!world->type.key.retain || world->key_references[number] > 0);
        assert_true(!world->type.value.retain || world->value_references[expected] > 0);
    }
}

static void check_walk(const struct world *world, const struct version *version)
{
    struct element key, value;
    int seen[KEYS];
    memset(seen, ABSENT, sizeof seen);
    for (size_t cursor = 0; pfa_hashmap_next(version->map, &cursor, &key, &value) == PFA_OK;) {
        assert_int_equal(seen[decode(&key, &world->type.key)], ABSENT);
        seen[key.bytes[0]] = decode(&value, &world->type.value);
    }
    assert_memory_equal(seen, version->values, sizeof seen);
    assert_int_equal(pfa_hashmap_count(version->map), count_present(seen));
}

/* Applying a diff to the values of one side must give those of the other. */
struct patch {
    const pfa_hash_type *type;
    int values[KEYS];
};

static bool apply(const void *key, const void *in_a, const void *in_b, void *context)
{
    struct patch *patch = context;
    int *value = &patch->values[decode(key, &patch->type->key)];
    assert_int_equal(decode(in_a, &patch->type->value), *value);
    assert_int_not_equal(decode(in_b, &patch->type->value), *value);
    *value = decode(in_b, &patch->type->value);
    return true;
}

static void check_diff(const struct world *world, const struct version *a, const struct version *b)
{
    struct patch patch = {.type = &world->type};
    memcpy(patch.values, a->values, sizeof patch.values);
    assert_ok(pfa_hashmap_diff(a->map, b->map, apply, &patch));
    assert_memory_equal(patch.values, b->values, sizeof patch.values);
    bool equal = false;
    assert_ok(pfa_hashmap_equal(a->map, b->map, &equal));
    assert_int_equal(equal, memcmp(a->values, b->values, sizeof a->values) == 0);
}

enum kind { INSERT, REMOVE, WITH, WITHOUT, RESERVE, COMPACT, COPY };

struct change {
    enum kind kind;
    int key, value;
};

static pfa_status replace(pfa_hashmap *map, pfa_hashmap next)
{
    if (pfa_hashmap_error(next) == PFA_OK) {
        pfa_hashmap_release(*map);
        *map = next;
    }
    return pfa_hashmap_error(next);
}

static pfa_status attempt(const struct world *world, pfa_hashmap *map, struct change change)
{
    struct element key, value;
    encode(&key, change.key, &world->type.key);
    encode(&value, change.value, &world->type.value);
    switch (change.kind) {
    case INSERT:
        return pfa_hashmap_insert(map, &key, &value);
    case REMOVE:
        return pfa_hashmap_remove(map, &key);
    case WITH:
        return replace(map, pfa_hashmap_inserted(*map, &key, &value));
    case WITHOUT:
        return replace(map, pfa_hashmap_removed(*map, &key));
    case RESERVE:
        return pfa_hashmap_reserve(map, (size_t)change.key);
    case COMPACT:
        return pfa_hashmap_compact(map);
    default:
        return replace(map, pfa_hashmap_copy(*map));
    }
}

static void make_change(struct world *world, struct version *version, struct change change)
{
    bool was_leaf = pfa_is_leaf(version->map.raw);
    for (size_t allowed = 0;; allowed++) {
        heap_fail_after(&world->heap, allowed);
        pfa_status status = attempt(world, &version->map, change);
        heap_never_fail(&world->heap);
        if (status == PFA_OK)
            break;
        assert_status(status, PFA_ENOMEM);
        assert_int_equal(pfa_is_leaf(version->map.raw), was_leaf);
        if (allowed < 3)
            check_walk(world, version);
    }
    if (change.kind <= WITHOUT)
        version->values[change.key] =
            change.kind == INSERT || change.kind == WITH ? change.value : ABSENT;
}

/* `filling` favours inserts, so that the tables both grow and empty. */
static struct change draw_change(struct world *world, bool filling)
{
    bool inserts = (random_below(&world->random, 8) > 0) == filling;
    size_t kind = inserts ? INSERT : REMOVE;
    if (random_below(&world->random, 4) == 0)
        kind = inserts ? WITH : WITHOUT;
    if (random_below(&world->random, 100) == 0)
        kind = RESERVE + random_below(&world->random, 3);
    int key = (int)random_below(&world->random, KEYS);
    int value = (int)random_below(&world->random, world->type.value.size ? VALUES : 1);
    return (struct change){(enum kind)kind, key, value};
}

static void play_round(struct world *world, bool filling)
{
    struct version *from = &world->versions[random_below(&world->random, VERSIONS)];
    struct version *to = &world->versions[random_below(&world->random, VERSIONS)];
    assert_ok(replace(&to->map, pfa_hashmap_retain(from->map)));
    memmove(to->values, from->values, sizeof to->values);
    for (size_t left = 1 + random_below(&world->random, 60); left > 0; left--)
        make_change(world, to, draw_change(world, filling));
    check_finds(world, to);
    check_finds(world, from);
    check_walk(world, from);
    check_diff(world, from, to);
    check_diff(world, to, &world->versions[0]);
}

static void play(pfa_hash_type type, size_t rounds)
{
    struct world world = {.type = type, .random = test_seed()};
    heap_init(&world.heap);
    world.type.key.allocator = &world.heap.allocator;
    world.type.key.context = world.key_references;
    world.type.value.context = world.value_references;
    for (struct version *version = world.versions; version < world.versions + VERSIONS; version++) {
        version->map = pfa_hashmap_new(&world.type);
        memset(version->values, ABSENT, sizeof version->values);
    }
    for (size_t round = 0; round < test_rounds(rounds); round++)
        play_round(&world, round % 80 < 50);
    for (size_t k = 0; k < VERSIONS; k++)
        pfa_hashmap_release(world.versions[k].map);
    assert_int_equal(world.heap.bytes, 0);
    assert_memory_equal(world.key_references, (long[KEYS]){0}, sizeof world.key_references);
    assert_memory_equal(world.value_references, (long[VALUES]){0}, sizeof world.value_references);
}

TEST(entries_of_any_size_match_the_model)
{
    static const size_t sizes[][2] = {{1, 0}, {4, 4}, {8, 8},  {8, 4},  {4, 8},
                                      {3, 5}, {8, 0}, {12, 2}, {17, 1}, {40, 200}};
    for (size_t k = 0; k < sizeof sizes / sizeof sizes[0]; k++)
        play((pfa_hash_type){.key.size = sizes[k][0], .value.size = sizes[k][1]}, 100);
}

TEST(the_largest_and_most_aligned_entries_match_the_model)
{
    play((pfa_hash_type){.key = {.size = 64, .align = 64}, .value.size = 4032}, 12);
    play((pfa_hash_type){.key.size = 63, .value = {.size = 4032, .align = 64}}, 12);
}

TEST(hooks_balance_and_keep_what_any_version_can_read)
{
    pfa_type owned = {.size = 8, .retain = retain, .release = release};
    play((pfa_hash_type){.key = owned, .value = owned}, 160);
    play((pfa_hash_type){.key = owned}, 80);
    play((pfa_hash_type){.key.size = 2, .value = owned}, 80);
}

static uint64_t poor_hash(const void *key, uint64_t seed, void *context)
{
    (void)seed;
    (void)context;
    return *(const unsigned char *)key % 5;
}

/* Their runs are long, wrap round the end, and are too long to move without allocating. */
TEST(keys_that_collide_match_the_model)
{
    pfa_type owned = {.size = 4, .retain = retain, .release = release};
    play((pfa_hash_type){.key.size = 8, .value.size = 8, .hash = poor_hash}, 80);
    play((pfa_hash_type){.key = owned, .value = owned, .hash = no_hash}, 80);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(entries_of_any_size_match_the_model),
        cmocka_unit_test(the_largest_and_most_aligned_entries_match_the_model),
        cmocka_unit_test(hooks_balance_and_keep_what_any_version_can_read),
        cmocka_unit_test(keys_that_collide_match_the_model),
    };
    return cmocka_run_group_tests(tests, fix_hash_seed, NULL);
}
