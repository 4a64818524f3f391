/* A cell that holds a count twice over. Each write adds one, in two updates, so a reader that sees
 * two different elements has seen half a write, and a count that ends short has lost one. */
#include "scenarios/tasks.h"

#define CELL_SCENARIO(name) SCENARIO(cell, name, .private_stacks = true)

/* For those with one writer, which therefore never waits for a turn. */
#define READER_SCENARIO(name) SCENARIO(cell, name, .wait_free = true, .private_stacks = true)

PFA_DEFINE(counts, uint32_t);

static pfa_cell *cell;
static uint32_t writes; /* plain, so the writers' turns must be in order */
static THREAD_LOCAL uint32_t latest;

static void open_cell(void)
{
    counts zeros = counts_new(2, 0);
    cell = pfa_cell_new(zeros.raw);
    counts_release(zeros);
}

static pfa_status check(pfa_array current, void *unused)
{
    (void)unused;
    uint32_t count = counts_get((counts){current}, 0);
    if (counts_get((counts){current}, 1) != count)
        explore_fail("wrong value: a reader sees half a write");
    if (count < latest)
        explore_fail("wrong value: a thread sees count %u after %u", count, latest);
    latest = count;
    return PFA_OK;
}

static pfa_status add_one(pfa_array *current, void *unused)
{
    check(*current, unused);
    if (latest != writes)
        explore_fail("wrong value: a writer starts from count %u, not %u", latest, writes);
    latest = ++writes;
    REQUIRE(pfa_update(current, 0, &latest) == PFA_OK && pfa_update(current, 1, &latest) == PFA_OK);
    return PFA_OK;
}

static pfa_status spoil_and_give_up(pfa_array *current, void *unused)
{
    (void)unused;
    REQUIRE(pfa_update(current, 0, &(uint32_t){99}) == PFA_OK);
    return PFA_ECANCELED;
}

/* ---- What a thread may do ---- */

static void load(void *unused)
{
    explore_count_steps("cell load", 20);
    pfa_array current = pfa_cell_load(cell);
    explore_stop_counting();
    check(current, unused);
    pfa_release(current);
}

static void view(void *unused)
{
    explore_count_steps("cell view, with two gets", 300);
    REQUIRE(pfa_cell_view(cell, check, unused) == PFA_OK);
    explore_stop_counting();
}

static void view_twice(void *unused)
{
    view(unused);
    view(unused);
}

static void modify(void *unused)
{
    REQUIRE(pfa_cell_modify(cell, add_one, unused) == PFA_OK);
}

static void flush(void *unused)
{
    (void)unused;
    REQUIRE(pfa_cell_flush(cell) == PFA_OK);
}

static void modify_and_flush(void *unused)
{
    modify(unused);
    flush(unused);
}

static void cancel(void *unused)
{
    REQUIRE(pfa_cell_modify(cell, spoil_and_give_up, unused) == PFA_ECANCELED);
}

static void cancel_and_modify(void *unused)
{
    cancel(unused);
    modify(unused);
}

/* `boards` is how many threads may have viewed at once. Each leaves a block that is never freed. */
static void close_cell(thread_set threads, size_t boards)
{
    explore_join(threads);
    load(NULL);
    if (latest != writes)
        explore_fail("wrong value: the count is %u after %u writes", latest, writes);
    pfa_cell_free(cell);
    if (explore_blocks_held() > boards)
        explore_fail("leak: %zu blocks are never freed", explore_blocks_held() - boards);
}

static void race(void (*first)(void *), void (*second)(void *), size_t boards)
{
    open_cell();
    thread_set threads = explore_spawn(first, NULL);
    close_cell(threads | explore_spawn(second, NULL), boards);
}

/* ---- Scenarios ---- */

READER_SCENARIO(load_outlives_its_box)
{
    race(load, modify_and_flush, 0);
}

READER_SCENARIO(view_outlives_its_box)
{
    race(explore_pick(2) ? view_twice : view, modify_and_flush, 1);
}

READER_SCENARIO(cancelled_write_is_never_seen)
{
    race(load, cancel_and_modify, 0);
}

CELL_SCENARIO(writers_take_turns)
{
    race(modify, explore_pick(2) ? cancel_and_modify : modify, 0);
}

READER_SCENARIO(viewers_get_boards_of_their_own)
{
    race(view, view, 2);
}

/* A viewer's first pin must not be lost under the last store of the board's previous thread. */
READER_SCENARIO(board_passes_to_another_viewer)
{
    open_cell();
    thread_set threads = explore_spawn(view, NULL);
    explore_settle();
    threads |= explore_spawn(view, NULL);
    modify_and_flush(NULL);
    close_cell(threads, 2);
}

static void store_new_storage(void *unused)
{
    (void)unused;
    counts ones = counts_new(2, writes = 1);
    REQUIRE(pfa_cell_store(cell, ones.raw) == PFA_OK);
    counts_release(ones);
}

READER_SCENARIO(store_frees_old_storage_after_its_readers)
{
    race(explore_pick(2) ? view : load, store_new_storage, 1);
}

static void do_anything(void *unused)
{
    static void (*const calls[])(void *) = {load, view, view, modify, modify, cancel, flush};
    for (unsigned left = 1 + explore_pick(4); left > 0; left--)
        calls[explore_pick(sizeof calls / sizeof *calls)](unused);
}

SCENARIO(cell, any_calls_keep_the_count, .large = true, .wait_free = true, .private_stacks = true)
{
    open_cell();
    thread_set threads = 0;
    for (int k = 0; k < 3; k++)
        threads |= explore_spawn(do_anything, NULL);
    close_cell(threads, 3);
}

static void try_to_modify(void *unused)
{
    REQUIRE(pfa_cell_modify(cell, add_one, unused) == PFA_EDEADLK);
}

static pfa_status fork_and_add_one(pfa_array *current, void *unused)
{
    pfa_par(try_to_modify, unused, try_to_modify, unused);
    return add_one(current, unused);
}

static void modify_with_forks(void *unused)
{
    REQUIRE(pfa_cell_modify(cell, fork_and_add_one, unused) == PFA_OK);
}

/* A joiner that took the other writer's task would wait for the lock that it holds itself. */
SCENARIO(cell, writers_may_fork_in_their_turn, .large = true)
{
    open_cell();
    pool_of(3);
    pfa_par(modify_with_forks, NULL, modify_with_forks, NULL);
    load(NULL);
    REQUIRE(latest == 2);
}
