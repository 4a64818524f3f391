#include "barrier.h"

#include "support.h"

#define SPIN_SECONDS 300e-6

void barrier_open(struct barrier *barrier, uint32_t threads, bool spins)
{
    *barrier = (struct barrier){.threads = threads, .spins = spins};
    pthread_mutex_init(&barrier->lock, NULL);
    pthread_cond_init(&barrier->opened, NULL);
}

void barrier_close(struct barrier *barrier)
{
    pthread_mutex_destroy(&barrier->lock);
    pthread_cond_destroy(&barrier->opened);
}

/* Returns the generation that the caller must wait to see pass. */
static uint32_t arrive(struct barrier *barrier)
{
    pthread_mutex_lock(&barrier->lock);
    uint32_t generation = barrier->generation;
    if (++barrier->arrived == barrier->threads) {
        barrier->arrived = 0;
        barrier->generation++;
        pthread_cond_broadcast(&barrier->opened);
    }
    pthread_mutex_unlock(&barrier->lock);
    return generation;
}

void barrier_wait(struct barrier *barrier)
{
    uint32_t generation = arrive(barrier);
    for (double until = seconds_now() + SPIN_SECONDS; barrier->spins && seconds_now() < until;)
        if (barrier->generation != generation)
            return;
    pthread_mutex_lock(&barrier->lock);
    while (barrier->generation == generation)
        pthread_cond_wait(&barrier->opened, &barrier->lock);
    pthread_mutex_unlock(&barrier->lock);
}
