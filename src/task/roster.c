/* Hands out workers, lowest first, so that thieves have few to look through.
 *
 * The allocated workers are a prefix of the roster, and the first `count` include all taken ones.
 */
#include "task/worker.h"

#include <stdlib.h>
#include <string.h>

struct roster pfa_roster;

/* Writes no more than it must, because each page that a child of fork() writes is copied. */
static void clear_worker(struct worker *worker, size_t index)
{
    worker->frame = &worker->base;
    worker->base.inner = &worker->first_steal;
    worker->deque.top = worker->deque.bottom = 0;
    worker->asleep = false;
    worker->random = (uint32_t)index;
    worker->taken = false;
}

static struct worker *new_worker(size_t index)
{
    struct worker *worker = aligned_alloc(_Alignof(struct worker), sizeof *worker);
    if (worker)
        clear_worker(memset(worker, 0, sizeof *worker), index);
    return worker;
}

static size_t first_free_index(void)
{
    size_t index = 0;
    while (index < ROSTER_CAPACITY && roster_at(index) && roster_at(index)->taken)
        index++;
    return index;
}

struct worker *pfa_roster_take(void)
{
    size_t index = first_free_index();
    if (index == ROSTER_CAPACITY)
        return NULL;
    if (!roster_at(index))
        pfa_roster.workers[index] = new_worker(index);
    struct worker *worker = roster_at(index);
    if (!worker)
        return NULL;
    worker->taken = true;
    /* Those who are already asleep have not told this worker so. */
    shared_store(&worker->alert, true, RELAXED);
    /* [ROSTER] Pairs with the load in roster_count, which then sees the worker whole. */
    shared_store(&pfa_roster.count, max_size(roster_count(), index + 1), SEQ_CST);
    return worker;
}

void pfa_roster_give_back(struct worker *worker)
{
    worker->taken = false;
    size_t count = roster_count();
    while (count > 0 && !roster_at(count - 1)->taken)
        count--;
    shared_store(&pfa_roster.count, count, SEQ_CST); /* [ROSTER] */
}

void pfa_roster_reset(struct worker *busy)
{
    size_t used = pfa_roster.count, kept = 0;
    for (size_t index = 0; index < ROSTER_CAPACITY && roster_at(index); index++) {
        struct worker *worker = roster_at(index);
        pfa_roster.workers[index] = NULL;
        if (worker == busy)
            continue;
        if (index < used)
            clear_worker(worker, kept);
        pfa_roster.workers[kept++] = worker;
    }
    pfa_roster.count = 0;
}
