/* Baker's rerooting array of int32_t, with reference counts.
 *
 * One version, the root, owns a flat array. Each other version is one change away from its `next`,
 * which it owns. Using a version reverses the path to the root, so even a get writes, and all the
 * versions belong to one thread. Indices are not checked. */
#ifndef BENCH_BASELINES_REROOT_H
#define BENCH_BASELINES_REROOT_H

#include <stddef.h>
#include <stdint.h>

struct reroot {
    struct reroot *next; /* NULL at the root */
    union {
        int32_t *items; /* at the root */
        struct {
            uint32_t index;
            int32_t value;
        } change;
    };
    uint32_t owners;
    uint32_t length;
};

struct reroot *reroot_from(size_t length, const int32_t *items);
struct reroot *reroot_set(struct reroot *version, size_t index, int32_t value);
void reroot_release(struct reroot *version);
void reroot_make_root(struct reroot *version);

/* Frees the nodes that this thread keeps for reuse. */
void reroot_trim(void);

static inline struct reroot *reroot_retain(struct reroot *version)
{
    version->owners++;
    return version;
}

/* Valid until another version is used. */
static inline int32_t *reroot_items(struct reroot *version)
{
    if (__builtin_expect(version->next != NULL, 0))
        reroot_make_root(version);
    return version->items;
}

static inline void reroot_update(struct reroot **version, size_t index, int32_t value)
{
    struct reroot *old = *version;
    int32_t *items = reroot_items(old);
    if (old->owners == 1) {
        items[index] = value;
    } else {
        *version = reroot_set(old, index, value);
        old->owners--;
    }
}

#endif
