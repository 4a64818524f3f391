/* Tests of the explorer itself. It must reach each outcome here that C11 allows, never reach one
 * that C11 forbids, and notice each kind of fault that it claims to. */
#include "base/atomic.h"
#include "explore.h"

#define FINDS(name, message) SCENARIO(model, name, .wait_free = true, .expected = (message))
#define ALLOWS(name) FINDS(name, "the outcome")
#define FORBIDS(name) SCENARIO(model, name, .expected = NULL)

static uint32_t places[2], plain, seen[4];
static uint32_t *block;
static int store_order, load_order;

/* What comes between a thread's two accesses: this fence, or one of the kinds below. */
static int fences[2];
enum { NO_FENCE = RELAXED, SIGNAL_FENCE = -1, FENCE_EVERYWHERE = -2 };

static void fence(size_t side)
{
    if (fences[side] == SIGNAL_FENCE)
        __atomic_signal_fence(SEQ_CST);
    else if (fences[side] == FENCE_EVERYWHERE)
        explore_fence_everywhere();
    else if (fences[side] != NO_FENCE)
        shared_fence(fences[side]);
}

static void set_orders(int store, int load, int first_fence, int second_fence)
{
    store_order = store;
    load_order = load;
    fences[0] = first_fence;
    fences[1] = second_fence;
}

/* Each is told its number. The third may be NULL. */
static void together(void (*first)(void *), void (*second)(void *), void (*third)(void *))
{
    thread_set threads = explore_spawn(first, (void *)0);
    threads |= explore_spawn(second, (void *)1);
    explore_join(threads | (third ? explore_spawn(third, (void *)2) : 0));
}

static void note_outcome(bool reached)
{
    if (reached)
        explore_fail("reached the outcome in question");
}

/* ---- Message passing: the flag is seen, but not the data ---- */

static void send(void *unused)
{
    (void)unused;
    shared_store(&places[0], 1, RELAXED);
    fence(0);
    shared_store(&places[1], 1, store_order);
}

static void receive(void *unused)
{
    (void)unused;
    seen[1] = shared_load(&places[1], load_order);
    fence(1);
    seen[0] = shared_load(&places[0], RELAXED);
}

static void pass_message(int store, int load, int first_fence, int second_fence)
{
    set_orders(store, load, first_fence, second_fence);
    together(send, receive, NULL);
    note_outcome(seen[1] && !seen[0]);
}

ALLOWS(stale_data_without_release)
{
    pass_message(RELAXED, ACQUIRE, NO_FENCE, NO_FENCE);
}

ALLOWS(stale_data_without_acquire)
{
    pass_message(RELEASE, RELAXED, NO_FENCE, NO_FENCE);
}

FORBIDS(no_stale_data_after_acquire)
{
    pass_message(RELEASE, ACQUIRE, NO_FENCE, NO_FENCE);
}

FORBIDS(no_stale_data_between_fences)
{
    pass_message(RELAXED, RELAXED, RELEASE, ACQUIRE);
}

static void add_to_flag(void *unused)
{
    (void)unused;
    shared_fetch_add(&places[1], 2, RELAXED);
}

FORBIDS(no_stale_data_along_a_release_sequence)
{
    set_orders(RELEASE, ACQUIRE, NO_FENCE, NO_FENCE);
    together(send, add_to_flag, receive);
    note_outcome(seen[1] == 3 && !seen[0]);
}

/* ---- Store buffering: each thread misses the other's store ---- */

static void store_then_load(void *number)
{
    size_t side = (size_t)number;
    shared_store(&places[side], 1, store_order);
    fence(side);
    seen[side] = shared_load(&places[!side], load_order);
}

static void buffer_stores(int store, int load, int first_fence, int second_fence)
{
    set_orders(store, load, first_fence, second_fence);
    together(store_then_load, store_then_load, NULL);
    note_outcome(!seen[0] && !seen[1]);
}

ALLOWS(both_miss_with_release_stores)
{
    buffer_stores(RELEASE, SEQ_CST, NO_FENCE, NO_FENCE);
}

ALLOWS(both_miss_with_acquire_loads)
{
    buffer_stores(SEQ_CST, ACQUIRE, NO_FENCE, NO_FENCE);
}

ALLOWS(both_miss_with_one_full_fence)
{
    buffer_stores(RELAXED, RELAXED, SEQ_CST, SIGNAL_FENCE);
}

ALLOWS(both_miss_without_a_signal_fence)
{
    buffer_stores(RELAXED, RELAXED, FENCE_EVERYWHERE, NO_FENCE);
}

