#include "recalc/reach.h"

#include <pthread.h>

struct sleeper {
    const _Atomic value *word; /* NULL while the thread runs */
    pthread_cond_t woken;
    uint64_t *row; /* a bit for each thread that it reaches */
};

struct reach {
    pthread_mutex_t lock;
    uint32_t threads, row_words;
    struct sleeper sleepers[];
};

struct reach *reach_new(uint32_t threads)
{
    struct reach *reach = allocate(1, sizeof *reach + threads * sizeof(struct sleeper));
    pthread_mutex_init(&reach->lock, NULL);
    reach->threads = threads;
    reach->row_words = (threads + 63) / 64;
    for (uint32_t t = 0; t < threads; t++) {
        pthread_cond_init(&reach->sleepers[t].woken, NULL);
        reach->sleepers[t].row = allocate(reach->row_words, sizeof(uint64_t));
    }
    return reach;
}

void reach_free(struct reach *reach)
{
    for (uint32_t t = 0; t < reach->threads; t++) {
        pthread_cond_destroy(&reach->sleepers[t].woken);
        free(reach->sleepers[t].row);
    }
    pthread_mutex_destroy(&reach->lock);
    free(reach);
}

static bool reaches(const struct reach *reach, uint32_t from, uint32_t to)
{
    return reach->sleepers[from].row[to / 64] >> to % 64 & 1;
}

/* Whatever reaches `thread` now reaches `owner` too, and all that `owner` does. */
static void link_threads(struct reach *reach, uint32_t thread, uint32_t owner)
{
    for (uint32_t t = 0; t < reach->threads; t++) {
        if (t != thread && !reaches(reach, t, thread))
            continue;
        uint64_t *row = reach->sleepers[t].row;
        row[owner / 64] |= (uint64_t)1 << owner % 64;
        for (uint32_t w = 0; w < reach->row_words; w++)
            row[w] |= reach->sleepers[owner].row[w];
    }
}

/* Every path through `thread` now ends there. */
static void unlink_thread(struct reach *reach, uint32_t thread)
{
    uint64_t *beyond = reach->sleepers[thread].row;
    for (uint32_t t = 0; t < reach->threads; t++)
        for (uint32_t w = 0; reaches(reach, t, thread) && w < reach->row_words; w++)
            reach->sleepers[t].row[w] &= ~beyond[w];
    memset(beyond, 0, reach->row_words * sizeof *beyond);
}

/* Returns the word as it then is. If that is still COMPUTING, its owner will call reach_wake. */
static value announce_wait(_Atomic value *word)
{
    value seen = atomic_load_explicit(word, memory_order_relaxed);
    while (has_kind(seen, KIND_COMPUTING) &&
           !atomic_compare_exchange_weak_explicit(word, &seen, seen | AWAITED, memory_order_relaxed,
                                                  memory_order_relaxed))
        continue;
    return seen;
}

bool reach_await(struct reach *reach, uint32_t thread, _Atomic value *word)
{
    struct sleeper *self = &reach->sleepers[thread];
    pthread_mutex_lock(&reach->lock);
    value seen = announce_wait(word);
    bool is_cycle = has_kind(seen, KIND_COMPUTING) && reaches(reach, owner_of(seen), thread);
    if (has_kind(seen, KIND_COMPUTING) && !is_cycle) {
        link_threads(reach, thread, owner_of(seen));
        for (self->word = word; self->word;)
            pthread_cond_wait(&self->woken, &reach->lock);
    }
    pthread_mutex_unlock(&reach->lock);
    return !is_cycle;
}

void reach_wake(struct reach *reach, const _Atomic value *word)
{
    pthread_mutex_lock(&reach->lock);
    for (uint32_t t = 0; t < reach->threads; t++) {
        if (reach->sleepers[t].word == word) {
            unlink_thread(reach, t);
            reach->sleepers[t].word = NULL;
            pthread_cond_signal(&reach->sleepers[t].woken);
        }
    }
    pthread_mutex_unlock(&reach->lock);
}
