/* Each operation, beside the plain loop that it must agree with. */
#include "fixture.h"

#include <stdlib.h>

/* Every callback starts with this. */
static pfa_status admit(struct fixture *fixture, size_t first, size_t count)
{
    fixture->faults += count == 0 ? 1U : 0U;
    if (atomic_fetch_sub_explicit(&fixture->calls_left, 1, memory_order_relaxed) <= 0)
        return PFA_ERANGE;
    if (first + count <= fixture->fail_from)
        return PFA_OK;
    return first <= fixture->fail_from ? PFA_EDEADLK : PFA_ETOOBIG;
}

static unsigned mix(size_t index, unsigned number)
{
    return (unsigned)((index * 7919 + number) % NUMBERS);
}

static pfa_status tabulate_block(void *out, size_t first, size_t count, void *fixture)
{
    pfa_status status = admit(fixture, first, count);
    for (size_t k = 0; status == PFA_OK && k < count; k++)
        element_write(fixture, out, k, mix(first + k, 1), true);
    return status;
}

static pfa_array run_tabulate(struct fixture *fixture, pfa_array input)
{
    return pfa_parallel_tabulate(&fixture->type, pfa_length(input), tabulate_block, fixture);
}

static size_t model_tabulate(uint16_t *out, struct numbers input)
{
    for (size_t k = 0; k < input.length; k++)
        out[k] = (uint16_t)mix(k, 1);
    return input.length;
}

static pfa_status map_block(void *out, const void *items, size_t first, size_t count, void *fixture)
{
    pfa_status status = admit(fixture, first, count);
    for (size_t k = 0; status == PFA_OK && k < count; k++)
        element_write(fixture, out, k, mix(first + k, element_read(fixture, items, k)), true);
    return status;
}

static pfa_array run_map(struct fixture *fixture, pfa_array input)
{
    return pfa_parallel_map(input, &fixture->type, map_block, fixture);
}

static size_t model_map(uint16_t *out, struct numbers input)
{
    for (size_t k = 0; k < input.length; k++)
        out[k] = (uint16_t)mix(k, input.at[k]);
    return input.length;
}

struct tally {
    struct fixture *fixture;
    atomic_size_t sum;
};

static pfa_status tally_block(const void *items, size_t first, size_t count, void *context)
{
    struct tally *tally = context;
    size_t sum = 0;
    for (size_t k = 0; k < count; k++)
        sum += (first + k + 1) * element_read(tally->fixture, items, k);
    tally->sum += sum;
    return admit(tally->fixture, first, count);
}

static void *new_element(const struct fixture *fixture)
{
    return aligned_alloc(fixture->type.align ? fixture->type.align : 1, fixture->type.size);
}

static pfa_array run_for_each(struct fixture *fixture, pfa_array input)
{
    struct tally tally = {fixture, 0};
    pfa_status status = pfa_parallel_for_each(input, tally_block, &tally);
    void *sum = new_element(fixture);
    element_write(fixture, sum, 0, (unsigned)(tally.sum % NUMBERS), false);
    pfa_array result = status == PFA_OK ? pfa_new(&fixture->type, 1, sum) : pfa_failure(status);
    free(sum);
    return result;
}

static size_t model_for_each(uint16_t *out, struct numbers input)
{
    size_t sum = 0;
    for (size_t k = 0; k < input.length; k++)
        sum += (k + 1) * input.at[k];
    *out = (uint16_t)(sum % NUMBERS);
    return 1;
}

static bool is_kept(size_t index, unsigned number)
{
    return index / 100 % 4 == 0 || (index / 100 % 4 != 1 && number % 3 == 0);
}

static pfa_status judge_block(bool *keep, const void *items, size_t first, size_t count,
                              void *fixture)
{
    for (size_t k = 0; k < count; k++)
        keep[k] = is_kept(first + k, element_read(fixture, items, k));
    return admit(fixture, first, count);
}

static pfa_array run_filter(struct fixture *fixture, pfa_array input)
{
    return pfa_parallel_filter(input, judge_block, fixture);
}

static size_t model_filter(uint16_t *out, struct numbers input)
{
    size_t kept = 0;
    for (size_t k = 0; k < input.length; k++)
        if (is_kept(k, input.at[k]))
            out[kept++] = input.at[k];
    return kept;
}

/* A number's bytes stand for the function x -> (2 high + 1) x + low on bytes, with `high` cut to
 * seven bits. Composing those is associative, does not commute, and forgets nothing. */
static unsigned compose(unsigned before, unsigned after)
{
    unsigned slope = 2 * (after >> 8) + 1;
    return ((2 * (before >> 8) + 1) * slope & 255) >> 1 << 8 | ((before * slope + after) & 255);
}

