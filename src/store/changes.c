/* Both sorts are stable, which keeps the first entry for an index ahead of the others. */
#include "store/changes.h"

static void insertion_sort(struct changed *changes, size_t count)
{
    for (size_t k = 1; k < count; k++) {
        struct changed moving = changes[k];
        size_t at = k;
        for (; at > 0 && changes[at - 1].index > moving.index; at--)
            changes[at] = changes[at - 1];
        changes[at] = moving;
    }
}

static void sort_by_byte(const struct changed *from, struct changed *to, size_t count,
                         unsigned shift)
{
    uint32_t starts[256] = {0};
    for (size_t k = 0; k < count; k++)
        starts[from[k].index >> shift & 255]++;
    for (uint32_t byte = 0, total = 0; byte < 256; byte++) {
        total += starts[byte];
        starts[byte] = total - starts[byte];
    }
    for (size_t k = 0; k < count; k++)
        to[starts[from[k].index >> shift & 255]++] = from[k];
}

/* Returns whichever of the two buffers ends up sorted. Every index is below `length`. */
static const struct changed *sort(struct changed *changes, struct changed *spare, size_t count,
                                  size_t length)
{
    if (count <= SHORT_SORT) {
        insertion_sort(changes, count);
        return changes;
    }
    for (unsigned shift = 0; (length - 1) >> shift != 0; shift += 8) {
        sort_by_byte(changes, spare, count, shift);
        struct changed *sorted = spare;
        spare = changes;
        changes = sorted;
    }
    return changes;
}

size_t pfa_changes_list(pfa_array older, pfa_array newer, struct changed *out)
{
    const struct history *history = history_of(store_of(older));
    size_t common = min_size(pfa_length(older), pfa_length(newer));
    size_t count = 0;
    for (uint32_t entry = version_of(older) + 1; entry <= version_of(newer); entry++) {
        out[count] = (struct changed){entry_index(history, entry), entry};
        count += out[count].index < common; /* NO_OLD puts it out of range */
    }
    const struct changed *sorted = sort(out, out + count, count, common);
    size_t distinct = 0;
    for (size_t k = 0; k < count; k++)
        if (distinct == 0 || sorted[k].index != out[distinct - 1].index)
            out[distinct++] = sorted[k];
    return distinct;
}
