/* pfarray's typed layer and a plain array, for elements of other sizes than int32_t's.
 *
 * An element is one byte repeated. Each loop is written once over a constant size, and a get must
 * produce the whole element, though only its first and last bytes go into the answer. */
#include "all.h"
#include "flat.h"

#define EACH_SIZE(DO) DO(1) DO(2) DO(4) DO(8) DO(16) DO(24) DO(32) DO(64) DO(256)
#define MAX_SIZE 256
#define INLINE static inline __attribute__((always_inline))

struct state {
    struct job job;
    unsigned char *items;    /* the plain array, or NULL */
    pfa_array array, newest; /* `newest` is all zero unless the job has an age */
};

/* Asks for each word in a register, so that no part of the element goes unread. */
INLINE uint32_t consume(const unsigned char *bytes, size_t size)
{
#pragma GCC unroll 32
    for (size_t at = 0; at + sizeof(uint64_t) <= size; at += sizeof(uint64_t)) {
        uint64_t word;
        memcpy(&word, bytes + at, sizeof word);
        __asm__ volatile("" : : "r"(word));
    }
    return (uint32_t)bytes[0] + bytes[size - 1];
}

INLINE uint64_t run_plain_sized(struct state *state, uint64_t step, uint64_t end, size_t size)
{
    unsigned char *items = state->items;
    size_t span = state->job.span;
    uint32_t sum = 0;
    if (state->job.work == WORK_GET)
        for (; step < end; step++)
            sum += consume(items + index_at(step, span) * size, size);
    else
        for (; step < end; step++)
            memset(items + index_at(step, span) * size, (unsigned char)step, size);
    return sum;
}

