/* Union-find, against a model that labels each member with its set. */
#include "tables.h"

#include <string.h>

enum { MAX_MEMBERS = 300, VERSIONS = 5 };

struct version {
    pfa_unionfind sets;
    size_t length;
    size_t labels[MAX_MEMBERS];
};

static void check(const struct version *version)
{
    size_t sizes[MAX_MEMBERS] = {0}, roots = 0;
    for (size_t member = 0; member < version->length; member++)
        sizes[version->labels[member]]++;
    for (size_t member = 0; member < version->length; member++) {
        size_t root = 0, size = 0;
        bool same = false;
        assert_ok(pfa_unionfind_find(version->sets, member, &root));
        assert_ok(pfa_unionfind_size(version->sets, member, &size));
        assert_ok(pfa_unionfind_same(version->sets, member, 0, &same));
        assert_int_equal(version->labels[root], version->labels[member]);
        assert_int_equal(size, sizes[version->labels[member]]);
        assert_int_equal(same, version->labels[member] == version->labels[0]);
        roots += root == member;
    }
    assert_int_equal(pfa_unionfind_length(version->sets), version->length);
    assert_int_equal(pfa_unionfind_count(version->sets), roots);
}

/* Tries first with each allocation failing. */
static void unite(struct heap *heap, struct version *version, size_t a, size_t b)
{
    size_t kept = version->labels[a], lost = version->labels[b];
    bool joined = false, was_leaf = pfa_is_leaf(version->sets.raw);
    for (size_t allowed = 0;; allowed++) {
        heap_fail_after(heap, allowed);
        pfa_status status = pfa_unionfind_unite(&version->sets, a, b, &joined);
        heap_never_fail(heap);
        if (status == PFA_OK)
            break;
        assert_status(status, PFA_ENOMEM);
        assert_int_equal(pfa_is_leaf(version->sets.raw), was_leaf);
        check(version);
    }
    assert_int_equal(joined, kept != lost);
    for (size_t member = 0; member < version->length; member++)
        if (version->labels[member] == lost)
            version->labels[member] = kept;
}

static void change(struct heap *heap, struct version *version, uint64_t *random)
{
    size_t member = random_below(random, version->length), before = 0, after = 0;
    unite(heap, version, member, random_below(random, version->length));
    member = random_below(random, version->length);
    assert_ok(pfa_unionfind_find(version->sets, member, &before));
    assert_ok(pfa_unionfind_compress(&version->sets, member, &after));
    assert_int_equal(before, after);
    if (version->length < MAX_MEMBERS) {
        version->labels[version->length] = version->length;
        assert_ok(pfa_unionfind_grow(&version->sets, ++version->length));
    }
}

static void play(struct heap *heap, const pfa_type *type, uint64_t *random)
{
    struct version versions[VERSIONS];
    for (size_t k = 0; k < VERSIONS; k++)
        versions[k] = (struct version){pfa_unionfind_new_in(type, 2), 2, {0, 1}};
    for (int round = 0; round < 100; round++) {
        struct version *from = &versions[random_below(random, VERSIONS)];
        struct version *to = &versions[random_below(random, VERSIONS)];
        pfa_unionfind replaced = to->sets;
        memmove(to, from, sizeof *to);
        to->sets = pfa_unionfind_retain(from->sets);
        pfa_unionfind_release(replaced);
        for (size_t left = random_below(random, 30); left > 0; left--)
            change(heap, to, random);
        check(from);
        check(to);
    }
    for (size_t k = 0; k < VERSIONS; k++)
        pfa_unionfind_release(versions[k].sets);
}

TEST(random_unions_match_the_model)
{
    struct heap heap;
    heap_init(&heap);
    pfa_type type = {.size = sizeof(int32_t), .allocator = &heap.allocator};
    uint64_t random = test_seed();
    for (size_t game = 0; game < test_rounds(4); game++)
        play(&heap, &type, &random);
    assert_int_equal(heap.bytes, 0);
}

enum { DEPTH = 10, MEMBERS = 1 << DEPTH };

