/* The persistent baselines against plain copies. The sanitized variants show that nothing leaks. */
#include <stdlib.h>
#include <string.h>

#include "baselines/reroot.h"
#include "baselines/trie.h"
#include "support/test.h"

enum { SLOTS = 6, MAX_LENGTH = 34000 };

/* On both sides of each length at which the trie gains a leaf or a level. */
static const size_t lengths[] = {1, 31, 32, 33, 64, 1020, 1056, 1057, 32790};

struct model {
    size_t length;
    int32_t items[MAX_LENGTH];
};

static struct model models[SLOTS];

static void fill_models(size_t length, uint64_t *random)
{
    models[0].length = length;
    for (size_t i = 0; i < length; i++)
        models[0].items[i] = (int32_t)random_next(random);
    for (size_t slot = 1; slot < SLOTS; slot++)
        models[slot] = models[0];
}

static void copy_model(size_t to, size_t from)
{
    models[to].length = models[from].length;
    memmove(models[to].items, models[from].items, models[from].length * sizeof(int32_t));
}

enum action { UPDATE, SET, RETAIN, PUSH };

struct move {
    enum action action;
    size_t from, to, index;
    int32_t value;
};

/* Chooses a move, and makes it on the models. UPDATE and PUSH change `from`. */
static struct move next_move(uint64_t *random, enum action last)
{
    struct move move;
    move.action = (enum action)random_below(random, (size_t)last + 1);
    move.from = random_below(random, SLOTS);
    move.to = move.action == SET || move.action == RETAIN ? random_below(random, SLOTS) : move.from;
    move.index = random_below(random, models[move.from].length);
    move.value = (int32_t)random_next(random);
    if (move.to != move.from)
        copy_model(move.to, move.from);
    if (move.action == PUSH)
        move.index = models[move.to].length++;
    if (move.action != RETAIN)
        models[move.to].items[move.index] = move.value;
    return move;
}

static void move_tries(struct trie *tries, struct move move)
{
    if (move.action == UPDATE) {
        trie_update(&tries[move.from], move.index, move.value);
    } else if (move.action == PUSH) {
        trie_push(&tries[move.from], move.value);
    } else {
        struct trie next = move.action == SET ? trie_set(&tries[move.from], move.index, move.value)
                                              : trie_retain(&tries[move.from]);
        trie_release(&tries[move.to]);
        tries[move.to] = next;
    }
}

static uint32_t add_up(const int32_t *items, size_t count)
{
    uint32_t sum = 0;
    for (size_t i = 0; i < count; i++)
        sum += (uint32_t)items[i];
    return sum;
}

static void assert_trie_holds(const struct trie *trie, const struct model *model, size_t first)
{
    static int32_t out[MAX_LENGTH];
    assert_int_equal(trie->length, model->length);
    assert_int_equal(trie_sum(trie, add_up), add_up(model->items, model->length));
    trie_read(trie, first, model->length - first, out);
    assert_memory_equal(out, model->items + first, (model->length - first) * sizeof *out);
}

TEST(every_trie_version_reads_as_its_plain_copy)
{
    uint64_t random = test_seed();
    for (size_t i = 0; i < sizeof lengths / sizeof *lengths; i++) {
        fill_models(lengths[i], &random);
        struct trie tries[SLOTS] = {trie_from(lengths[i], models[0].items)};
        for (size_t slot = 1; slot < SLOTS; slot++)
            tries[slot] = trie_retain(&tries[0]);
        for (int round = 0; round < 600; round++) {
            struct move move = next_move(&random, PUSH);
            move_tries(tries, move);
            for (size_t slot = 0; slot < SLOTS; slot++)
                if (move.index < models[slot].length)
                    assert_int_equal(trie_get(&tries[slot], move.index),
                                     models[slot].items[move.index]);
        }
        for (size_t slot = 0; slot < SLOTS; slot++) {
            assert_trie_holds(&tries[slot], &models[slot], slot % 2);
            trie_release(&tries[slot]);
        }
    }
    trie_trim();
}

TEST(trie_updates_in_place_unless_shared)
{
    uint64_t random = test_seed();
    fill_models(5000, &random);
    struct trie trie = trie_from(5000, models[0].items);
    const int32_t *before = trie_items_around(&trie, 7);
    trie_update(&trie, 7, 1);
    assert_ptr_equal(trie_items_around(&trie, 7), before);

    struct trie snapshot = trie_retain(&trie);
    trie_update(&trie, 7, 2);
    const int32_t *copied = trie_items_around(&trie, 7);
    assert_ptr_not_equal(copied, before);
    assert_ptr_equal(trie_items_around(&trie, 40), trie_items_around(&snapshot, 40));
    trie_update(&trie, 8, 3);
    assert_ptr_equal(trie_items_around(&trie, 8), copied);

    trie_release(&snapshot);
    trie_release(&trie);
    trie_trim();
}

/* Checks a difference between the first two models, and then removes it. */
static void settle_difference(size_t index, int32_t in_a, int32_t in_b, void *context)
{
    (void)context;
    assert_int_not_equal(in_a, in_b);
    assert_int_equal(in_a, models[0].items[index]);
    assert_int_equal(in_b, models[1].items[index]);
    models[1].items[index] = in_a;
}

TEST(trie_diff_lists_each_difference_once)
{
    uint64_t random = test_seed();
    for (size_t i = 0; i < sizeof lengths / sizeof *lengths; i++) {
        fill_models(lengths[i], &random);
        struct trie old = trie_from(lengths[i], models[0].items), new = trie_retain(&old);
        for (int32_t value = 0; value < 50; value++) {
            size_t index = value == 0 ? lengths[i] - 1 : random_below(&random, lengths[i]);
            trie_update(&new, index, value);
            models[1].items[index] = value;
        }
        trie_diff(&old, &new, settle_difference, NULL);
        assert_memory_equal(models[0].items, models[1].items, lengths[i] * sizeof(int32_t));
        trie_release(&old);
        trie_release(&new);
    }
    trie_trim();
}

static void move_reroots(struct reroot **versions, struct move move)
{
    if (move.action == UPDATE) {
        reroot_update(&versions[move.from], move.index, move.value);
        return;
    }
    struct reroot *next = move.action == SET
                              ? reroot_set(versions[move.from], move.index, move.value)
                              : reroot_retain(versions[move.from]);
    reroot_release(versions[move.to]);
    versions[move.to] = next;
}

TEST(every_rerooting_version_reads_as_its_plain_copy)
{
    uint64_t random = test_seed();
    for (size_t length = 1; length < 100; length *= 4) {
        fill_models(length, &random);
        struct reroot *versions[SLOTS] = {reroot_from(length, models[0].items)};
        for (size_t slot = 1; slot < SLOTS; slot++)
            versions[slot] = reroot_retain(versions[0]);
        for (size_t round = 0; round < test_rounds(3000); round++) {
            move_reroots(versions, next_move(&random, RETAIN));
            size_t slot = random_below(&random, SLOTS);
            assert_memory_equal(reroot_items(versions[slot]), models[slot].items,
                                length * sizeof(int32_t));
        }
        for (size_t slot = 0; slot < SLOTS; slot++)
            reroot_release(versions[slot]);
    }
    reroot_trim();
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(every_trie_version_reads_as_its_plain_copy),
        cmocka_unit_test(trie_updates_in_place_unless_shared),
        cmocka_unit_test(trie_diff_lists_each_difference_once),
        cmocka_unit_test(every_rerooting_version_reads_as_its_plain_copy),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
