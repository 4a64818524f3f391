/* A program for test_programs.py to run under pfa-cost and PFA_CHECK. Its first argument names
 * what it does. The tests find lines by the capitals in their comments. */
#include <pfarray.h>
#include <pthread.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/wait.h>
#include <unistd.h>

PFA_DEFINE(ints, int32_t);
PFA_DEFINE_OWNED(rows, ints, pfa_nested_retain, pfa_nested_release);
PFA_DEFINE_HASHMAP(ages, int, int);

#define NOINLINE __attribute__((noinline))

static const char *argument;
static volatile pfa_status sink; /* also keeps a last call from becoming a jump */

static NOINLINE void branch_three_times(void *unused)
{
    (void)unused;
    ints array = ints_new(1000, 0), branches[4];
    for (size_t k = 0; k < 4; k++)
        branches[k] = ints_set(array, k, 1); /* BRANCH */
    for (size_t k = 0; k < 4; k++)
        ints_release(branches[k]);
    ints_release(array);
}

static NOINLINE void update_snapshot(void *array)
{
    ints own = ints_retain(*(ints *)array);
    sink = ints_update(&own, 0, 1); /* RIVAL */
    ints_release(own);
}

static void race(void *unused)
{
    (void)unused;
    ints array = ints_new(100, 0);
    pfa_par(update_snapshot, &array, update_snapshot, &array);
    ints_release(array);
}

static void costly(void)
{
    branch_three_times(NULL); /* CALLER */
    pfa_cost_region(argument, race, NULL);
    pfa_cost_region(argument, race, NULL);
    sink = PFA_OK;
}

static void charge_ten(size_t begin, size_t end, void *unused)
{
    (void)unused;
    pfa_cost_charge(10 * (end - begin));
}

static void only_forks(void)
{
    pfa_parallel_for(0, 1024, 0, charge_ten, NULL);
}

static void recurse(void *depth)
{
    pfa_cost_charge(1);
    if (--*(int *)depth > 0)
        pfa_cost_region("recursive", recurse, depth);
}

static void nested(void)
{
    pfa_cost cost = {0};
    sink = pfa_cost_measure(race, NULL, &cost);
    printf("%d %d\n", (int)cost.work, (int)cost.inexact);
    pfa_cost_region("recursive", recurse, &(int){5});
}

static void charge_and_exit(void *unused)
{
    (void)unused;
    pfa_cost_charge(7);
    exit(3);
}

static void fork_to_exit(void *unused)
{
    pfa_par(race, unused, charge_and_exit, unused);
}

static void exit_in_fork(void)
{
    pfa_cost_region("last", fork_to_exit, NULL);
}

static void *fork_on_thread(void *unused)
{
    only_forks();
    return unused;
}

static void threads(void)
{
    for (long k = strtol(argument, NULL, 10); k > 0; k--) {
        pthread_t thread;
        if (pthread_create(&thread, NULL, fork_on_thread, NULL) == 0)
            pthread_join(thread, NULL);
    }
}

static void with_child(void)
{
    race(NULL);
    if (fork() == 0)
        exit(0);
    wait(NULL);
}

static void echo(void)
{
    race(NULL);
    for (int byte; (byte = getchar()) != EOF;)
        putchar(byte);
    fputs("from the program\n", stderr);
    exit((int)strtol(argument, NULL, 10));
}

static void wait_for_signal(void)
{
    race(NULL);
    puts("ready");
    fflush(stdout);
    pause();
}

static void many_versions(void)
{
    ints array = {{0}};
    for (int32_t k = 0; k < 1500; k++)
        sink = ints_push(&array, k);
    ints_release(array);
}

static NOINLINE void use_after_update(void)
{
    ints array = ints_new(10, 0), copy = array; /* MADE */
    sink = ints_update(&array, 0, 1);           /* UPDATED */
    printf("%d\n", ints_get(copy, 0));          /* USED */
    ints_release(array);
}

static NOINLINE void branch_collections(void)
{
    ages map = ages_new(), maps[3];
    pfa_unionfind sets = pfa_unionfind_new(999);
    for (int k = 0; k < 3; k++) {
        maps[k] = ages_retain(map);
        sink = ages_insert(&maps[k], k, k);                      /* INSERT */
        pfa_unionfind_release(pfa_unionfind_united(sets, 0, 1)); /* UNITE */
    }
    for (int k = 0; k < 3; k++)
        ages_release(maps[k]);
    ages_release(map);
    pfa_unionfind_release(sets);
}

static void collections(void)
{
    branch_collections(); /* COLLECTIONS */
    sink = PFA_OK;
}

static NOINLINE void use_old_map(void)
{
    ages map = ages_new(), copy = map;      /* MAP_MADE */
    sink = ages_insert(&map, 1, 1);         /* MAP_UPDATED */
    printf("%d\n", ages_contains(copy, 1)); /* MAP_USED */
    ages_release(map);
}

/* As another library might be, whose function has the program's argument for its name. */
static NOINLINE void library_function(void)
{
    bool began = pfa_call_begin(argument, __builtin_return_address(0));
    branch_three_times(NULL);
    if (began)
        pfa_call_end();
}

static void wrapped(void)
{
    library_function(); /* WRAPPED */
    sink = PFA_OK;
}

static ints kept;

static void release_kept(void)
{
    ints_release(kept);
}

static NOINLINE void leak(void)
{
    atexit(release_kept);
    kept = ints_new(1, 0);
    for (int k = 0; k < 3; k++)
        sink = rows_error(rows_new(2, kept)); /* LEAKED */
    ints array = ints_new(1, 0);              /* SHARED */
    sink = ints_error(ints_retain(array));    /* RETAINED */
    ints_release(array);
}

static NOINLINE void leak_through_pointers(void)
{
    pfa_array (*const copiers[])(pfa_array) = {pfa_copy, pfa_parallel_copy, pfa_copy};
    ints array = ints_new(1, 0);
    for (volatile size_t k = 0; k < 3; k++)
        sink = pfa_error(copiers[k](array.raw)); /* THROUGH */
    ints_release(array);
}

static NOINLINE void leak_cell(void)
{
    static pfa_cell *volatile cell;
    ints array = ints_new(1, 0); /* IN_CELL */
    cell = pfa_cell_new(array.raw);
    sink = cell ? PFA_OK : PFA_ENOMEM;
    ints_release(array);
}

int main(int count, char **arguments)
{
    static const struct {
        const char *name;
        void (*run)(void);
    } deeds[] = {
        {"costly", costly},
        {"only-forks", only_forks},
        {"nested", nested},
        {"exit-in-fork", exit_in_fork},
        {"threads", threads},
        {"with-child", with_child},
        {"echo", echo},
        {"wait", wait_for_signal},
        {"many", many_versions},
        {"use-after-update", use_after_update},
        {"collections", collections},
        {"use-old-map", use_old_map},
        {"wrapped", wrapped},
        {"leak", leak},
        {"leak-cell", leak_cell},
        {"leak-through", leak_through_pointers},
    };
    argument = count > 2 ? arguments[2] : "race";
    for (size_t k = 0; count > 1 && k < sizeof deeds / sizeof *deeds; k++)
        if (strcmp(arguments[1], deeds[k].name) == 0)
            deeds[k].run();
    return 0;
}
