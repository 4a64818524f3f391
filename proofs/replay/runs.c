/* Makes random calls, and prints them with all their atomic accesses, for compare.ml to replay in
 * the model. Before any access, other calls may run from start to end, as another thread's might.
 *
 *     case LENGTH SIZE                         a new world, with the array 0, 1, ... as handle 0
 *     begin OPERATION HANDLE NUMBER NUMBER     the accesses until its `end` are this call's
 *     end RESULT...
 *
 * Calls are numbered from 1 as they begin, and a handle has the number of the call that made it. */
#include "support/test.h"

#include <inttypes.h>
#include <stdio.h>
#include <stdlib.h>

#include "store/handle.h"
#include "trace.h"

#define CASES 100
#define CALLS 200 /* in a case, or six times as many in a long one */
#define MAX_LENGTH 40
#define MAX_KEPT 6
#define MAX_DEPTH 3
#define MAX_ELEMENT 50

enum operation { GET, READ, RETAIN, SET, UPDATE, RELEASE_HANDLE };

static const char *const NAMES[] = {"get", "read", "retain", "set", "update", "release"};

struct handle {
    pfa_array array;
    size_t name, borrowers;
};

/* What a case tends to do. Odds are one in so many. */
static struct {
    size_t length, hot_indices, kept;
    size_t odds_of_old, odds_of_interruption, odds_of_keeping_a_copy;
    bool drops_oldest;
} habits;

static uint64_t seed;
static pfa_type type;
static struct handle pool[MAX_KEPT + MAX_DEPTH + 1]; /* oldest first */
static size_t handle_count, call_count, depth;
static struct store *current;

static bool one_in(size_t odds)
{
    return random_below(&seed, odds) == 0;
}

/* Fresh memory holds ones, as compare.ml tells the model. */
static void *allocate(size_t size, size_t align, void *context)
{
    (void)context;
    size = round_up(size, align);
    uint32_t *words = aligned_alloc(align, size);
    for (size_t k = 0; words && k < size / sizeof *words; k++)
        words[k] = 1;
    return words;
}

static void deallocate(void *block, size_t size, size_t align, void *context)
{
    (void)size, (void)align, (void)context;
    free(block);
}

/* ---- Elements, of either size ---- */

union elements {
    uint32_t narrow[MAX_LENGTH];
    uint64_t wide[MAX_LENGTH];
};

static void set_element(union elements *elements, size_t index, size_t value)
{
    if (type.size == 4)
        elements->narrow[index] = (uint32_t)value;
    else
        elements->wide[index] = value;
}

static void print_elements(const char *label, const void *bytes, size_t count)
{
    union elements elements;
    memcpy(&elements, bytes, count * type.size);
    printf("end %s", label);
    for (size_t k = 0; k < count; k++)
        printf(" %" PRIu64, type.size == 4 ? elements.narrow[k] : elements.wide[k]);
    printf("\n");
}

/* ---- The pool ---- */

static struct handle *named(size_t name)
{
    struct handle *handle = pool;
    while (handle->name != name)
        handle++;
    return handle;
}

static void take_from_pool(struct handle *handle)
{
    handle_count--;
    memmove(handle, handle + 1, (size_t)(pool + handle_count - handle) * sizeof *handle);
}

static struct handle *another_in_store(const struct handle *handle)
{
    for (struct handle *other = pool; other < pool + handle_count; other++)
        if (other != handle && store_of(other->array) == store_of(handle->array))
            return other;
    return NULL;
}

/* ---- Calls ---- */

/* Returns the handle that the call made, or the all-zero one. */
static pfa_array perform(enum operation operation, pfa_array array, size_t index, size_t number)
{
    union elements elements;
    set_element(&elements, 0, number);
    switch (operation) {
    case GET:
        print_elements(pfa_get(array, index, &elements) ? "failed" : "elements", &elements, 1);
        break;
    case READ: {
        pfa_status status = pfa_read(array, index, number, &elements);
        print_elements(status ? "failed" : "elements", &elements, number);
        break;
    }
    case RETAIN:
        return pfa_retain(array);
    case SET:
        return pfa_set(array, index, &elements);
    case UPDATE:
        return pfa_update(&array, index, &elements) == PFA_OK ? array : (pfa_array){0};
    case RELEASE_HANDLE:
        pfa_release(array);
        printf("end nothing\n");
        break;
    }
    return (pfa_array){0};
}

