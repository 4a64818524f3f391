/* A node is written only while it has one owner. Any thread may change the counts. */
#include "trie.h"

#include <string.h>

#include "memory.h"

static _Thread_local struct free_list free_leaves, free_inners;

static struct trie_leaf *as_leaf(struct trie_node *node)
{
    return (struct trie_leaf *)node;
}

static struct trie_inner *as_inner(struct trie_node *node)
{
    return (struct trie_inner *)node;
}

static struct trie_node *new_leaf(void)
{
    struct trie_leaf *leaf = free_list_take(&free_leaves, sizeof *leaf);
    atomic_init(&leaf->node.owners, 1);
    return &leaf->node;
}

static struct trie_node *new_inner(void)
{
    struct trie_inner *inner = free_list_take(&free_inners, sizeof *inner);
    atomic_init(&inner->node.owners, 1);
    inner->count = 0;
    return &inner->node;
}

static struct trie_node *share(struct trie_node *node)
{
    atomic_fetch_add_explicit(&node->owners, 1, memory_order_relaxed);
    return node;
}

static void destroy(struct trie_node *node, unsigned shift);

static inline void drop(struct trie_node *node, unsigned shift)
{
    if (atomic_fetch_sub_explicit(&node->owners, 1, memory_order_acq_rel) == 1)
        destroy(node, shift);
}

static void destroy(struct trie_node *node, unsigned shift)
{
    if (shift == 0) {
        free_list_give(&free_leaves, node);
        return;
    }
    struct trie_inner *inner = as_inner(node);
    for (size_t i = 0, count = inner->count; i < count; i++)
        drop(inner->children[i], shift - TRIE_BITS);
    free_list_give(&free_inners, inner);
}

static struct trie_node *copy_leaf(struct trie_node *node)
{
    struct trie_node *copy = new_leaf();
    memcpy(as_leaf(copy)->items, as_leaf(node)->items, sizeof as_leaf(node)->items);
    return copy;
}

/* Shares every child but the one at `except`, which the caller replaces. */
static struct trie_node *copy_inner(struct trie_node *node, size_t except)
{
    struct trie_inner *inner = as_inner(node), *copy = as_inner(new_inner());
    copy->count = inner->count;
    memcpy(copy->children, inner->children, sizeof copy->children);
    for (size_t i = 0, count = inner->count; i < count; i++)
        if (i != except)
            share(inner->children[i]);
    return &copy->node;
}

static struct trie_node *copy_path(struct trie_node *node, unsigned shift, size_t index,
                                   int32_t value)
{
    size_t slot = (index >> shift) & TRIE_MASK;
    if (shift == 0) {
        struct trie_node *leaf = copy_leaf(node);
        as_leaf(leaf)->items[slot] = value;
        return leaf;
    }
    struct trie_node *child =
        copy_path(as_inner(node)->children[slot], shift - TRIE_BITS, index, value);
    struct trie_node *copy = copy_inner(node, slot);
    as_inner(copy)->children[slot] = child;
    return copy;
}

struct trie trie_empty(void)
{
    return (struct trie){.root = new_inner(), .tail = new_leaf(), .shift = TRIE_BITS};
}

struct trie trie_from(size_t length, const int32_t *items)
{
    struct trie trie = trie_empty();
    for (size_t i = 0; i < length; i++)
        trie_push(&trie, items[i]);
    return trie;
}

struct trie trie_retain(const struct trie *trie)
{
    share(trie->root);
    share(trie->tail);
    return *trie;
}

void trie_release(const struct trie *trie)
{
    drop(trie->root, trie->shift);
    drop(trie->tail, 0);
}

struct trie trie_set(const struct trie *trie, size_t index, int32_t value)
{
    struct trie next = *trie;
    bool in_tree = index < trie->tail_start;
    next.root = in_tree ? copy_path(trie->root, trie->shift, index, value) : share(trie->root);
    next.tail = in_tree ? share(trie->tail) : copy_path(trie->tail, 0, index, value);
    return next;
}

void trie_update(struct trie *trie, size_t index, int32_t value)
{
    bool in_tree = index < trie->tail_start;
    struct trie_node **link = in_tree ? &trie->root : &trie->tail;
    unsigned shift = in_tree ? trie->shift : 0;
    for (; trie_is_unique(*link); shift -= TRIE_BITS) {
        size_t slot = (index >> shift) & TRIE_MASK;
        if (shift == 0) {
            as_leaf(*link)->items[slot] = value;
            return;
        }
        link = &as_inner(*link)->children[slot];
    }
    struct trie_node *shared = *link;
    *link = copy_path(shared, shift, index, value);
    drop(shared, shift);
}

