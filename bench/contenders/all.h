/* The contenders that are built in. */
#ifndef BENCH_CONTENDERS_ALL_H
#define BENCH_CONTENDERS_ALL_H

#include "contender.h"

extern const struct contender pfarray_contender;
extern const struct contender
    leaf_contender; /* pfarray, reading its newest version whatever the age */
extern const struct contender plain_contender, copy_contender, doubling_contender;
extern const struct contender trail_contender, reroot_contender, trie_contender;
extern const struct contender one_thread_contender, two_threads_contender;

/* These take the job's element size, which must be one of `element_sizes`. That ends with 0. */
extern const struct contender sized_pfarray_contender, sized_plain_contender, sized_copy_contender;
extern const size_t element_sizes[];

/* How many versions, one change apart, pfarray keeps in one store before it rebases. */
size_t pfarray_trail_capacity(const struct job *job);

_Noreturn void exit_with_status(pfa_status status);

/* Exits with a message unless `status` is PFA_OK. */
static inline void check_status(pfa_status status)
{
    if (__builtin_expect(status != PFA_OK, 0))
        exit_with_status(status);
}

#endif
