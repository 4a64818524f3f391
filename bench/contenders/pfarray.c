/* pfarray itself, through the typed layer, with every status checked. */
#include "all.h"

PFA_DEFINE(ints, int32_t);
typedef ints seq;

#define INLINE static inline __attribute__((always_inline))

/* One type for each allocator in use, since a type must outlive its arrays. */
static const pfa_type *type_for(const struct job *job)
{
    static pfa_type counted = {.size = sizeof(int32_t)};
    if (job->allocator == pfa_default_allocator())
        return ints_type();
    counted.allocator = job->allocator;
    return &counted;
}

INLINE seq checked(seq array)
{
    check_status(ints_error(array));
    return array;
}

INLINE seq seq_from(const struct job *job, size_t length)
{
    return checked((seq){pfa_from(type_for(job), length, job->items)});
}

INLINE size_t seq_length(const seq *array)
{
    return ints_length(*array);
}

INLINE int32_t seq_get(const seq *array, size_t index)
{
    return ints_get(*array, index);
}

INLINE seq seq_set(const seq *array, size_t index, int32_t value)
{
    return checked(ints_set(*array, index, value));
}

INLINE void seq_update(seq *array, size_t index, int32_t value)
{
    check_status(ints_update(array, index, value));
}

INLINE void seq_push(seq *array, int32_t value)
{
    check_status(ints_push(array, value));
}

INLINE seq seq_retain(const seq *array)
{
    return ints_retain(*array);
}

INLINE void seq_release(seq *array)
{
    ints_release(*array);
}

INLINE seq seq_copy(const seq *array)
{
    return checked(ints_copy(*array));
}

INLINE void seq_read(const seq *array, int32_t *out)
{
    check_status(ints_read(*array, 0, ints_length(*array), out));
}

static pfa_status add_block(const void *items, size_t first, size_t count, void *sum)
{
    (void)first;
    *(uint32_t *)sum += sum_items(items, count);
    return PFA_OK;
}

static uint32_t seq_sum(seq *array)
{
    uint32_t sum = 0;
    check_status(pfa_read_with(&array->raw, 0, ints_length(*array), add_block, &sum));
    return sum;
}

/* A borrower gets no pointer to the elements, so they pass through a buffer that stays in cache. */
static uint32_t sum_through_buffer(const seq *array)
{
    enum { CHUNK = 8192 };
    _Alignas(64) int32_t chunk[CHUNK];
    uint32_t sum = 0;
    for (size_t first = 0, length = ints_length(*array); first < length; first += CHUNK) {
        size_t count = length - first < CHUNK ? length - first : CHUNK;
        check_status(ints_read(*array, first, count, chunk));
        sum += sum_items(chunk, count);
    }
    return sum;
}

static bool add_difference(size_t index, const void *in_old, const void *in_new, void *sum)
{
    *(uint64_t *)sum += diff_term(index, *(const int32_t *)in_old, *(const int32_t *)in_new);
    return true;
}

static uint64_t seq_diff(const seq *old, const seq *new)
{
    uint64_t sum = 0;
    check_status(pfa_diff(old->raw, new->raw, add_difference, &sum));
    return sum;
}

static void seq_trim(void)
{
    pfa_trim();
}

#define SEQ_SUM_BORROWED sum_through_buffer
#define SEQ_PUSHES
#define SEQ_COPIES
#define SEQ_DIFFS
#include "workloads.h"

const struct contender pfarray_contender = SEQ_CONTENDER("pfarray", ~WORK_BIT(WORK_GET_ONE));

/* Makes the job's changes and then takes them back, so that the answers are the old version's. */
static void *open_leaf(const struct job *job)
{
    struct state *state = open_job(job);
    if (job->age > 0) {
        seq old = state->array;
        state->array = state->kept[0];
        state->kept[0] = old;
        for (size_t i = 0; i < job->length; i++)
            seq_update(&state->array, i, job->items[i]);
    }
    return state;
}

const struct contender leaf_contender = {"leaf",   WORK_BIT(WORK_GET), open_leaf, run_job,
                                         peek_job, close_job,          NULL};

static bool was_copied(seq array)
{
    pfa_info info;
    check_status(pfa_inspect(array.raw, &info));
    return info.copies > 0;
}

size_t pfarray_trail_capacity(const struct job *job)
{
    seq first = seq_from(job, job->length), array = seq_retain(&first);
    size_t changes = 0;
    while (!was_copied(array) && changes < 4 * job->length) {
        set_and_release(&array, index_at(changes, job->span), value_at(changes));
        changes++;
    }
    seq_release(&array);
    seq_release(&first);
    return changes > 1 ? changes - 1 : 1;
}

void exit_with_status(pfa_status status)
{
    fprintf(stderr, "pfa-bench: pfarray failed: %s\n", pfa_strerror(status));
    exit(EXIT_FAILURE);
}
