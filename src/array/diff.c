/* Comparing versions. Two in one store can differ only where the trail between them says. Any
 * others are compared block by block. */
#include "array/check.h"
#include "base/memory.h"
#include "store/changes.h"
#include "store/read.h"

struct diff {
    pfa_array a, b;
    const pfa_type *type;
    pfa_diff_fn *fn;
    void *context;
    size_t common;              /* the shorter length */
    size_t block;               /* how many elements each buffer holds */
    unsigned char *in_a, *in_b; /* the buffers */
};

static bool elements_equal(const pfa_type *type, const void *a, const void *b)
{
    return memcmp(a, b, type->size) == 0 || (type->equal && type->equal(a, b, type->context));
}

static void fill_buffers(const struct diff *diff, size_t first, size_t count)
{
    pfa_store_read(diff->a, first, count, diff->in_a);
    pfa_store_read(diff->b, first, count, diff->in_b);
}

/* This and the other compare_ functions return false once the callback has. */
static bool compare_buffers(const struct diff *diff, size_t first, size_t count)
{
    size_t size = diff->type->size;
    for (size_t k = 0; k < count; k++) {
        /* Equal stretches are the rule, so pass over them quickly. */
        if (k % 32 == 0 && k + 32 <= count &&
            memcmp(diff->in_a + k * size, diff->in_b + k * size, 32 * size) == 0) {
            k += 31;
            continue;
        }
        const void *in_a = diff->in_a + k * size;
        const void *in_b = diff->in_b + k * size;
        if (elements_equal(diff->type, in_a, in_b))
            continue;
        uint64_t a_traced = store_of(diff->a)->traced, b_traced = store_of(diff->b)->traced;
        if (!diff->fn(first + k, in_a, in_b, diff->context))
            return false;
        /* A collector that ran meanwhile may have moved the elements that are still to come. */
        if (store_of(diff->a)->traced != a_traced || store_of(diff->b)->traced != b_traced)
            fill_buffers(diff, first, count);
    }
    return true;
}

static bool compare_all(const struct diff *diff)
{
    for (size_t first = 0; first < diff->common; first += diff->block) {
        size_t count = min_size(diff->block, diff->common - first);
        fill_buffers(diff, first, count);
        if (!compare_buffers(diff, first, count))
            return false;
    }
    return true;
}

static bool compare_excess(const struct diff *diff)
{
    bool a_is_longer = pfa_length(diff->a) > diff->common;
    pfa_array longer = a_is_longer ? diff->a : diff->b;
    for (size_t index = diff->common; index < pfa_length(longer); index++) {
        pfa_store_get(longer, index, diff->in_a);
        if (!diff->fn(index, a_is_longer ? diff->in_a : NULL, a_is_longer ? NULL : diff->in_a,
                      diff->context))
            return false;
    }
    return true;
}

static bool compare_changed(const struct diff *diff, struct changed *space)
{
    bool a_is_older = version_of(diff->a) < version_of(diff->b);
    pfa_array older = a_is_older ? diff->a : diff->b;
    pfa_array newer = a_is_older ? diff->b : diff->a;
    size_t size = diff->type->size;
    size_t count = pfa_changes_list(older, newer, space);
    for (size_t k = 0; k < count; k++) {
        if (k + LOOKAHEAD < count)
            __builtin_prefetch(PFA_SLOT(newer, space[k + LOOKAHEAD].index, size));
        memcpy(a_is_older ? diff->in_a : diff->in_b,
               entry_old(history_of(store_of(older)), space[k].entry, size), size);
        pfa_store_get(newer, space[k].index, a_is_older ? diff->in_b : diff->in_a);
        if (!compare_buffers(diff, space[k].index, 1))
            return false;
    }
    return true;
}

/* The trail entries between the two, or SIZE_MAX if comparing everything is the better way. */
static size_t changes_between(pfa_array a, pfa_array b, size_t common)
{
    if (a.private_values != b.private_values)
        return SIZE_MAX;
    size_t changes =
        max_size(version_of(a), version_of(b)) - min_size(version_of(a), version_of(b));
    return changes <= 2 * common ? changes : SIZE_MAX;
}

static pfa_status compare(struct diff diff)
{
    size_t size = diff.type->size;
    size_t changes = changes_between(diff.a, diff.b, diff.common);
    bool by_trail = changes != SIZE_MAX;
    diff.block = by_trail ? 1 : max_size(min_size(READ_BLOCK / size, diff.common), 1);
    size_t buffers = round_up(2 * diff.block * size, sizeof(uint32_t));

    struct scratch space;
    if (!scratch_open(&space, diff.type,
                      buffers + (by_trail ? 2 * changes * sizeof(struct changed) : 0)))
        return PFA_ENOMEM;
    diff.in_a = space.bytes;
    diff.in_b = space.bytes + diff.block * size;
    if (by_trail ? compare_changed(&diff, (void *)(space.bytes + buffers)) : compare_all(&diff))
        compare_excess(&diff);
    scratch_close(&space);
    return PFA_OK;
}

pfa_status pfa_diff(pfa_array a, pfa_array b, pfa_diff_fn *fn, void *context)
{
    if (is_watched(a) || is_watched(b))
        return pfa_watched_diff(a, b, fn, context, THIS_CALL);
    pfa_status status = check_pair(a, b);
    if (status != PFA_OK || !fn)
        return status != PFA_OK ? status : PFA_EINVAL;
    if (pfa_length(a) == 0 && pfa_length(b) == 0)
        return PFA_OK;
    /* With handles of its own, the walk survives a callback that updates the caller's. */
    struct diff diff = {
        .a = pfa_retain(a),
        .b = pfa_retain(b),
        .type = store_of(has_store(a) ? a : b)->type,
        .fn = fn,
        .context = context,
        .common = min_size(pfa_length(a), pfa_length(b)),
    };
    status = compare(diff);
    pfa_release(diff.a);
    pfa_release(diff.b);
    return status;
}

static bool note_difference(size_t index, const void *in_a, const void *in_b, void *same)
{
    (void)index;
    (void)in_a;
    (void)in_b;
    *(bool *)same = false;
    return false;
}

pfa_status pfa_equal(pfa_array a, pfa_array b, bool *equal)
{
    if (is_watched(a) || is_watched(b))
        return pfa_watched_equal(a, b, equal, THIS_CALL);
    pfa_status status = check_pair(a, b);
    if (status != PFA_OK || !equal)
        return status != PFA_OK ? status : PFA_EINVAL;
    bool same = pfa_length(a) == pfa_length(b);
    if (same)
        status = pfa_diff(a, b, note_difference, &same);
    if (status == PFA_OK)
        *equal = same;
    return status;
}
