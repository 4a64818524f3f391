/* Each run of strips succeeds or fails as a whole: if one half fails, its parent undoes the other.
 * Work is skipped only to the right of a failure, so the leftmost failure is always found. */
#include "bulk/sweep.h"

#include "base/atomic.h"
#include "base/memory.h"
#include "bulk/ends.h"

/* A block and its results fit in the first-level cache, and the block on any thread's stack. */
#define BLOCK_BYTES ((size_t)8192)

static size_t divide_up(size_t number, size_t divisor)
{
    return (number + divisor - 1) / divisor;
}

/* Nothing is known of what an element costs. Blocks of about the square root of the length give
 * dear elements some parallelism, and cheap ones little overhead. A long array can afford more. */
struct plan pfa_plan(size_t length, size_t size, size_t max_strips)
{
    unsigned bits = floor_log2(length | 1);
    size_t wanted = (size_t)1 << (bits > 16 ? bits - 8 : bits / 2);
    size_t block_length = min_size(wanted, (size_t)1 << floor_log2(BLOCK_BYTES / size | 1));
    size_t blocks = max_size(divide_up(length, block_length), 1);
    size_t strip_length = block_length * divide_up(blocks, max_strips);
    return (struct plan){length, block_length, strip_length,
                         max_size(divide_up(length, strip_length), 1)};
}

struct progress {
    const struct sweep *sweep;
    size_t failed; /* some strip that has failed, or SIZE_MAX; a hint that any task writes */
};

struct run {
    struct progress *progress;
    size_t begin, end; /* strips */
    pfa_status status;
};

static size_t strip_start(const struct plan *plan, size_t strip)
{
    return min_size(strip * plan->strip_length, plan->length);
}

static void undo(const struct sweep *sweep, size_t begin, size_t end)
{
    if (sweep->undo)
        sweep->undo(sweep->job, begin, end - begin);
}

static pfa_status visit_block(const struct progress *progress, const struct block *block)
{
    const struct sweep *sweep = progress->sweep;
    if (shared_load(&progress->failed, RELAXED) < block->strip)
        return PFA_ECANCELED;
    if (block->items)
        input_read(sweep->input, block->first, block->count, block->items);
    return sweep->visit(sweep->job, block);
}

static pfa_status visit_blocks(const struct progress *progress, size_t strip, void *buffer)
{
    const struct plan *plan = &progress->sweep->plan;
    size_t begin = strip_start(plan, strip), end = strip_start(plan, strip + 1);
    for (size_t first = begin; first < end; first += plan->block_length) {
        struct block block = {strip, first, min_size(plan->block_length, end - first), buffer};
        pfa_status status = visit_block(progress, &block);
        if (status != PFA_OK) {
            undo(progress->sweep, begin, first);
            return status;
        }
    }
    return PFA_OK;
}

static NOINLINE pfa_status visit_through_stack(const struct progress *progress, size_t strip)
{
    _Alignas(CACHE_LINE) unsigned char buffer[BLOCK_BYTES];
    return visit_blocks(progress, strip, buffer);
}

static pfa_status visit_strip(const struct progress *progress, size_t strip)
{
    const pfa_type *type = pfa_type_of(progress->sweep->input);
    if (!type)
        return visit_blocks(progress, strip, NULL);
    size_t bytes = progress->sweep->plan.block_length * type->size, align = type_align(type);
    if (bytes <= BLOCK_BYTES && align <= CACHE_LINE)
        return visit_through_stack(progress, strip);
    void *buffer = pfa_allocate(type, bytes, align);
    if (!buffer)
        return PFA_ENOMEM;
    pfa_status status = visit_blocks(progress, strip, buffer);
    pfa_deallocate(type, buffer, bytes, align);
    return status;
}

static void undo_if_done(const struct run *run)
{
    const struct sweep *sweep = run->progress->sweep;
    if (run->status == PFA_OK)
        undo(sweep, strip_start(&sweep->plan, run->begin), strip_start(&sweep->plan, run->end));
}

static pfa_status join_runs(const struct run *left, const struct run *right)
{
    const struct sweep *sweep = left->progress->sweep;
    pfa_status status = left->status != PFA_OK ? left->status : right->status;
    if (status == PFA_OK && sweep->join)
        status = sweep->join(sweep->job, left->begin, right->begin);
    if (status != PFA_OK) {
        undo_if_done(left);
        undo_if_done(right);
    }
    return status;
}

static void run_strips(void *argument)
{
    struct run *run = argument;
    struct progress *progress = run->progress;
    size_t middle = run->begin + (run->end - run->begin) / 2;
    if (shared_load(&progress->failed, RELAXED) < run->begin) {
        run->status = PFA_ECANCELED;
    } else if (middle == run->begin) {
        run->status = visit_strip(progress, middle);
    } else {
        struct run left = {progress, run->begin, middle, PFA_OK};
        struct run right = {progress, middle, run->end, PFA_OK};
        pfa_par(run_strips, &left, run_strips, &right);
        run->status = join_runs(&left, &right);
    }
    if (run->status != PFA_OK && run->end - 1 < shared_load(&progress->failed, RELAXED))
        shared_store(&progress->failed, run->end - 1, RELAXED);
}

pfa_status pfa_sweep(const struct sweep *sweep)
{
    struct progress progress = {sweep, SIZE_MAX};
    struct run all = {&progress, 0, sweep->plan.strips, PFA_OK};
    run_strips(&all);
    return all.status;
}
