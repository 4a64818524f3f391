/* The rerooting array of baselines/reroot.h. */
#include "baselines/reroot.h"

#include <string.h>

#include "all.h"

typedef struct reroot *seq;

#define seq_update reroot_update
#define seq_trim reroot_trim

static inline seq seq_from(const struct job *job, size_t length)
{
    return reroot_from(length, job->items);
}

static inline size_t seq_length(const seq *version)
{
    return (*version)->length;
}

static inline int32_t seq_get(const seq *version, size_t index)
{
    return reroot_items(*version)[index];
}

static inline seq seq_set(const seq *version, size_t index, int32_t value)
{
    return reroot_set(*version, index, value);
}

static inline seq seq_retain(const seq *version)
{
    return reroot_retain(*version);
}

static inline void seq_release(seq *version)
{
    reroot_release(*version);
}

static inline void seq_read(const seq *version, int32_t *out)
{
    memcpy(out, reroot_items(*version), seq_length(version) * sizeof *out);
}

static inline uint32_t seq_sum(const seq *version)
{
    return sum_items(reroot_items(*version), seq_length(version));
}

#include "workloads.h"

const struct contender reroot_contender = SEQ_CONTENDER("reroot", SEQ_WORKS);
