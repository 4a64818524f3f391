#include "recalc/worker.h"

#include "common/progress.h"
#include "recalc/reach.h"

enum {
    CACHE_LINE = 128,
    STACK_BUDGET = 128 * 1024, /* bytes of recursion from cell to cell */
    SPINS = 1000,              /* looks at another thread's cell before sleeping on it */
    FEW_CLAIMS = 24,           /* the most that a thread will hand back */
    CHEAP_BATCH = 256,         /* in one so large, cells cost little to evaluate twice */
    MAX_DODGES = 32,           /* the most sleeps that a thread will avoid by handing back */
    MAX_BATCH = 4096,
    MAX_STRIDE = 128, /* evaluations between a soloist's looks at the clock */
    FEW_CELLS = 16    /* for each thread: so few that one slow cell is a large share */
};

/* A thread takes as many cells from the queue at once as take about this long to evaluate. Waiting
 * does not count: small batches would pass a chain from thread to thread at every cell. */
static const double batch_seconds = 100e-6;

/* Cheap cells cost more to claim and to pass between caches than another thread saves, and a
 * thread takes time to wake. So one thread starts solo, with the sequential algorithm, and calls in
 * the rest only when it has fallen so far behind this pace. */
static const double cheap_seconds = 70e-9, max_lag_seconds = 200e-6;

struct solo {
    uint32_t stride, countdown; /* the countdown is 0 unless the solo is on */
    double looked, lag;
};

/* Rather than be held up by a cell, a thread may hand back its claims and try the next. Each cell
 * of the queue is tried at most once with each of these, and the last always finishes it. */
enum patience {
    /* Gives up on a long chain, which likely leads into the batch of another thread, and on
     * whatever this batch has handed back. So a running total does not stall the rest of its rows.
     */
    HASTY,
    WAKEFUL, /* gives up only instead of sleeping */
    PATIENT
};

struct claim {
    struct draft_tile *tile;
    address at;
};

struct worker {
    struct evaluator evaluator; /* first, so that an evaluator leads to its worker */
    struct crew *crew;
    uint32_t number;
    bool is_alone, gives_up;
    enum patience patience;
    value handed_back; /* the DIRTY word that marks this batch's own */
    uintptr_t stack_start;
    LIST(struct claim) claims; /* each is waiting for the next */
    LIST(value) objects;       /* the results that the draft borrows */
    size_t finished, dodges;
    struct solo solo;
    double waited; /* seconds, in this batch */
    char apart[CACHE_LINE];
};

struct crew {
    const struct draft *draft;
    struct reach *reach;
    struct worker *workers;
    bool shows_progress, is_last_pass;
    size_t done_solo; /* the cells at the head of the queue that the passes skip */
    char apart[CACHE_LINE];
    atomic_size_t taken;       /* from the queue */
    atomic_bool has_leftovers; /* of the first pass */
};

static _Atomic value *word_of(struct claim claim)
{
    return &claim.tile->words[slot_of(claim.at)];
}