static void add_to_total(struct fixture *fixture, void *total, unsigned number)
{
    unsigned sum = compose(element_read(fixture, total, 0), number);
    if (fixture->owners)
        fixture->type.release(total, fixture);
    element_write(fixture, total, 0, sum, true);
}

static pfa_status fold(void *total, const void *items, size_t first, size_t count, void *fixture)
{
    unsigned sum = 0;
    for (size_t k = 0; k < count; k++)
        sum = compose(sum, element_read(fixture, items, k));
    add_to_total(fixture, total, sum);
    return admit(fixture, first, count);
}

static pfa_status combine(void *total, const void *later, void *fixture)
{
    add_to_total(fixture, total, element_read(fixture, later, 0));
    return admit(fixture, 0, 1);
}

static pfa_reducer new_reducer(struct fixture *fixture, void *identity)
{
    element_write(fixture, identity, 0, 0, false);
    return (pfa_reducer){&fixture->type, identity, fold, combine, {NULL}};
}

static pfa_array run_reduce(struct fixture *fixture, pfa_array input)
{
    void *total = new_element(fixture); /* the identity too: `out` is written last */
    pfa_reducer reducer = new_reducer(fixture, total);
    pfa_status status = pfa_parallel_reduce(input, &reducer, fixture, total);
    pfa_array result = status == PFA_OK ? pfa_new(&fixture->type, 1, total) : pfa_failure(status);
    if (status == PFA_OK && fixture->owners)
        fixture->type.release(total, fixture);
    free(total);
    return result;
}

static size_t model_reduce(uint16_t *out, struct numbers input)
{
    *out = 0;
    for (size_t k = 0; k < input.length; k++)
        *out = (uint16_t)compose(*out, input.at[k]);
    return 1;
}

static pfa_status scan_block(void *out, void *total, const void *items, size_t first, size_t count,
                             void *fixture)
{
    pfa_status status = admit(fixture, first, count);
    for (size_t k = 0; status == PFA_OK && k < count; k++) {
        element_write(fixture, out, k, element_read(fixture, total, 0), true);
        add_to_total(fixture, total, element_read(fixture, items, k));
    }
    return status;
}

/* The totals before each element, and then that of all. */
static pfa_array run_scan(struct fixture *fixture, pfa_array input)
{
    void *total = new_element(fixture);
    pfa_reducer reducer = new_reducer(fixture, total);
    pfa_array result = pfa_parallel_scan(input, &reducer, scan_block, fixture, total);
    if (pfa_error(result) == PFA_OK) {
        pfa_status status = pfa_push(&result, total);
        if (fixture->owners)
            fixture->type.release(total, fixture);
        if (status != PFA_OK) {
            pfa_release(result);
            result = pfa_failure(status);
        }
    }
    free(total);
    return result;
}

static size_t model_scan(uint16_t *out, struct numbers input)
{
    out[0] = 0;
    for (size_t k = 0; k < input.length; k++)
        out[k + 1] = (uint16_t)compose(out[k], input.at[k]);
    return input.length + 1;
}

/* Few keys, so that an unstable sort would show. */
#define KEYS 61

static int compare_keys(const void *a, const void *b, void *fixture)
{
    return (int)(element_read(fixture, a, 0) % KEYS) - (int)(element_read(fixture, b, 0) % KEYS);
}

static pfa_array run_sort(struct fixture *fixture, pfa_array input)
{
    return pfa_parallel_sort(input, compare_keys, fixture);
}

static size_t model_sort(uint16_t *out, struct numbers input)
{
    size_t starts[KEYS + 1] = {0};
    for (size_t k = 0; k < input.length; k++)
        starts[input.at[k] % KEYS + 1]++;
    for (size_t key = 1; key < KEYS; key++)
        starts[key] += starts[key - 1];
    for (size_t k = 0; k < input.length; k++)
        out[starts[input.at[k] % KEYS]++] = input.at[k];
    return input.length;
}

static pfa_array run_copy(struct fixture *fixture, pfa_array input)
{
    (void)fixture;
    return pfa_parallel_copy(input);
}

static size_t model_copy(uint16_t *out, struct numbers input)
{
    for (size_t k = 0; k < input.length; k++)
        out[k] = input.at[k];
    return input.length;
}

const struct operation operations[OPERATIONS] = {
    {run_tabulate, model_tabulate, true}, {run_map, model_map, true},
    {run_for_each, model_for_each, true}, {run_filter, model_filter, true},
    {run_reduce, model_reduce, true},     {run_scan, model_scan, true},
    {run_sort, model_sort, false},        {run_copy, model_copy, false},
};
