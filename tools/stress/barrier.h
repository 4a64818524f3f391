/* A barrier that spins before it sleeps, so that threads leave it at nearly the same moment. */
#ifndef STRESS_BARRIER_H
#define STRESS_BARRIER_H

#include <pthread.h>
#include <stdatomic.h>
#include <stdbool.h>
#include <stdint.h>

struct barrier {
    uint32_t threads;
    bool spins;
    uint32_t arrived;            /* under `lock` */
    _Atomic uint32_t generation; /* written under `lock` */
    pthread_mutex_t lock;
    pthread_cond_t opened;
};

void barrier_open(struct barrier *barrier, uint32_t threads, bool spins);
void barrier_close(struct barrier *barrier);
void barrier_wait(struct barrier *barrier);

#endif