static bool try_claim(struct worker *w, struct claim claim, value dirty)
{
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

static value give_up(struct worker *w)
{
    w->gives_up = true;
    return SUSPENDED;
}

static bool keeps_pace(struct solo *solo)
{
    double now = seconds_now();
    solo->lag = MAX(solo->lag + (now - solo->looked) - solo->stride * cheap_seconds, 0);
    solo->looked = now;
    if (solo->lag > max_lag_seconds)
        return false;
    solo->countdown = solo->stride = MIN(solo->stride * 2, (uint32_t)MAX_STRIDE);
    return true;
}

/* Ends an evaluation. A soloist that is too slow gives up those that were waiting for it. */
static value paced(struct worker *w, value result)
{
    return w->solo.countdown && --w->solo.countdown == 0 && !keeps_pace(&w->solo) ? give_up(w)
                                                                                  : result;
}

/* Evaluates the newest claim. If that is suspended it stays claimed, below the cells it needs. */
static value run_claim(struct worker *w)
{
    struct claim claim = w->claims.items[w->claims.count - 1];
    const struct formula *formula = tile_formula(claim.tile->committed, slot_of(claim.at));
    value result = evaluate_cell(&w->evaluator, claim.at, formula);
    if (result == SUSPENDED)
        return paced(w, result);
    if (is_object(result))
        LIST_PUSH(w->objects, result);
    publish(w, word_of(claim), result);
    w->claims.count--;
    if (++w->finished == MAX_BATCH && w->crew->shows_progress) {
        progress_add(w->finished);
        w->finished = 0;
    }
    return paced(w, result);
}

static void relax(void)
{
#if defined(__x86_64__)
    __builtin_ia32_pause();
#elif defined(__aarch64__)
    __asm__ volatile("yield");
#endif
}

/* Without a bound, threads could spend the whole queue spinning on each other's passing claims. */
static bool may_dodge(struct worker *w)
{
    return w->patience != PATIENT && w->claims.count <= FEW_CLAIMS && w->dodges++ < MAX_DODGES;
}

static bool is_deep(const struct worker *w)
{
    return w->stack_start - (uintptr_t)__builtin_frame_address(0) > STACK_BUDGET;
}

/* Returns 0 once the cell has left the thread that has it, and else why this one cannot go on. */
static value await_cell(struct worker *w, struct claim claim, value word)
{
    for (int spins = 0; spins < SPINS; spins++) {
        if ((draft_load(claim.tile, slot_of(claim.at)) ^ word) & ~AWAITED)
            return 0;
        relax();
    }
    if (may_dodge(w))
        return give_up(w);
    return reach_await(w->crew->reach, w->number, word_of(claim)) ? 0 : BOXED(KIND_CYCLE, claim.at);
}

value worker_demand(struct evaluator *e, struct draft_tile *tile, address at)
{
    struct worker *w = (struct worker *)e;
    struct claim claim = {tile, at};
    /* The loser of a CAS comes round again, to wait as any other thread does. */
    for (;;) {
        value word = draft_load(tile, slot_of(at));
        if (!is_pending(word))
            return word;
        if (is_dirty(word)) {
            if (w->patience == HASTY && (word == w->handed_back || w->claims.count >= FEW_CLAIMS))
                return give_up(w);
            if (try_claim(w, claim, word))
                return is_deep(w) ? SUSPENDED : run_claim(w);
        } else if (owner_of(word) == w->number) {
            return BOXED(KIND_CYCLE, at);
        } else {
            double start = seconds_now();
            value obstacle = await_cell(w, claim, word);
            w->waited += seconds_now() - start;
            if (obstacle)
                return obstacle;
        }
    }
}

/* Fails if the thread gave up. What it hands back is evaluated when this cell is, if not before. */
static bool try_cell(struct worker *w, address at)
{
    struct claim claim = {draft_tile_of(w->crew->draft, at), at};
    value word = draft_load(claim.tile, slot_of(at));
    if (w->patience == HASTY && word == w->handed_back)
        return false;
    if (!is_dirty(word) || !try_claim(w, claim, word))
        return true;
    w->gives_up = false;
    while (w->claims.count > 0 && !w->gives_up)
        run_claim(w);
    while (w->claims.count > 0)
        publish(w, word_of(w->claims.items[--w->claims.count]), w->handed_back);
    return !w->gives_up;
}

static bool try_batch(struct worker *w, size_t begin, size_t end, enum patience patience)
{
    bool is_done = true;
    w->patience = patience;
    w->handed_back = DIRTY + begin + 1;
    for (size_t i = begin; i < end; i++)
        is_done &= try_cell(w, w->crew->draft->queue.items[i]);
    if (w->crew->shows_progress)
        progress_add(w->finished);
    w->finished = 0;
    return is_done;
}

static void run_pass(struct worker *w)
{
    struct crew *crew = w->crew;
    size_t count = crew->draft->queue.count;
    double started = seconds_now();
    for (size_t batch = 1;;) {
        size_t begin = atomic_fetch_add_explicit(&crew->taken, batch, memory_order_relaxed);
        size_t end = MIN(begin + batch, count);
        if (begin >= count)
            break;
        if (crew->is_last_pass)
            try_batch(w, begin, end, PATIENT);
        else if ((batch < CHEAP_BATCH || !try_batch(w, begin, end, HASTY)) &&
                 !try_batch(w, begin, end, WAKEFUL))
            atomic_store_explicit(&crew->has_leftovers, true, memory_order_relaxed);
        double now = seconds_now(), worked = now - started - w->waited;
        if (worked < batch_seconds / 2)
            batch = MIN(batch * 2, (size_t)MAX_BATCH);
        else if (worked > batch_seconds * 2)
            batch = (batch + 1) / 2;
        started = now;
        w->waited = 0;
    }
}

/* Takes cells from the queue until it gives up. */
static void run_solo(struct worker *w)
{
    const struct draft *draft = w->crew->draft;
    size_t done = 0;
    w->patience = PATIENT;
    w->handed_back = DIRTY;
    while (done < draft->queue.count && try_cell(w, draft->queue.items[done]))
        done++;
    w->crew->done_solo = done;
}

static void work(struct worker *w)
{
    w->stack_start = (uintptr_t)__builtin_frame_address(0);
    /* So that rewinding after each cell leaves a chunk to use again. */
    arena_take(&w->evaluator.arena, 1);
    (w->solo.countdown ? run_solo : run_pass)(w);
    arena_rewind(&w->evaluator.arena, (struct arena){0});
}

/* These tasks do wait for each other, but only for one that is running, and none of them forks.
 * So it does no harm if the pool runs them one after another. */
static void work_as_tasks(size_t begin, size_t end, void *context)
{
    for (const struct crew *crew = context; begin < end; begin++)
        work(&crew->workers[begin]);
}

static void start_solo(struct worker *w)
{
    w->solo = (struct solo){.stride = 1, .countdown = 1, .looked = seconds_now()};
    w->is_alone = true;
    work(w);
    w->is_alone = false;
}

static void run_together(struct crew *crew, uint32_t threads)
{
    atomic_store_explicit(&crew->taken, crew->done_solo, memory_order_relaxed);
    pfa_parallel_for(0, threads, 1, work_as_tasks, crew);
}

/* The passes do not overlap, or the last could skip a claim that was then handed back. */
static void run_crew(struct crew *crew, uint32_t threads, bool is_eager)
{
    size_t count = crew->draft->queue.count;
    crew->is_last_pass = threads == 1;
    if (threads == 1) {
        work(crew->workers);
        return;
    }
    if (!is_eager && count >= (size_t)FEW_CELLS * threads)
        start_solo(crew->workers);
    if (crew->done_solo == count)
        return;
    run_together(crew, threads);
    crew->is_last_pass = true;
    if (atomic_load_explicit(&crew->has_leftovers, memory_order_relaxed))
        run_together(crew, threads);
}

store evaluate_draft(const struct world *world, struct draft *draft, const struct recalc *recalc)
{
    uint32_t threads = (uint32_t)MAX(MIN(recalc->threads, draft->queue.count), 1);
    struct crew crew = {.draft = draft,
                        .reach = reach_new(threads),
                        .workers = allocate(threads, sizeof *crew.workers),
                        .shows_progress = recalc->shows_progress};
    for (uint32_t t = 0; t < threads; t++)
        crew.workers[t] = (struct worker){
            .evaluator.world = *world, .crew = &crew, .number = t, .is_alone = threads == 1};
    run_crew(&crew, threads, recalc->is_eager);

    store next = draft_commit(draft, recalc->sharing, threads > 1);
    for (struct worker *w = crew.workers; w < crew.workers + threads; w++) {
        for (size_t i = 0; i < w->objects.count; i++)
            value_drop(w->objects.items[i]);
        free(w->objects.items);
        free(w->claims.items);
    }
    free(crew.workers);
    reach_free(crew.reach);
    return next;
}
