/* The sequential parts of sorting. All are stable, and none loses or repeats an element, whatever
 * the comparison answers. */
#ifndef PFA_BULK_MERGE_H
#define PFA_BULK_MERGE_H

#include <pfarray.h>

struct order {
    pfa_compare_fn *compare;
    void *context;
    size_t size; /* of an element */
};

/* Two sorted runs, of which `a` came first, and a place for both that overlaps neither. */
struct merge {
    const unsigned char *a, *a_end, *b, *b_end;
    unsigned char *out;
};

void pfa_merge(const struct order *order, struct merge merge);

/* Sorts the `count` elements at `items`, passing them to and fro between there and `other`.
 * They end up at `other` if sort_changes_sides(count). */
void pfa_sort_run(const struct order *order, unsigned char *items, unsigned char *other,
                  size_t count);

static inline bool sort_changes_sides(size_t count)
{
    bool changes = false;
    for (size_t width = 1; width < count; width *= 2)
        changes = !changes;
    return changes;
}

#endif
