/* A sweep visits the blocks of an index range in parallel, and undoes its work if one fails.
 *
 * Runs of blocks form *strips*. One task visits a strip's blocks in order, and the strips are the
 * leaves of a balanced tree of forks. None of that depends on the pool or on the schedule. */
#ifndef PFA_BULK_SWEEP_H
#define PFA_BULK_SWEEP_H

#include <pfarray.h>

#define MAX_STRIPS ((size_t)1024)

/* The lengths are in elements, and a strip's is a multiple of a block's. */
struct plan {
    size_t length, block_length, strip_length, strips;
};

struct block {
    size_t strip, first, count;
    void *items; /* a copy of that part of the input, which the visitor may overwrite */
};

struct sweep {
    struct plan plan;
    pfa_array input; /* all zero if there is none */
    void *job;       /* for the three functions */
    pfa_status (*visit)(void *job, const struct block *block);
    /* Optional. Follows the visits of two adjacent runs of strips, given the first of each. */
    pfa_status (*join)(void *job, size_t left, size_t right);
    /* Optional. Undoes the visits to a range of elements. */
    void (*undo)(void *job, size_t first, size_t count);
};

/* `size` is that of the largest elements that a visit touches. */
struct plan pfa_plan(size_t length, size_t size, size_t max_strips);

/* On failure, returns the status that a sequential sweep would, with every visit undone. */
pfa_status pfa_sweep(const struct sweep *sweep);

#endif
