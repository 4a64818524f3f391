#include "fixture.h"

#include <limits.h>
#include <stdlib.h>
#include <string.h>

static uint16_t number_in(const void *element)
{
    uint16_t number;
    memcpy(&number, element, sizeof number);
    return number;
}

static void retain(const void *element, void *context)
{
    struct fixture *fixture = context;
    atomic_fetch_add_explicit(&fixture->owners[number_in(element)], 1, memory_order_relaxed);
}

static void release(const void *element, void *context)
{
    struct fixture *fixture = context;
    atomic_long *owners = &fixture->owners[number_in(element)];
    if (atomic_fetch_sub_explicit(owners, 1, memory_order_relaxed) <= 0)
        fixture->faults++;
}

void fixture_open(struct fixture *fixture, size_t size, size_t align, bool hooks)
{
    *fixture = (struct fixture){
        .type = {.size = size, .align = align, .allocator = &fixture->heap.allocator},
        .calls_left = LONG_MAX,
        .fail_from = SIZE_MAX,
    };
    heap_init(&fixture->heap);
    if (hooks) {
        fixture->owners = calloc(UINT16_MAX + 1, sizeof *fixture->owners);
        fixture->type.retain = retain;
        fixture->type.release = release;
        fixture->type.context = fixture;
    }
}

void fixture_close(struct fixture *fixture)
{
    assert_int_equal(fixture->faults, 0);
    assert_int_equal(fixture->heap.bytes, 0);
    for (size_t number = 0; fixture->owners && number <= UINT16_MAX; number++)
        assert_int_equal(atomic_load_explicit(&fixture->owners[number], memory_order_relaxed), 0);
    free(fixture->owners);
}

void use_workers(size_t workers)
{
    assert_ok(pfa_pool_configure(&(pfa_pool_options){.workers = workers}));
}

void element_write(struct fixture *fixture, void *items, size_t k, unsigned number, bool owned)
{
    unsigned char *element = (unsigned char *)items + k * fixture->type.size;
    memset(element, (unsigned char)number, fixture->type.size);
    memcpy(element, &(uint16_t){(uint16_t)number}, sizeof(uint16_t));
    if (owned && fixture->owners)
        retain(element, fixture);
}

unsigned element_read(struct fixture *fixture, const void *items, size_t k)
{
    size_t size = fixture->type.size;
    const unsigned char *element = (const unsigned char *)items + k * size;
    uint16_t number = number_in(element);
    if ((size > sizeof number && element[size - 1] != (unsigned char)number) ||
        (fixture->type.align && (uintptr_t)element % fixture->type.align != 0))
        fixture->faults++;
    return number;
}

struct numbers random_numbers(uint64_t *seed, size_t length)
{
    struct numbers numbers = {length, calloc(length + 1, sizeof(uint16_t))};
    for (size_t k = 0; k < length; k++)
        numbers.at[k] = (uint16_t)random_below(seed, NUMBERS);
    return numbers;
}

static void *new_items(const struct fixture *fixture, size_t count)
{
    void *items = NULL;
    if (posix_memalign(&items, PFA_MAX_ALIGN, (count + 1) * fixture->type.size) != 0)
        abort();
    return items;
}

pfa_array array_of(struct fixture *fixture, struct numbers numbers)
{
    void *items = new_items(fixture, numbers.length);
    for (size_t k = 0; k < numbers.length; k++)
        element_write(fixture, items, k, numbers.at[k], false);
    pfa_array array = pfa_from(&fixture->type, numbers.length, items);
    free(items);
    assert_ok(pfa_error(array));
    return array;
}

void assert_holds(struct fixture *fixture, pfa_array array, struct numbers numbers)
{
    assert_int_equal(pfa_length(array), numbers.length);
    void *items = new_items(fixture, numbers.length);
    assert_ok(pfa_read(array, 0, numbers.length, items));
    size_t agreed = 0;
    while (agreed < numbers.length && element_read(fixture, items, agreed) == numbers.at[agreed])
        agreed++;
    free(items);
    assert_int_equal(agreed, numbers.length);
}

pfa_status scribble(struct fixture *fixture, pfa_array *array, uint64_t *seed)
{
    unsigned char element[64];
    element_write(fixture, element, 0, (unsigned)random_below(seed, NUMBERS), false);
    return pfa_update(array, random_below(seed, pfa_length(*array)), element);
}

pfa_status check_operation(const struct operation *operation, struct fixture *fixture,
                           pfa_array input, struct numbers numbers)
{
    pfa_array result = operation->run(fixture, input);
    if (pfa_error(result) != PFA_OK)
        return pfa_error(result);
    struct numbers expected = {0, calloc(numbers.length + 1, sizeof(uint16_t))};
    expected.length = operation->model(expected.at, numbers);
    assert_holds(fixture, result, expected);
    assert_true(pfa_is_leaf(result));
    free(expected.at);
    pfa_release(result);
    return PFA_OK;
}
