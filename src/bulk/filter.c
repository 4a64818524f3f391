/* Filtering takes two sweeps. The first asks which elements stay, and counts them strip by strip.
 * That gives each strip its place in a result of the right length, which the second fills. */
#include "base/memory.h"
#include "bulk/ends.h"
#include "bulk/sweep.h"

struct filtering {
    struct result result;
    pfa_filter_fn *fn;
    void *context;
    size_t *places; /* for each strip: first its count, then where its next element goes */
    bool *keep;     /* for each element */
};

static size_t count_kept(const bool *keep, size_t count)
{
    size_t kept = 0, k = 0;
    for (uint64_t eight; k + sizeof eight <= count; k += sizeof eight) {
        memcpy(&eight, keep + k, sizeof eight);
        kept += eight * 0x0101010101010101U >> 56; /* the sum of its bytes */
    }
    for (; k < count; k++)
        kept += keep[k];
    return kept;
}

/* The flags start clear, so that a callback which skips one cannot send the count astray. */
static pfa_status judge_block(void *argument, const struct block *block)
{
    const struct filtering *job = argument;
    bool *keep = memset(job->keep + block->first, 0, block->count);
    pfa_status status = job->fn(keep, block->items, block->first, block->count, job->context);
    job->places[block->strip] += count_kept(keep, block->count);
    return status;
}

/* Moves the kept items to the front, with no branch on the flags. */
static ALWAYS_INLINE size_t squeeze(unsigned char *items, const bool *keep, size_t count,
                                    size_t size)
{
    size_t kept = 0;
    for (size_t k = 0; k < count; k++) {
        memmove(items + kept * size, items + k * size, size);
        kept += keep[k];
    }
    return kept;
}

static pfa_status pack_block(void *argument, const struct block *block)
{
    const struct filtering *job = argument;
    size_t size = job->result.type->size;
#define SQUEEZE(size) squeeze(block->items, job->keep + block->first, block->count, size)
    size_t kept = WITH_CONSTANT_SIZE(size, SQUEEZE);
#undef SQUEEZE
    memcpy(result_slot(&job->result, job->places[block->strip]), block->items, kept * size);
    job->places[block->strip] += kept;
    return PFA_OK;
}

/* Returns the sum of the counts. */
static size_t counts_to_places(size_t *places, size_t strips)
{
    size_t total = 0;
    for (size_t strip = 0; strip < strips; strip++) {
        size_t count = places[strip];
        places[strip] = total;
        total += count;
    }
    return total;
}

static pfa_array judge_and_pack(struct filtering *job, pfa_array array, struct plan plan)
{
    struct sweep sweep = {.plan = plan, .input = array, .job = job, .visit = judge_block};
    pfa_status status = pfa_sweep(&sweep);
    if (status == PFA_OK)
        status = pfa_result_open(&job->result, pfa_type_of(array),
                                 counts_to_places(job->places, plan.strips));
    if (status != PFA_OK)
        return pfa_failure(status);
    sweep.visit = pack_block;
    return pfa_result_retain_and_close(&job->result, pfa_sweep(&sweep));
}

pfa_array pfa_parallel_filter(pfa_array array, pfa_filter_fn *fn, void *context)
{
    pfa_status status = input_check(array, fn != NULL, THIS_CALL);
    const pfa_type *type = pfa_type_of(array);
    if (status != PFA_OK || !type)
        return pfa_failure(status);
    struct plan plan = pfa_plan(pfa_length(array), type->size, MAX_STRIPS);
    size_t places_size = plan.strips * sizeof(size_t);
    struct scratch scratch;
    if (!scratch_open(&scratch, type, places_size + plan.length * sizeof(bool)))
        return pfa_failure(PFA_ENOMEM);
    struct filtering job = {
        .result.call = THIS_CALL,
        .fn = fn,
        .context = context,
        .places = memset(scratch.bytes, 0, places_size),
        .keep = (bool *)(scratch.bytes + places_size),
    };
    pfa_array result = judge_and_pack(&job, array, plan);
    scratch_close(&scratch);
    return result;
}