/* Returns whether it made a copy, which is then the newest handle. */
static bool make_call(enum operation operation, struct handle *handle)
{
    size_t index = random_below(&seed, one_in(4) ? habits.length : habits.hot_indices);
    size_t number =
        1 + random_below(&seed, operation == READ ? habits.length - index : MAX_ELEMENT);
    size_t name = ++call_count;
    pfa_array array = handle->array;
    printf("begin %s %zu %zu %zu\n", NAMES[operation], handle->name, index, number);

    /* The model has no write in place, so an update keeps another of the store's handles alive. */
    struct handle *lent = operation == UPDATE ? another_in_store(handle) : handle;
    size_t lender = lent->name;
    lent->borrowers++;
    if (operation >= UPDATE)
        take_from_pool(handle);

    struct store *outer = current;
    current = store_of(array);
    depth++;
    pfa_array made = perform(operation, array, index, number);
    depth--;
    current = outer;

    if (operation != RELEASE_HANDLE)
        named(lender)->borrowers--;
    if (!has_store(made))
        return false;
    pool[handle_count++] = (struct handle){made, name, 0};
    bool copied = made.private_values != array.private_values;
    if (copied)
        print_elements("copy", made.private_values, habits.length);
    else
        printf("end version %" PRIu32 "\n", version_of(made));
    return copied;
}

static void make_random_call(void)
{
    if (handle_count > habits.kept) {
        size_t victim = habits.drops_oldest ? 0 : 1 + random_below(&seed, handle_count - 1);
        if (pool[victim].borrowers == 0)
            make_call(RELEASE_HANDLE, &pool[victim]);
        return;
    }
    static const enum operation mix[] = {GET, GET, READ, RETAIN, SET, SET, UPDATE, UPDATE, UPDATE};
    enum operation operation = mix[random_below(&seed, sizeof mix / sizeof *mix)];
    bool any = operation <= READ || one_in(habits.odds_of_old);
    struct handle *handle = &pool[any ? random_below(&seed, handle_count) : handle_count - 1];
    if (operation == UPDATE && (handle->borrowers > 0 || !another_in_store(handle)))
        operation = SET;
    if (make_call(operation, handle) && handle_count > 1 && !one_in(habits.odds_of_keeping_a_copy))
        make_call(RELEASE_HANDLE, &pool[handle_count - 1]);
}

struct store *trace_before_access(void)
{
    if (current && depth < MAX_DEPTH && one_in(habits.odds_of_interruption * depth * depth))
        for (size_t calls = 1 + random_below(&seed, 4); calls > 0; calls--)
            make_random_call();
    return current;
}

static void run_case(void)
{
    habits.length = 1 + random_below(&seed, one_in(3) ? 4 : MAX_LENGTH);
    habits.hot_indices = 1 + random_below(&seed, min_size(habits.length, 3));
    habits.kept = 2 + random_below(&seed, MAX_KEPT - 1);
    habits.odds_of_old = (size_t)2 << random_below(&seed, 10);
    habits.odds_of_interruption = (size_t)8 << random_below(&seed, 8);
    habits.odds_of_keeping_a_copy = (size_t)1 << random_below(&seed, 8);
    habits.drops_oldest = one_in(3);
    type.size = one_in(2) ? 4 : 8;
    printf("case %zu %zu\n", habits.length, type.size);

    union elements elements;
    for (size_t k = 0; k < habits.length; k++)
        set_element(&elements, k, k);
    pool[0] = (struct handle){pfa_from(&type, habits.length, &elements), 0, 0};
    handle_count = 1;
    call_count = 0;
    for (size_t calls = one_in(16) ? 6 * CALLS : CALLS; call_count < calls;)
        make_random_call();
    for (; handle_count > 0; handle_count--)
        pfa_release(pool[handle_count - 1].array);
}

int main(void)
{
    static const pfa_allocator allocator = {.allocate = allocate, .deallocate = deallocate};
    type.allocator = &allocator;
    seed = test_seed();
    for (size_t cases = test_rounds(CASES); cases > 0; cases--)
        run_case();
    printf("finished\n");
    return EXIT_SUCCESS;
}