FORBIDS(one_sees_with_seq_cst)
{
    buffer_stores(SEQ_CST, SEQ_CST, NO_FENCE, NO_FENCE);
}

FORBIDS(one_sees_with_full_fences)
{
    buffer_stores(RELAXED, RELAXED, SEQ_CST, SEQ_CST);
}

FORBIDS(one_sees_with_a_fence_everywhere)
{
    buffer_stores(RELAXED, RELAXED, FENCE_EVERYWHERE, SIGNAL_FENCE);
}

/* ---- The order of stores ---- */

static void store_both(void *number)
{
    size_t side = (size_t)number;
    shared_store(&places[side], 1, store_order);
    shared_store(&places[!side], 2, store_order);
}

static void cross_stores(int order)
{
    store_order = order;
    together(store_both, store_both, NULL);
    note_outcome(places[0] == 1 && places[1] == 1);
}

ALLOWS(both_first_stores_last_with_release)
{
    cross_stores(RELEASE);
}

FORBIDS(a_second_store_lasts_with_seq_cst)
{
    cross_stores(SEQ_CST);
}

static void count_to_two(void *unused)
{
    (void)unused;
    shared_store(&places[0], 1, RELAXED);
    shared_store(&places[0], 2, RELAXED);
}

static void load_and_tell(void *unused)
{
    (void)unused;
    seen[2] = shared_load(&places[0], RELAXED);
    shared_store(&places[1], 1, RELEASE);
}

FORBIDS(no_load_goes_back_past_a_known_load)
{
    load_order = ACQUIRE;
    together(count_to_two, load_and_tell, receive);
    note_outcome(seen[1] && seen[0] < seen[2]);
}

static void claim(void *number)
{
    uint32_t unclaimed = 0;
    seen[(size_t)number] = shared_cas(&places[0], &unclaimed, 1, RELAXED, RELAXED);
}

FORBIDS(one_cas_wins)
{
    together(claim, claim, NULL);
    note_outcome(seen[0] == seen[1]);
}

/* ---- Faults ---- */

static void write_plainly(void *unused)
{
    (void)unused;
    plain++;
}

static void load_atomically(void *unused)
{
    (void)unused;
    seen[0] = shared_load(&plain, SEQ_CST);
}

FINDS(finds_a_data_race, "data race")
{
    together(write_plainly, write_plainly, NULL);
}

FINDS(finds_a_race_with_an_atomic, "data race")
{
    together(write_plainly, load_atomically, NULL);
}

static void use_block_and_tell(void *unused)
{
    (void)unused;
    seen[0] = *block;
    shared_store(&places[0], 1, RELAXED);
}

static void free_block_if_told(void *unused)
{
    (void)unused;
    if (shared_load(&places[0], RELAXED))
        free(block);
}

FINDS(finds_a_race_with_free, "data race")
{
    block = calloc(1, sizeof *block);
    together(use_block_and_tell, free_block_if_told, NULL);
}

FINDS(finds_a_use_after_free, "use after free")
{
    block = calloc(1, sizeof *block);
    free(block);
    use_block_and_tell(NULL);
}

struct pair {
    const uint32_t *first, *second;
};

static NOINLINE void follow(struct pair pair)
{
    seen[0] = *pair.first + *pair.second;
}

/* gcc reports no read of a struct that is passed by value. What is read must then be junk, which
 * fails as a crash. */
FINDS(finds_a_use_after_free_by_value, "")
{
    static struct pair *volatile pair;
    pair = malloc(sizeof *pair);
    *pair = (struct pair){&plain, &plain};
    free(pair);
    follow(*pair);
}

FINDS(finds_an_overrun, "out of bounds")
{
    block = calloc(1, sizeof *block);
    block[1] = 1;
}

static void sleep_until_told(void *unused)
{
    (void)unused;
    while (!shared_load(&places[0], SEQ_CST))
        explore_wait(&places[1], 0);
}

static void tell_and_wake(void *unused)
{
    (void)unused;
    shared_store(&places[0], 1, SEQ_CST);
    explore_wake(&places[1]);
}

FINDS(finds_a_lost_wake, "deadlock")
{
    together(sleep_until_told, tell_and_wake, NULL);
}

static void use_spin_lock(void *unused)
{
    (void)unused;
    explore_count_steps("a spin lock", 100);
    while (shared_exchange(&places[0], 1, ACQUIRE))
        continue;
    shared_store(&places[0], 0, RELEASE);
    explore_stop_counting();
}

FINDS(finds_a_wait_for_a_frozen_thread, "not wait-free")
{
    together(use_spin_lock, use_spin_lock, NULL);
}
