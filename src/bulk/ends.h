/* The two ends of a parallel operation: how it reads its input, and how it makes its result.
 * Nothing else in this folder looks inside a handle. */
#ifndef PFA_BULK_ENDS_H
#define PFA_BULK_ENDS_H

#include "store/element.h"
#include "store/handle.h"
#include "watch/watch.h"

/* The range is in bounds, so this cannot fail. */
static inline void input_read(pfa_array input, size_t first, size_t count, void *out)
{
    pfa_status status = pfa_read(input, first, count, out);
    (void)status;
}

/* 1 for an array of no type, which has no elements. */
static inline size_t input_size(pfa_array input)
{
    const pfa_type *type = pfa_type_of(input);
    return type ? type->size : 1;
}

/* A failed input's status comes before that of a missing argument. */
static inline pfa_status input_check(pfa_array input, bool has_arguments, struct call call)
{
    pfa_status status = pfa_error(real_handle(input, call));
    return status != PFA_OK || has_arguments ? status : PFA_EINVAL;
}

/* An array that nobody else can see yet. Tasks write disjoint ranges of it. */
struct result {
    const pfa_type *type;
    size_t length;
    struct store *store;
    struct call call; /* that it is the result of; set before it is opened */
};

/* The elements start uninitialised. If this succeeds, pfa_result_close must follow. */
pfa_status pfa_result_open(struct result *result, const pfa_type *type, size_t length);

/* Given PFA_OK, returns the array. Otherwise frees it, running no hook, and returns that failure.
 */
pfa_array pfa_result_close(struct result *result, pfa_status status);

/* The same, for a result whose elements were copied from the input and are still on loan. */
pfa_array pfa_result_retain_and_close(struct result *result, pfa_status status);

static inline unsigned char *result_slot(const struct result *result, size_t index)
{
    return slot_of(result->store, index);
}

/* A sweep's `undo`, for a job that begins with its result. */
void pfa_result_release(void *result, size_t first, size_t count);

#endif
