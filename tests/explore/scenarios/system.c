/* Stands in for src/task/os.c and src/cell/grace.c, and promises no more than their headers do. */
#include "scenarios/system.h"

#include "base/atomic.h"
#include "cell/grace.h"
#include "task/os.h"
#include "task/size.h"

#define MAX_EXIT_FUNCTIONS 4
#define MAX_READERS 4

bool system_lacks_fence;

THREAD_LOCAL int explore_errno;

/* ---- The operating system ---- */

size_t pfa_default_pool_size(void)
{
    return 2;
}

void pfa_os_wait(uint32_t *word, uint32_t expected)
{
    explore_wait(word, expected);
}

void pfa_os_wake(uint32_t *word)
{
    explore_wake(word);
}

bool pfa_os_fence_prepare(void)
{
    return !system_lacks_fence;
}

bool pfa_os_fence_everywhere(void)
{
    if (!system_lacks_fence)
        explore_fence_everywhere();
    return !system_lacks_fence;
}

struct start {
    void *(*run)(void *);
    void *argument;
};

static void run_started(void *parcel)
{
    struct start start = *(struct start *)parcel;
    free(parcel);
    start.run(start.argument);
}

bool pfa_os_thread_start(os_thread *thread, size_t stack_size, void *(*run)(void *), void *argument)
{
    (void)stack_size;
    struct start *start = malloc(sizeof *start);
    *start = (struct start){run, argument};
    *thread = explore_spawn(run_started, start);
    return true;
}

void pfa_os_thread_join(os_thread thread)
{
    explore_join((thread_set)thread);
}

static THREAD_LOCAL void (*exit_functions[MAX_EXIT_FUNCTIONS])(void *);

static void run_exit_functions(void *unused)
{
    for (size_t k = 0; k < MAX_EXIT_FUNCTIONS && exit_functions[k]; k++)
        exit_functions[k](unused);
}

bool pfa_os_at_thread_exit(os_exit_key *key, void (*fn)(void *))
{
    (void)key;
    size_t k = 0;
    while (exit_functions[k] && exit_functions[k] != fn)
        REQUIRE(++k < MAX_EXIT_FUNCTIONS);
    exit_functions[k] = fn;
    explore_at_thread_exit(run_exit_functions);
    return true;
}

void pfa_os_at_fork(void (*before)(void), void (*in_parent)(void), void (*in_child)(void))
{
    (void)before;
    (void)in_parent;
    (void)in_child;
}

/* ---- Grace periods. Readers are ordered against waiters, and not against each other. ---- */

static uint32_t waits;
static uint32_t sections[MAX_READERS]; /* odd while that thread is in one */
static THREAD_LOCAL uint32_t own_sections;

void pfa_grace_prepare(void)
{
}

void pfa_grace_enter(void)
{
    REQUIRE(explore_self() < MAX_READERS && pfa_grace_may_wait());
    shared_store(&sections[explore_self()], ++own_sections, SEQ_CST);
    (void)shared_load(&waits, SEQ_CST);
}

void pfa_grace_leave(void)
{
    shared_store(&sections[explore_self()], ++own_sections, RELEASE);
    explore_wake_all(&sections[explore_self()]);
}

bool pfa_grace_may_wait(void)
{
    return own_sections % 2 == 0;
}

void pfa_grace_wait(void)
{
    shared_fetch_add(&waits, 1, SEQ_CST);
    for (size_t reader = 0; reader < MAX_READERS; reader++) {
        uint32_t section = shared_load(&sections[reader], SEQ_CST);
        while (section % 2 == 1 && shared_load(&sections[reader], ACQUIRE) == section)
            explore_wait(&sections[reader], section);
    }
}
