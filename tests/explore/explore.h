/* What a scenario may ask of the explorer. docs/exploring.md describes the method.
 *
 * A scenario is a function that the explorer runs again and again, on a different schedule each
 * time. Each run starts with an empty heap and with every static variable at its first value, and
 * ends when the function returns. A scenario's choices must all come from explore_pick. */
#ifndef EXPLORE_H
#define EXPLORE_H

#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

struct scenario {
    const char *area, *name;
    void (*run)(void);
    bool large;           /* too long to search exhaustively */
    bool wait_free;       /* a thread may be frozen, and no other may then block */
    bool private_stacks;  /* no thread touches another's stack, which saves watching them */
    const char *expected; /* some schedule must fail, with this in its message */
    struct scenario *next;
};

void explore_register(struct scenario *scenario);

/* Opens a scenario's function. The arguments after the name set other fields. */
#define SCENARIO(group, title, ...)                                                              \
    static void title(void);                                                                     \
    __attribute__((constructor)) static void register_##title(void)                              \
    {                                                                                            \
        static struct scenario it = {.area = #group, .name = #title, .run = title, __VA_ARGS__}; \
        explore_register(&it);                                                                   \
    }                                                                                            \
    static void title(void)

/* A number below `count`. An exhaustive search tries them all. */
unsigned explore_pick(unsigned count);

/* Counts up from 1 in each run. It is no step and orders nothing, so it can stamp a history. */
unsigned explore_serial(void);

_Noreturn void explore_fail(const char *format, ...) __attribute__((format(printf, 1, 2)));

/* Ends the run as a success, from any thread. */
_Noreturn void explore_end_run(void);

#define REQUIRE(condition) \
    ((condition) ? (void)0 : explore_fail("%s:%d: false: %s", __FILE__, __LINE__, #condition))

/* ---- Threads. Starting and joining synchronise; waiting and waking do not. ---- */

/* A set of threads, with a bit for each. */
typedef unsigned thread_set;

thread_set explore_spawn(void (*run)(void *), void *argument);
void explore_join(thread_set awaited);

/* Threads are numbered in the order that they start, from 0 for the scenario's own. */
unsigned explore_self(void);

/* A futex. The wait may return for no reason; the wakes are for one sleeper, and for all. */
void explore_wait(uint32_t *word, uint32_t expected);
void explore_wake(uint32_t *word);
void explore_wake_all(uint32_t *word);

/* Returns when every other thread is blocked, or is in here too. */
void explore_settle(void);

/* Has `fn` called when this thread's function returns. */
void explore_at_thread_exit(void (*fn)(void *));

/* Acts as a full fence at each signal fence of every other thread, as membarrier does. */
void explore_fence_everywhere(void);

/* The calling thread must take at most `limit` steps, and never sleep, between these two. A step
 * is an atomic operation. The most that any `operation` took is reported. */
void explore_count_steps(const char *operation, unsigned limit);
void explore_stop_counting(void);

/* How many blocks have been allocated or mapped, and not yet freed. */
size_t explore_blocks_held(void);

#endif