#define DEFINE_SIZE(size)                                                                  \
    struct element##size {                                                                 \
        unsigned char bytes[size];                                                         \
    };                                                                                     \
    PFA_DEFINE(of##size, struct element##size);                                            \
    INLINE struct element##size element##size##_at(uint64_t step)                          \
    {                                                                                      \
        struct element##size element;                                                      \
        memset(&element, (unsigned char)step, size);                                       \
        return element;                                                                    \
    }                                                                                      \
    static uint64_t run_typed##size(struct state *state, uint64_t step, uint64_t end)      \
    {                                                                                      \
        of##size array = {state->array};                                                   \
        size_t span = state->job.span;                                                     \
        uint32_t sum = 0;                                                                  \
        if (state->job.work == WORK_GET) {                                                 \
            for (; step < end; step++) {                                                   \
                struct element##size got = of##size##_get(array, index_at(step, span));    \
                sum += consume(got.bytes, size);                                           \
            }                                                                              \
        } else {                                                                           \
            for (; step < end; step++) {                                                   \
                of##size next =                                                            \
                    of##size##_set(array, index_at(step, span), element##size##_at(step)); \
                check_status(of##size##_error(next));                                      \
                of##size##_release(array);                                                 \
                array = next;                                                              \
            }                                                                              \
        }                                                                                  \
        state->array = array.raw;                                                          \
        return sum;                                                                        \
    }                                                                                      \
    static uint64_t run_plain##size(struct state *state, uint64_t step, uint64_t end)      \
    {                                                                                      \
        return run_plain_sized(state, step, end, size);                                    \
    }
EACH_SIZE(DEFINE_SIZE)

#define LIST_SIZE(size) size,
const size_t element_sizes[] = {EACH_SIZE(LIST_SIZE) 0};

typedef uint64_t loop_fn(struct state *state, uint64_t step, uint64_t end);

#define LIST_CODE(size) {of##size##_type, run_typed##size, run_plain##size},
static const struct code {
    const pfa_type *(*type)(void);
    loop_fn *typed, *plain;
} codes[] = {EACH_SIZE(LIST_CODE)};

static const struct code *code_for(const struct job *job)
{
    size_t i = 0;
    while (element_sizes[i] != job->element_size)
        i++;
    return &codes[i];
}

static size_t bytes_of(const struct job *job)
{
    return job->length * job->element_size;
}

static void *open_plain(const struct job *job)
{
    struct state *state = or_exit(calloc(1, sizeof *state));
    state->job = *job;
    state->items = flat_allocate(job->allocator, bytes_of(job));
    for (size_t i = 0; i < job->length; i++)
        memset(state->items + i * job->element_size, (unsigned char)job->items[i],
               job->element_size);
    return state;
}

static void grow_old(struct state *state)
{
    unsigned char element[MAX_SIZE];
    state->newest = pfa_retain(state->array);
    for (uint64_t step = AGE_STEPS; step < AGE_STEPS + state->job.age; step++) {
        memset(element, (unsigned char)step, state->job.element_size);
        check_status(pfa_update(&state->newest, index_at(step, state->job.span), element));
    }
}

static void *open_typed(const struct job *job)
{
    struct state *state = open_plain(job);
    state->array = pfa_from(code_for(job)->type(), job->length, state->items);
    check_status(pfa_error(state->array));
    flat_free(job->allocator, state->items, bytes_of(job));
    state->items = NULL;
    if (job->age > 0)
        grow_old(state);
    return state;
}

/* The copy is what costs, so these need no constant size. Each returns a byte that it wrote. */
static uint32_t set_in_copy(const struct state *state, size_t index, const unsigned char *element)
{
    const struct job *job = &state->job;
    unsigned char *copy = flat_clone(job->allocator, state->items, bytes_of(job));
    memcpy(copy + index * job->element_size, element, job->element_size);
    uint32_t written = copy[index * job->element_size];
    flat_free(job->allocator, copy, bytes_of(job));
    return written;
}

static uint32_t set_in_branch(const struct state *state, size_t index, const unsigned char *element)
{
    unsigned char written[MAX_SIZE];
    pfa_array branch = pfa_set(state->array, index, element);
    check_status(pfa_get(branch, index, written));
    pfa_release(branch);
    return written[0];
}

static uint64_t set_and_drop(const struct state *state, uint64_t step, uint64_t end)
{
    unsigned char element[MAX_SIZE];
    uint32_t sum = 0;
    for (; step < end; step++) {
        memset(element, (unsigned char)step, state->job.element_size);
        size_t index = index_at(step, state->job.span);
        sum += (state->items ? set_in_copy : set_in_branch)(state, index, element);
    }
    return sum;
}

static uint64_t run_sized(void *opaque, uint64_t step, uint64_t end)
{
    struct state *state = opaque;
    const struct code *code = code_for(&state->job);
    if (state->job.work == WORK_SET_AND_DROP)
        return set_and_drop(state, step, end);
    return (state->items ? code->plain : code->typed)(state, step, end);
}

static int32_t peek_sized(void *opaque, size_t index)
{
    const struct state *state = opaque;
    size_t size = state->job.element_size;
    if (state->items)
        return state->items[index * size + size - 1];
    unsigned char element[MAX_SIZE];
    check_status(pfa_get(state->array, index, element));
    return element[size - 1];
}

static void close_sized(void *opaque)
{
    struct state *state = opaque;
    if (state->items)
        flat_free(state->job.allocator, state->items, bytes_of(&state->job));
    pfa_release(state->array);
    pfa_release(state->newest);
    free(state);
}

#define LEAF_WORKS (WORK_BIT(WORK_GET) | WORK_BIT(WORK_SET))
#define SIZED(name, works, open)                                    \
    {                                                               \
        name, works, open, run_sized, peek_sized, close_sized, NULL \
    }

const struct contender sized_pfarray_contender =
    SIZED("pfarray", LEAF_WORKS | WORK_BIT(WORK_SET_AND_DROP), open_typed);
const struct contender sized_plain_contender = SIZED("plain", LEAF_WORKS, open_plain);
const struct contender sized_copy_contender =
    SIZED("copy", WORK_BIT(WORK_SET_AND_DROP), open_plain);