/* Joins only roots, of equal sets, which makes the deepest tree that there can be. */
static pfa_unionfind deepest(const pfa_type *type)
{
    pfa_unionfind sets = pfa_unionfind_new_in(type, MEMBERS);
    for (size_t step = 1; step < MEMBERS; step *= 2)
        for (size_t member = 0; member < MEMBERS; member += 2 * step)
            assert_ok(pfa_unionfind_unite(&sets, member, member + step, NULL));
    assert_ok(pfa_unionfind_grow(&sets, MEMBERS + 1));
    return sets;
}

static size_t depth_of(pfa_unionfind sets, size_t member)
{
    size_t depth = 0;
    for (int32_t link = (int32_t)member + 1; (link = ints_get((ints){sets.raw}, (size_t)link)) > 0;)
        depth++;
    return depth;
}

TEST(no_search_of_an_old_or_shared_version_writes)
{
    struct heap heap;
    heap_init(&heap);
    pfa_type type = {.size = sizeof(int32_t), .allocator = &heap.allocator};
    pfa_unionfind old = deepest(&type), leaf = pfa_unionfind_united(old, 0, MEMBERS);
    pfa_unionfind shared = pfa_unionfind_retain(leaf);
    size_t allocated = heap.allocated, root = 1;
    for (size_t member = 0; member < MEMBERS; member++) {
        assert_ok(pfa_unionfind_compress(&old, member, &root));
        assert_ok(pfa_unionfind_compress(&shared, member, &root));
        assert_ok(pfa_unionfind_unite(&old, member, 0, NULL));
        assert_int_equal(root, 0);
    }
    assert_int_equal(heap.allocated, allocated);
    assert_true(pfa_is_leaf(leaf.raw));
    pfa_unionfind_release(shared);

    assert_ok(pfa_unionfind_compress(&leaf, MEMBERS - 1, &root));
    assert_int_equal(depth_of(leaf, MEMBERS - 1), 1);
    assert_int_equal(depth_of(old, MEMBERS - 1), DEPTH);
    pfa_unionfind_release(old);
    pfa_unionfind_release(leaf);
}

TEST(unions_keep_trees_shallow)
{
    pfa_unionfind sets = deepest(ints_type());
    assert_ok(pfa_unionfind_unite(&sets, MEMBERS, MEMBERS - 1, NULL));
    assert_int_equal(depth_of(sets, MEMBERS), 1);
    assert_int_equal(depth_of(sets, MEMBERS - 1), 1);
    pfa_unionfind_release(sets);
}

TEST(bad_arguments_are_refused)
{
    pfa_unionfind sets = {0}, failed = pfa_unionfind_new(SIZE_MAX);
    size_t root = 0;
    assert_status(pfa_unionfind_find(sets, 0, &root), PFA_ERANGE);
    assert_int_equal(pfa_unionfind_count(sets), 0);
    assert_ok(pfa_unionfind_grow(&sets, 3));
    assert_ok(pfa_unionfind_grow(&sets, 2));
    assert_status(pfa_unionfind_grow(&sets, SIZE_MAX), PFA_ETOOBIG);
    assert_status(pfa_unionfind_unite(&sets, 0, 3, NULL), PFA_ERANGE);
    assert_status(pfa_unionfind_error(pfa_unionfind_united(sets, SIZE_MAX, 0)), PFA_ERANGE);
    assert_status(pfa_unionfind_compress(&sets, 3, &root), PFA_ERANGE);
    assert_status(pfa_unionfind_find(sets, 0, NULL), PFA_EINVAL);
    assert_status(pfa_unionfind_unite(NULL, 0, 1, NULL), PFA_EINVAL);
    assert_status(pfa_unionfind_error(pfa_unionfind_new_in(&(pfa_type){.size = 8}, 1)), PFA_EINVAL);
    assert_int_equal(pfa_unionfind_count(sets), 3);
    assert_status(pfa_unionfind_size(failed, 0, &root), PFA_ETOOBIG);
    assert_status(pfa_unionfind_unite(&failed, 0, 0, NULL), PFA_ETOOBIG);
    assert_status(pfa_unionfind_grow(&failed, 0), PFA_ETOOBIG);
    pfa_unionfind_release(sets);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(random_unions_match_the_model),
        cmocka_unit_test(no_search_of_an_old_or_shared_version_writes),
        cmocka_unit_test(unions_keep_trees_shallow),
        cmocka_unit_test(bad_arguments_are_refused),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
