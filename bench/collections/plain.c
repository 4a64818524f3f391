/* The same table and the same union-find on plain C arrays, with no versions and no checks. They
 * have pfarray's hash, probing, load and allocator, so any difference is the price of persistence.
 */
#include "baselines/memory.h"
#include "collections/contender.h"

#include <pfarray.h>
#include <string.h>

struct slot {
    uint32_t tag; /* 0 if empty */
    uint64_t key, value;
};

struct table {
    struct slot *slots;
    size_t length, count;
    uint64_t seed;
    uint32_t salt;
};

static void *zeros(size_t bytes)
{
    const pfa_allocator *allocator = pfa_default_allocator();
    return memset(or_exit(allocator->allocate(bytes, 64, allocator->context)), 0, bytes);
}

static void give_back(void *block, size_t bytes)
{
    const pfa_allocator *allocator = pfa_default_allocator();
    allocator->deallocate(block, bytes, 64, allocator->context);
}

static inline size_t home(const struct table *table, uint32_t tag)
{
    return (size_t)((uint32_t)(tag * table->salt) * table->length >> 32);
}

static inline size_t after(const struct table *table, size_t index)
{
    return index + 1 < table->length ? index + 1 : 0;
}

static inline uint32_t tag_of(const struct table *table, uint64_t key)
{
    return (uint32_t)pfa_hash_word(key, table->seed) | 1;
}

/* The slot that holds `key`, or the empty one where it belongs. */
static inline struct slot *search(const struct table *table, uint32_t tag, uint64_t key)
{
    for (size_t index = home(table, tag);; index = after(table, index)) {
        struct slot *slot = &table->slots[index];
        if ((slot->tag == tag && slot->key == key) || slot->tag == 0)
            return slot;
    }
}

static struct table resized(struct table old, size_t space)
{
    struct table table = old;
    table.length = space > 5 ? (space * 8 + 4) / 5 : 8;
    table.slots = zeros(table.length * sizeof(struct slot));
    table.salt = (uint32_t)pfa_hash_word(space, old.seed) | 1;
    for (const struct slot *slot = old.slots; slot != old.slots + old.length; slot++) {
        if (slot->tag == 0)
            continue;
        size_t index = home(&table, slot->tag);
        while (table.slots[index].tag != 0)
            index = after(&table, index);
        table.slots[index] = *slot;
    }
    if (old.slots)
        give_back(old.slots, old.length * sizeof(struct slot));
    return table;
}

static void *open_map(size_t reserved, size_t interval, size_t keep)
{
    (void)interval;
    (void)keep;
    struct table *table = or_exit(malloc(sizeof *table));
    *table = resized((struct table){.seed = pfa_hash_word((uintptr_t)table, 1)}, reserved);
    return table;
}

static void close_map(void *state)
{
    struct table *table = state;
    give_back(table->slots, table->length * sizeof(struct slot));
    free(table);
}

static uint64_t insert(void *state, uint64_t first, uint64_t end)
{
    struct table table = *(struct table *)state;
    for (uint64_t step = first; step < end; step++) {
        if (table.count == table.length * 5 / 8)
            table = resized(table, 2 * table.count);
        uint32_t tag = tag_of(&table, key_of(step));
        struct slot *slot = search(&table, tag, key_of(step));
        table.count += slot->tag == 0;
        *slot = (struct slot){tag, key_of(step), step};
    }
    *(struct table *)state = table;
    return table.count;
}

static inline size_t distance(const struct table *table, size_t from, size_t to)
{
    return to >= from ? to - from : to + table->length - from;
}

static inline void close_hole(struct table *table, size_t hole)
{
    for (size_t at = after(table, hole); table->slots[at].tag != 0; at = after(table, at)) {
        if (distance(table, home(table, table->slots[at].tag), at) >= distance(table, hole, at)) {
            table->slots[hole] = table->slots[at];
            hole = at;
        }
    }
    table->slots[hole].tag = 0;
    table->count--;
}

static uint64_t remove_keys(void *state, uint64_t first, uint64_t end)
{
    struct table table = *(struct table *)state;
    for (uint64_t step = first; step < end; step++) {
        struct slot *slot = search(&table, tag_of(&table, key_of(step)), key_of(step));
        if (slot->tag != 0)
            close_hole(&table, (size_t)(slot - table.slots));
    }
    *(struct table *)state = table;
    return table.count;
}

static uint64_t find(void *state, uint64_t first, uint64_t end)
{
    const struct table table = *(struct table *)state;
    uint64_t sum = 0;
    for (uint64_t step = first; step < end; step++) {
        const struct slot *slot = search(&table, tag_of(&table, key_of(step)), key_of(step));
        if (slot->tag != 0)
            sum += slot->value;
    }
    return sum;
}

const struct contender plain_map = {
    .open = open_map, .close = close_map, .insert = insert, .remove = remove_keys, .find = find};

/* A positive link is 1 more than a parent. A root holds 1 minus the size of its set. */
static inline size_t find_root(int32_t *links, size_t member)
{
    size_t root = member;
    while (links[root] > 0)
        root = (size_t)links[root] - 1;
    for (size_t next; member != root; member = next) {
        next = (size_t)links[member] - 1;
        links[member] = (int32_t)root + 1;
    }
    return root;
}

uint64_t plain_unions(size_t count)
{
    int32_t *links = zeros(count * sizeof *links);
    size_t left = count;
    for (uint64_t step = 0; step < 2 * count; step += 2) {
        size_t a = find_root(links, member_of(step, count));
        size_t b = find_root(links, member_of(step + 1, count));
        if (a == b)
            continue;
        size_t larger = links[a] <= links[b] ? a : b, smaller = a + b - larger;
        links[larger] += links[smaller] - 1;
        links[smaller] = (int32_t)larger + 1;
        left--;
    }
    give_back(links, count * sizeof *links);
    return left;
}
