/* A persistent vector of int32_t as a 32-way path-copying trie, built as immer::vector is.
 *
 * Nodes carry atomic reference counts, and a node with one owner is updated in place. The last 1 to
 * 32 elements lie in a tail outside the tree, so the tree holds only full leaves. Handles are owned
 * and borrowed as pfarray's are. Indices are not checked. */
#ifndef BENCH_BASELINES_TRIE_H
#define BENCH_BASELINES_TRIE_H

#include <stdatomic.h>
#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

#define TRIE_BITS 5U
#define TRIE_WIDTH (1U << TRIE_BITS)
#define TRIE_MASK (TRIE_WIDTH - 1)

/* The first member of both kinds of node. */
struct trie_node {
    atomic_uint owners;
};

struct trie_leaf {
    struct trie_node node;
    int32_t items[TRIE_WIDTH];
};

struct trie_inner {
    struct trie_node node;
    uint32_t count;
    struct trie_node *children[TRIE_WIDTH];
};

struct trie {
    struct trie_node *root, *tail;
    uint32_t length;
    uint32_t tail_start;
    uint32_t shift; /* the index bits below the root's; a leaf has 0 */
};

typedef void trie_diff_fn(size_t index, int32_t in_a, int32_t in_b, void *context);
typedef uint32_t trie_sum_fn(const int32_t *items, size_t count);

struct trie trie_empty(void);
struct trie trie_from(size_t length, const int32_t *items);
struct trie trie_retain(const struct trie *trie);
void trie_release(const struct trie *trie);
struct trie trie_set(const struct trie *trie, size_t index, int32_t value);
void trie_update(struct trie *trie, size_t index, int32_t value);
void trie_read(const struct trie *trie, size_t first, size_t count, int32_t *out);

/* Adds up what `fn` makes of each leaf. */
uint32_t trie_sum(const struct trie *trie, trie_sum_fn *fn);

/* Skips the subtrees that the two share. Their lengths must be equal. */
void trie_diff(const struct trie *a, const struct trie *b, trie_diff_fn *fn, void *context);

/* Frees the nodes that this thread keeps for reuse. */
void trie_trim(void);

/* Leaves the trie with a tail that it alone owns, and that has space. */
void trie_open_tail(struct trie *trie);

static inline bool trie_is_unique(const struct trie_node *node)
{
    return atomic_load_explicit(&node->owners, memory_order_acquire) == 1;
}

/* The elements of the leaf in which `index` lies. */
static inline const int32_t *trie_items_around(const struct trie *trie, size_t index)
{
    const struct trie_node *node = trie->tail;
    if (index < trie->tail_start) {
        node = trie->root;
        for (unsigned shift = trie->shift; shift > 0; shift -= TRIE_BITS)
            node = ((const struct trie_inner *)node)->children[(index >> shift) & TRIE_MASK];
    }
    return ((const struct trie_leaf *)node)->items;
}

static inline int32_t trie_get(const struct trie *trie, size_t index)
{
    return trie_items_around(trie, index)[index & TRIE_MASK];
}

static inline void trie_push(struct trie *trie, int32_t value)
{
    if (trie->length - trie->tail_start == TRIE_WIDTH || !trie_is_unique(trie->tail))
        trie_open_tail(trie);
    ((struct trie_leaf *)trie->tail)->items[trie->length++ & TRIE_MASK] = value;
}

#endif
