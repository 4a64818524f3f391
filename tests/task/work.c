#include "work.h"

#include "task/deque.h"

#include <glob.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <time.h>

void use_workers(size_t workers)
{
    assert_ok(pfa_pool_configure(&(pfa_pool_options){.workers = workers}));
}

void do_nothing(void *unused)
{
    (void)unused;
}

void sleep_milliseconds(long milliseconds)
{
    nanosleep(&(struct timespec){milliseconds / 1000, milliseconds % 1000 * 1000000}, NULL);
}

bool wait_for(sem_t *semaphore)
{
    struct timespec deadline;
    clock_gettime(CLOCK_REALTIME, &deadline);
    deadline.tv_sec += 20;
    return sem_timedwait(semaphore, &deadline) == 0;
}

struct robbery {
    sem_t started;
    bool happened;
    pfa_task_fn *right;
    void *argument;
};

static void await_thief(void *argument)
{
    struct robbery *robbery = argument;
    robbery->happened = wait_for(&robbery->started);
}

static void be_thief(void *argument)
{
    struct robbery *robbery = argument;
    sem_post(&robbery->started);
    robbery->right(robbery->argument);
}

bool fork_and_be_robbed(pfa_task_fn *right, void *argument)
{
    struct robbery robbery = {.right = right, .argument = argument};
    sem_init(&robbery.started, 0, 0);
    pfa_par(await_thief, &robbery, be_thief, &robbery);
    sem_destroy(&robbery.started);
    return robbery.happened;
}

bool forks_run_in_parallel(void)
{
    return fork_and_be_robbed(do_nothing, NULL);
}

static sem_t thief_held, thief_freed;

void free_thief(void)
{
    sem_post(&thief_freed);
}

static void be_held(void *unused)
{
    (void)unused;
    sem_post(&thief_held);
    wait_for(&thief_freed);
}

struct call {
    pfa_task_fn *fn;
    void *argument;
};

static void call_once_thief_is_held(void *argument)
{
    const struct call *call = argument;
    if (wait_for(&thief_held))
        call->fn(call->argument);
    free_thief();
}

void with_thief_held(pfa_task_fn *fn, void *argument)
{
    sem_init(&thief_held, 0, 0);
    sem_init(&thief_freed, 0, 0);
    pfa_par(call_once_thief_is_held, &(struct call){fn, argument}, be_held, NULL);
}

struct descent {
    size_t depth;
    pfa_task_fn *fn;
    void *argument;
};

static void descend(void *argument)
{
    const struct descent *descent = argument;
    under_forks(descent->depth, descent->fn, descent->argument);
}

void under_forks(size_t depth, pfa_task_fn *fn, void *argument)
{
    if (depth == 0)
        fn(argument);
    else
        pfa_par(descend, &(struct descent){depth - 1, fn, argument}, do_nothing, NULL);
}

static void free_and_await_thief(void *robbery)
{
    free_thief();
    await_thief(robbery);
}

static void offer_light_task(void *robbery)
{
    pfa_par(free_and_await_thief, robbery, be_thief, robbery);
}

static void bury_offer(void *robbery)
{
    under_forks(2 * DEQUE_FENCED, offer_light_task, robbery);
}

bool light_forks_run_in_parallel(void)
{
    struct robbery robbery = {.right = do_nothing};
    sem_init(&robbery.started, 0, 0);
    with_thief_held(bury_offer, &robbery);
    return robbery.happened;
}

struct tree {
    uint64_t seed;
    unsigned char *visits; /* one for each leaf */
    size_t leaves, counted;
};

static void grow(void *argument)
{
    struct tree *tree = argument;
    if (tree->leaves == 1) {
        tree->counted = ++*tree->visits;
        return;
    }
    size_t cut = 1 + random_below(&tree->seed, tree->leaves - 1);
    struct tree left = {random_next(&tree->seed), tree->visits, cut, 0};
    struct tree right = {random_next(&tree->seed), tree->visits + cut, tree->leaves - cut, 0};
    pfa_par(grow, &left, grow, &right);
    tree->counted = left.counted + right.counted;
}

bool random_tree_is_right(uint64_t seed, size_t leaves)
{
    struct tree tree = {seed, malloc(leaves), leaves, 0};
    if (!tree.visits)
        return false;
    explicit_bzero(tree.visits, leaves); /* not calloc, which a test refuses to the library */
    grow(&tree);
    bool right = tree.counted == leaves;
    for (size_t leaf = 0; leaf < leaves; leaf++)
        right = right && tree.visits[leaf] == 1;
    free(tree.visits);
    return right;
}

static bool names_a_worker(const char *path)
{
    char name[32] = "";
    FILE *file = fopen(path, "r");
    if (!file)
        return false;
    bool named = fgets(name, sizeof name, file) && strcmp(name, "pfa-worker\n") == 0;
    fclose(file);
    return named;
}

size_t pool_threads(void)
{
    glob_t names;
    size_t count = 0;
    if (glob("/proc/self/task/*/comm", 0, NULL, &names) != 0)
        return SIZE_MAX;
    for (size_t i = 0; i < names.gl_pathc; i++)
        count += names_a_worker(names.gl_pathv[i]);
    globfree(&names);
    return count;
}
