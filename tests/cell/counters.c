#include "counters.h"

#include <time.h>

void counters_open(struct counters *counters, size_t length)
{
    heap_init(&counters->heap);
    counters->type = (pfa_type){.size = sizeof(long), .allocator = &counters->heap.allocator};
    pfa_array zeros = pfa_new(&counters->type, length, NULL);
    counters->cell = pfa_cell_new(zeros);
    pfa_release(zeros);
    assert_non_null(counters->cell);
}

void counters_close(struct counters *counters)
{
    pfa_cell_free(counters->cell);
    assert_int_equal(counters->heap.bytes, 0);
}

pfa_status increment(pfa_array *current, void *index)
{
    size_t at = index ? *(size_t *)index : 0;
    long next = longs_get((longs){*current}, at) + 1;
    return pfa_update(current, at, &next);
}

pfa_status view_first(pfa_array current, void *out)
{
    return pfa_get(current, 0, out);
}

long load_counter(pfa_cell *cell, size_t index)
{
    longs current = {pfa_cell_load(cell)};
    long counter = longs_get(current, index);
    longs_release(current);
    return counter;
}

bool wait_for(sem_t *semaphore)
{
    struct timespec deadline;
    clock_gettime(CLOCK_REALTIME, &deadline);
    deadline.tv_sec += 30;
    return sem_timedwait(semaphore, &deadline) == 0;
}
