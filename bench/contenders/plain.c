/* A plain C array, with no bounds checks. Whatever keeps a version costs it one memcpy, so it goes
 * by two names: "plain" where no version is kept, and "copy" for copy on snapshot. */
#include "all.h"
#include "flat.h"

typedef struct {
    int32_t *items;
    size_t length;
    const pfa_allocator *allocator;
} seq;

static inline seq seq_from(const struct job *job, size_t length)
{
    return (seq){flat_clone(job->allocator, job->items, length * sizeof(int32_t)), length,
                 job->allocator};
}

static inline size_t seq_length(const seq *array)
{
    return array->length;
}

static inline int32_t seq_get(const seq *array, size_t index)
{
    return array->items[index];
}

static inline void seq_update(seq *array, size_t index, int32_t value)
{
    array->items[index] = value;
}

static inline seq seq_copy(const seq *array)
{
    seq copy = *array;
    copy.items = flat_clone(array->allocator, array->items, array->length * sizeof(int32_t));
    return copy;
}

static inline seq seq_retain(const seq *array)
{
    return seq_copy(array);
}

static inline seq seq_set(const seq *array, size_t index, int32_t value)
{
    seq next = seq_copy(array);
    seq_update(&next, index, value);
    return next;
}

static inline void seq_release(seq *array)
{
    flat_free(array->allocator, array->items, array->length * sizeof(int32_t));
}

static inline void seq_read(const seq *array, int32_t *out)
{
    memcpy(out, array->items, array->length * sizeof *out);
}

static inline uint32_t seq_sum(const seq *array)
{
    return sum_items(array->items, array->length);
}

/* Lets memcmp pass over the blocks that are equal. */
static uint64_t seq_diff(const seq *old, const seq *new)
{
    enum { BLOCK = 64 };
    uint64_t sum = 0;
    for (size_t first = 0; first < old->length; first += BLOCK) {
        size_t count = old->length - first < BLOCK ? old->length - first : BLOCK;
        if (memcmp(old->items + first, new->items + first, count * sizeof(int32_t)) == 0)
            continue;
        for (size_t i = first; i < first + count; i++)
            if (old->items[i] != new->items[i])
                sum += diff_term(i, old->items[i], new->items[i]);
    }
    return sum;
}

static void seq_trim(void)
{
    pfa_trim();
}

#define SEQ_COPIES
#define SEQ_DIFFS
#include "workloads.h"

/* A plain array's answer to a set whose old version is dropped is a store. */
static void *open_plain(const struct job *job)
{
    struct job in_place = *job;
    if (job->work == WORK_SET)
        in_place.work = WORK_UPDATE;
    if (job->work == WORK_SET_IN_ORDER)
        in_place.work = WORK_UPDATE_IN_ORDER;
    return open_job(&in_place);
}

#define PLAIN_WORKS                                                                \
    (WORK_BIT(WORK_GET) | WORK_BIT(WORK_GET_IN_ORDER) | WORK_BIT(WORK_GET_BOTH) |  \
     WORK_BIT(WORK_UPDATE) | WORK_BIT(WORK_UPDATE_IN_ORDER) | WORK_BIT(WORK_SET) | \
     WORK_BIT(WORK_SET_IN_ORDER) | WORK_BIT(WORK_READ) | WORK_BIT(WORK_SUM) |      \
     WORK_BIT(WORK_SUM_BORROWED) | WORK_BIT(WORK_MAKE_SMALL))

/* Not WORK_UNDO or WORK_KEEP, for which it would hold thousands of whole copies. */
#define COPY_WORKS                                                                   \
    (WORK_BIT(WORK_UPDATE_HELD) | WORK_BIT(WORK_SNAPSHOT) | WORK_BIT(WORK_SET) |     \
     WORK_BIT(WORK_BACKTRACK) | WORK_BIT(WORK_SET_AND_DROP) | WORK_BIT(WORK_RETRY) | \
     WORK_BIT(WORK_BRANCH) | WORK_BIT(WORK_COPY) | WORK_BIT(WORK_DIFF))

const struct contender plain_contender = {"plain",  PLAIN_WORKS, open_plain, run_job,
                                          peek_job, close_job,   NULL};
const struct contender copy_contender = SEQ_CONTENDER("copy", COPY_WORKS);
