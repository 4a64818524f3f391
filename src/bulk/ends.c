/* Results are filled in place, in a store that has no handle until they are complete. */
#include "bulk/ends.h"

/* Enough calls of a hook to be worth a task. */
#define RETAIN_GRAIN 2048

pfa_status pfa_result_open(struct result *result, const pfa_type *type, size_t length)
{
    pfa_status status = pfa_store_check(type, length);
    if (status != PFA_OK)
        return status;
    *result = (struct result){type, length, pfa_store_create(type, length), result->call};
    return result->store ? PFA_OK : PFA_ENOMEM;
}

pfa_array pfa_result_close(struct result *result, pfa_status status)
{
    if (status == PFA_OK)
        return watch_if_asked(handle_make(result->store, 0, result->length), result->call);
    pfa_store_free(result->store);
    return pfa_failure(status);
}

static void retain_range(size_t begin, size_t end, void *context)
{
    const struct result *result = context;
    elements_retain(result->type, result_slot(result, begin), end - begin);
}

pfa_array pfa_result_retain_and_close(struct result *result, pfa_status status)
{
    if (status == PFA_OK && has_hooks(result->type))
        pfa_parallel_for(0, result->length, RETAIN_GRAIN, retain_range, result);
    return pfa_result_close(result, status);
}

void pfa_result_release(void *result, size_t first, size_t count)
{
    const struct result *unfinished = result;
    elements_release(unfinished->type, result_slot(unfinished, first), count);
}
