/* The list of boards, one for each thread that has viewed a cell and not yet exited. */
#include "cell/pins.h"

#include "task/os.h"

#include <stdlib.h>

THREAD_LOCAL struct board *pfa_own_board;

static struct board *boards;

static struct board *first_board(void)
{
    return shared_load(&boards, ACQUIRE); /* [BOARDS] Pairs with the CAS in new_board. */
}

static struct board *reuse_board(void)
{
    for (struct board *board = first_board(); board; board = board->next) {
        /* [TAKEN] Pairs with the release in give_back. */
        if (!shared_load(&board->taken, RELAXED) && !shared_exchange(&board->taken, true, ACQUIRE))
            return board;
    }
    return NULL;
}

static struct board *new_board(void)
{
    struct board *board = aligned_alloc(_Alignof(struct board), sizeof *board);
    if (!board)
        return NULL;
    *board = (struct board){.next = shared_load(&boards, RELAXED), .taken = true};
    /* [BOARDS] Pairs with the acquire in first_board. */
    while (!shared_cas(&boards, &board->next, board, RELEASE, RELAXED))
        continue;
    return board;
}

static void give_back(struct board *board)
{
    for (size_t k = 0; k < PINS_PER_THREAD; k++)
        pin_set(&board->pins[k], NULL);
    shared_store(&board->taken, false, RELEASE); /* [TAKEN] Pairs with reuse_board. */
}

static void give_back_own(void *unused)
{
    (void)unused;
    if (pfa_own_board)
        give_back(pfa_own_board);
    pfa_own_board = NULL;
}

struct board *pfa_board_take(void)
{
    static os_exit_key key;
    if (!pfa_os_at_thread_exit(&key, give_back_own))
        return NULL;
    struct board *board = reuse_board();
    return pfa_own_board = board ? board : new_board();
}

/* In a child of fork(), which lacks the threads that had them. */
static void give_back_others(void)
{
    for (struct board *board = first_board(); board; board = board->next)
        if (board != pfa_own_board)
            give_back(board);
}

__attribute__((constructor)) static void watch_for_forks(void)
{
    pfa_os_at_fork(NULL, NULL, give_back_others);
}

static const void *pin_get(const struct board *board, size_t k)
{
    return shared_load(&board->pins[k], ACQUIRE); /* [PIN] Pairs with the release in pin_set. */
}

static size_t census_bit(const void *value)
{
    return (uintptr_t)value / 16 % (CENSUS_WORDS * 64);
}

void pfa_census_take(struct census *census)
{
    *census = (struct census){{0}};
    for (const struct board *board = first_board(); board; board = board->next) {
        for (size_t k = 0; k < PINS_PER_THREAD; k++) {
            size_t bit = census_bit(pin_get(board, k));
            census->bits[bit / 64] |= (uint64_t)1 << bit % 64;
        }
    }
}

bool pfa_is_pinned(const struct census *census, const void *value)
{
    size_t bit = census_bit(value);
    if (!(census->bits[bit / 64] >> bit % 64 & 1))
        return false;
    for (const struct board *board = first_board(); board; board = board->next)
        for (size_t k = 0; k < PINS_PER_THREAD; k++)
            if (pin_get(board, k) == value)
                return true;
    return false;
}