static struct trie_inner *own_inner(struct trie_node **link, unsigned shift)
{
    struct trie_node *node = *link;
    if (!trie_is_unique(node)) {
        *link = copy_inner(node, TRIE_WIDTH);
        drop(node, shift);
    }
    return as_inner(*link);
}

static void add_level(struct trie *trie)
{
    struct trie_inner *root = as_inner(new_inner());
    root->children[root->count++] = trie->root;
    trie->root = &root->node;
    trie->shift += TRIE_BITS;
}

static void move_tail_to_tree(struct trie *trie)
{
    if (trie->tail_start >> trie->shift == TRIE_WIDTH)
        add_level(trie);
    struct trie_node **link = &trie->root;
    for (unsigned shift = trie->shift; shift > 0; shift -= TRIE_BITS) {
        struct trie_inner *inner = own_inner(link, shift);
        size_t slot = (trie->tail_start >> shift) & TRIE_MASK;
        if (slot == inner->count)
            inner->children[inner->count++] = shift == TRIE_BITS ? trie->tail : new_inner();
        link = &inner->children[slot];
    }
    trie->tail_start += TRIE_WIDTH;
}

void trie_open_tail(struct trie *trie)
{
    struct trie_node *tail = trie->tail;
    if (trie->length - trie->tail_start == TRIE_WIDTH) {
        move_tail_to_tree(trie);
        trie->tail = new_leaf();
    } else {
        trie->tail = copy_leaf(tail);
        drop(tail, 0);
    }
}

void trie_read(const struct trie *trie, size_t first, size_t count, int32_t *out)
{
    for (size_t index = first, end = first + count; index < end;) {
        const int32_t *items = trie_items_around(trie, index);
        if ((index & TRIE_MASK) == 0 && end - index >= TRIE_WIDTH) {
            memcpy(out + (index - first), items, TRIE_WIDTH * sizeof *items);
            index += TRIE_WIDTH;
        } else {
            out[index - first] = items[index & TRIE_MASK];
            index++;
        }
    }
}

static uint32_t sum_tree(struct trie_inner *inner, unsigned shift, trie_sum_fn *fn)
{
    uint32_t sum = 0;
    for (size_t i = 0, count = inner->count; i < count; i++) {
        struct trie_node *child = inner->children[i];
        sum += shift == TRIE_BITS ? fn(as_leaf(child)->items, TRIE_WIDTH)
                                  : sum_tree(as_inner(child), shift - TRIE_BITS, fn);
    }
    return sum;
}

uint32_t trie_sum(const struct trie *trie, trie_sum_fn *fn)
{
    return sum_tree(as_inner(trie->root), trie->shift, fn) +
           fn(as_leaf(trie->tail)->items, trie->length - trie->tail_start);
}

struct listener {
    trie_diff_fn *fn;
    void *context;
    size_t length;
};

static void diff_nodes(struct trie_node *a, struct trie_node *b, unsigned shift, size_t first,
                       const struct listener *listener)
{
    if (a == b)
        return;
    if (shift > 0) {
        for (size_t i = 0; i < as_inner(a)->count; i++)
            diff_nodes(as_inner(a)->children[i], as_inner(b)->children[i], shift - TRIE_BITS,
                       first + (i << shift), listener);
        return;
    }
    const int32_t *in_a = as_leaf(a)->items, *in_b = as_leaf(b)->items;
    for (size_t i = 0; i < TRIE_WIDTH && first + i < listener->length; i++)
        if (in_a[i] != in_b[i])
            listener->fn(first + i, in_a[i], in_b[i], listener->context);
}

void trie_diff(const struct trie *a, const struct trie *b, trie_diff_fn *fn, void *context)
{
    struct listener listener = {fn, context, a->length};
    diff_nodes(a->root, b->root, a->shift, 0, &listener);
    diff_nodes(a->tail, b->tail, 0, a->tail_start, &listener);
}

void trie_trim(void)
{
    free_list_empty(&free_leaves);
    free_list_empty(&free_inners);
}
