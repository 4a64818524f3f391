/* Merging with no branch on a comparison, which random input would mispredict half the time.
 *
 * Each step then has to wait for the comparison before it. So a merge works from both ends at once,
 * which gives the processor two independent chains of them. */
#include "bulk/merge.h"

#include "base/compiler.h"
#include "store/element.h"

/* From this many elements up, it pays to ask whether two runs are already in order. */
#define WORTH_CHECKING 16

/* All ones if `*b` belongs strictly before `*a`, else zero. */
static ALWAYS_INLINE size_t mask_if_inverted(struct order order, const void *a, const void *b)
{
    return -(size_t)(order.compare(a, b, order.context) > 0);
}

/* `y` if the mask is set, else `x`. A compiler would turn ?: back into a branch. */
static ALWAYS_INLINE const void *choose(const void *x, const void *y, size_t mask)
{
    return (const void *)((uintptr_t)x ^ (((uintptr_t)x ^ (uintptr_t)y) & mask));
}

static ALWAYS_INLINE void take_least(struct order order, struct merge *rest)
{
    size_t inverted = mask_if_inverted(order, rest->a, rest->b);
    memcpy(rest->out, choose(rest->a, rest->b, inverted), order.size);
    rest->out += order.size;
    rest->a += order.size & ~inverted;
    rest->b += order.size & inverted;
}

static ALWAYS_INLINE void take_greatest(struct order order, struct merge *rest, unsigned char *out)
{
    const unsigned char *a = rest->a_end - order.size, *b = rest->b_end - order.size;
    size_t inverted = mask_if_inverted(order, a, b);
    memcpy(out, choose(b, a, inverted), order.size);
    rest->a_end -= order.size & inverted;
    rest->b_end -= order.size & ~inverted;
}

static void concatenate(struct merge rest)
{
    size_t a_bytes = (size_t)(rest.a_end - rest.a);
    memcpy(rest.out, rest.a, a_bytes);
    memcpy(rest.out + a_bytes, rest.b, (size_t)(rest.b_end - rest.b));
}

static COLD void merge_from_front(struct order order, struct merge rest)
{
    while (rest.a < rest.a_end && rest.b < rest.b_end)
        take_least(order, &rest);
    concatenate(rest);
}

/* As many steps from each end as the shorter run has elements cannot go out of bounds. Only an
 * inconsistent order can make the two ends take the same element, and then this starts again. */
static ALWAYS_INLINE void merge_from_both_ends(struct order order, struct merge whole)
{
    struct merge rest = whole;
    unsigned char *back = whole.out + (whole.a_end - whole.a) + (whole.b_end - whole.b);
    while (rest.a < rest.a_end && rest.b < rest.b_end) {
        const unsigned char *stop =
            rest.out + min_size((size_t)(rest.a_end - rest.a), (size_t)(rest.b_end - rest.b));
        while (rest.out < stop) {
            take_least(order, &rest);
            take_greatest(order, &rest, back -= order.size);
        }
    }
    if (unlikely(rest.a > rest.a_end || rest.b > rest.b_end))
        merge_from_front(order, whole);
    else if (rest.out < back)
        concatenate(rest);
}

static ALWAYS_INLINE void merge_runs(struct order order, struct merge whole)
{
    bool long_runs = (size_t)(whole.a_end - whole.a) >= WORTH_CHECKING * order.size;
    if (long_runs && whole.b < whole.b_end &&
        !mask_if_inverted(order, whole.a_end - order.size, whole.b))
        concatenate(whole);
    else
        merge_from_both_ends(order, whole);
}

static ALWAYS_INLINE void sort_pairs(struct order order, const unsigned char *from,
                                     unsigned char *to, size_t count)
{
    size_t size = order.size;
    for (; count >= 2; count -= 2, from += 2 * size, to += 2 * size) {
        size_t inverted = mask_if_inverted(order, from, from + size);
        memcpy(to, from + (size & inverted), size);
        memcpy(to + size, from + (size & ~inverted), size);
    }
    if (count == 1)
        memcpy(to, from, size);
}

static ALWAYS_INLINE void sort_run(struct order order, unsigned char *items, unsigned char *other,
                                   size_t count)
{
    sort_pairs(order, items, other, count);
    unsigned char *from = other, *to = items;
    size_t bytes = count * order.size;
    for (size_t width = 2 * order.size; width < bytes; width *= 2) {
        for (size_t at = 0; at < bytes; at += 2 * width) {
            const unsigned char *middle = from + min_size(at + width, bytes);
            const unsigned char *end = from + min_size(at + 2 * width, bytes);
            merge_runs(order, (struct merge){from + at, middle, middle, end, to + at});
        }
        unsigned char *emptied = from;
        from = to;
        to = emptied;
    }
}

#define SIZED(size) ((struct order){order->compare, order->context, size})

/* Sorting is often of pairs, so 16 bytes gets its own copy too. */
#define WITH_SIZED_ORDER(call) \
    (order->size == 16 ? call(16) : WITH_CONSTANT_SIZE(order->size, call))

void pfa_merge(const struct order *order, struct merge merge)
{
#define MERGE(size) merge_runs(SIZED(size), merge)
    WITH_SIZED_ORDER(MERGE);
}

void pfa_sort_run(const struct order *order, unsigned char *items, unsigned char *other,
                  size_t count)
{
#define SORT(size) sort_run(SIZED(size), items, other, count)
    WITH_SIZED_ORDER(SORT);
}
