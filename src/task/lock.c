/* A lock's word is 0, or its holder's generation, with CONTENDED added if a thread may be asleep.
 * A thread that has slept cannot know whether others still do, so it takes the lock as CONTENDED.
 */
#include "task/lock.h"

#include "base/atomic.h"
#include "task/os.h"

#define CONTENDED 1U

#ifndef LOCK_SPINS
#define LOCK_SPINS 6
#endif

/* Even. Written only in a child of fork(), while it has one thread. */
static uint32_t generation = 2;

static void advance_generation(void)
{
    generation += 2;
}

__attribute__((constructor)) static void watch_for_forks(void)
{
    pfa_os_at_fork(NULL, NULL, advance_generation);
}

static bool is_held(uint32_t word)
{
    return (word & ~CONTENDED) == generation;
}

static bool try_lock(struct lock *lock, uint32_t held)
{
    uint32_t seen = shared_load(&lock->word, RELAXED);
    /* [LOCK] Pairs with the release in pfa_unlock. */
    return !is_held(seen) && shared_cas(&lock->word, &seen, held, ACQUIRE, RELAXED);
}

/* Looks less and less often, so that a holder who comes straight back keeps its cache lines. */
static bool spin_for_lock(struct lock *lock)
{
    for (unsigned round = 0; round != LOCK_SPINS; round++) {
        if (try_lock(lock, generation))
            return true;
        for (unsigned pauses = 8U << round; pauses > 0; pauses--)
            spin_pause();
    }
    return false;
}

void pfa_lock(struct lock *lock)
{
    if (spin_for_lock(lock))
        return;
    /* [LOCK] As in try_lock. */
    while (is_held(shared_exchange(&lock->word, generation | CONTENDED, ACQUIRE)))
        pfa_os_wait(&lock->word, generation | CONTENDED);
}

void pfa_unlock(struct lock *lock)
{
    /* [LOCK] Pairs with the acquires above: the next holder sees what this one did. */
    if (shared_exchange(&lock->word, 0, RELEASE) & CONTENDED)
        pfa_os_wake(&lock->word);
}
