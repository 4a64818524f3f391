/* A version's owners are its handles and the versions whose `next` it is. */
#include "reroot.h"

#include <string.h>

#include "memory.h"

static _Thread_local struct free_list free_nodes;

static struct reroot *new_root(int32_t *items, size_t length)
{
    struct reroot *root = free_list_take(&free_nodes, sizeof *root);
    *root = (struct reroot){.items = items, .owners = 1, .length = (uint32_t)length};
    return root;
}

struct reroot *reroot_from(size_t length, const int32_t *items)
{
    size_t bytes = length * sizeof *items;
    return new_root(memcpy(or_exit(malloc(bytes)), items, bytes), length);
}

/* Writes the flat array, and makes `old` the change that undoes the write. */
static void hand_over(struct reroot *old, struct reroot *root, size_t index, int32_t value)
{
    int32_t *items = old->items;
    old->next = reroot_retain(root);
    old->change.index = (uint32_t)index;
    old->change.value = items[index];
    items[index] = value;
    root->next = NULL;
    root->items = items;
}

struct reroot *reroot_set(struct reroot *version, size_t index, int32_t value)
{
    struct reroot *root = new_root(reroot_items(version), version->length);
    hand_over(version, root, index, value);
    return root;
}

void reroot_make_root(struct reroot *version)
{
    struct reroot *toward_version = NULL, *root = version;
    while (root->next) {
        struct reroot *next = root->next;
        root->next = toward_version;
        toward_version = root;
        root = next;
    }
    while (toward_version) {
        struct reroot *heir = toward_version;
        toward_version = heir->next;
        hand_over(root, heir, heir->change.index, heir->change.value);
        if (--root->owners == 0) {
            heir->owners--;
            free_list_give(&free_nodes, root);
        }
        root = heir;
    }
}

void reroot_release(struct reroot *version)
{
    while (version && --version->owners == 0) {
        struct reroot *next = version->next;
        if (!next)
            free(version->items);
        free_list_give(&free_nodes, version);
        version = next;
    }
}

void reroot_trim(void)
{
    free_list_empty(&free_nodes);
}
