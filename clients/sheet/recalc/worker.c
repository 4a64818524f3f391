#include "recalc/worker.h"

#include "base/progress.h"
#include "recalc/reach.h"

enum {
    CACHE_LINE = 128,
    STACK_BUDGET = 128 * 1024, /* bytes of recursion from cell to cell */
    SPINS = 4000,              /* looks at another thread's cell before sleeping on it */
    MAX_BATCH = 4096
};

/* A thread takes as many cells from the queue at once as last it about this long. */
static const double batch_seconds = 100e-6;

struct claim {
    struct draft_tile *tile;
    address at;
};

struct worker {
    struct evaluator evaluator; /* first, so that an evaluator leads to its worker */
    struct crew *crew;
    uint32_t number;
    bool is_alone;
    uintptr_t stack_start;
    LIST(struct claim) claims; /* each is waiting for the next */
    LIST(value) objects;       /* the results that the draft borrows */
    size_t finished;
    char apart[CACHE_LINE];
};

struct crew {
    const struct draft *draft;
    struct reach *reach;
    struct worker *workers;
    bool shows_progress;
    char apart[CACHE_LINE];
    atomic_size_t taken; /* from the queue */
};

static _Atomic value *word_of(struct claim claim)
{
    return &claim.tile->words[slot_of(claim.at)];
}

static bool try_claim(struct worker *w, struct claim claim)
{
    value dirty = DIRTY;
    if (w->is_alone)
        atomic_store_explicit(word_of(claim), computing(w->number), memory_order_relaxed);
    else if (!atomic_compare_exchange_strong_explicit(word_of(claim), &dirty, computing(w->number),
                                                      memory_order_relaxed, memory_order_relaxed))
        return false;
    LIST_PUSH(w->claims, claim);
    return true;
}

static void publish(struct worker *w, _Atomic value *word, value result)
{
    /* [RESULT] Pairs with the acquire in draft_load. */
    if (w->is_alone)
        atomic_store_explicit(word, result, memory_order_relaxed);
    else if (atomic_exchange_explicit(word, result, memory_order_release) & AWAITED)
        reach_wake(w->crew->reach, word);
}

/* Evaluates the newest claim. If that is suspended it stays claimed, below the cells it needs. */
static value run_claim(struct worker *w)
{
    struct claim claim = w->claims.items[w->claims.count - 1];
    const struct formula *formula = tile_formula(claim.tile->committed, slot_of(claim.at));
    value result = evaluate_cell(&w->evaluator, claim.at, formula);
    if (result == SUSPENDED)
        return result;
    if (is_object(result))
        LIST_PUSH(w->objects, result);
    publish(w, word_of(claim), result);
    w->claims.count--;
    if (++w->finished == MAX_BATCH && w->crew->shows_progress) {
        progress_add(w->finished);
        w->finished = 0;
    }
    return result;
}

static void relax(void)
{
#if defined(__x86_64__)
    __builtin_ia32_pause();
#elif defined(__aarch64__)
    __asm__ volatile("yield");
#endif
}

value worker_demand(struct evaluator *e, struct draft_tile *tile, address at)
{
    struct worker *w = (struct worker *)e;
    struct claim claim = {tile, at};
    /* The loser of a CAS comes round again, to wait as any other thread does. */
    for (int spins = 0;;) {
        value word = draft_load(tile, slot_of(at));
        if (!is_pending(word))
            return word;
        if (word == DIRTY) {
            bool is_deep = w->stack_start - (uintptr_t)__builtin_frame_address(0) > STACK_BUDGET;
            if (try_claim(w, claim))
                return is_deep ? SUSPENDED : run_claim(w);
        } else if (owner_of(word) != w->number && spins++ < SPINS) {
            relax();
        } else if (owner_of(word) == w->number ||
                   !reach_await(w->crew->reach, w->number, word_of(claim))) {
            return BOXED(KIND_CYCLE, at);
        }
    }
}

static void run_batch(struct worker *w, size_t begin, size_t end)
{
    const struct draft *draft = w->crew->draft;
    for (size_t i = begin; i < end; i++) {
        address at = draft->queue.items[i];
        struct claim claim = {draft_tile_of(draft, at), at};
        if (draft_load(claim.tile, slot_of(at)) == DIRTY && try_claim(w, claim))
            while (w->claims.count > 0)
                run_claim(w);
    }
    if (w->crew->shows_progress)
        progress_add(w->finished);
    w->finished = 0;
}

static void work(struct worker *w)
{
    struct crew *crew = w->crew;
    size_t count = crew->draft->queue.count;
    w->stack_start = (uintptr_t)__builtin_frame_address(0);
    /* So that rewinding after each cell leaves a chunk to use again. */
    arena_take(&w->evaluator.arena, 1);
    double started = seconds_now();
    for (size_t batch = 1;;) {
        size_t begin = atomic_fetch_add_explicit(&crew->taken, batch, memory_order_relaxed);
        if (begin >= count)
            break;
        run_batch(w, begin, MIN(begin + batch, count));
        double now = seconds_now();
        if (now - started < batch_seconds / 2)
            batch = MIN(batch * 2, (size_t)MAX_BATCH);
        else if (now - started > batch_seconds * 2)
            batch = (batch + 1) / 2;
        started = now;
    }
    arena_rewind(&w->evaluator.arena, (struct arena){0});
    free(w->claims.items);
}

/* These tasks do wait for each other, but only for one that is running, and none of them forks.
 * So it does no harm if the pool runs them one after another. */
static void work_as_tasks(size_t begin, size_t end, void *context)
{
    for (const struct crew *crew = context; begin < end; begin++)
        work(&crew->workers[begin]);
}

store evaluate_draft(const struct world *world, struct draft *draft, uint32_t threads,
                     enum sharing sharing, bool shows_progress)
{
    threads = (uint32_t)MAX(MIN(threads, draft->queue.count), 1);
    struct crew crew = {.draft = draft,
                        .reach = reach_new(threads),
                        .workers = allocate(threads, sizeof *crew.workers),
                        .shows_progress = shows_progress};
    for (uint32_t t = 0; t < threads; t++)
        crew.workers[t] = (struct worker){
            .evaluator.world = *world, .crew = &crew, .number = t, .is_alone = threads == 1};
    if (threads == 1)
        work(crew.workers);
    else
        pfa_parallel_for(0, threads, 1, work_as_tasks, &crew);

    store next = draft_commit(draft, sharing, threads > 1);
    for (struct worker *w = crew.workers; w < crew.workers + threads; w++) {
        for (size_t i = 0; i < w->objects.count; i++)
            value_drop(w->objects.items[i]);
        free(w->objects.items);
    }
    free(crew.workers);
    reach_free(crew.reach);
    return next;
}
