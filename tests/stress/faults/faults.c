#include "faults.h"

#include <pfarray.h>
#include <sched.h>
#include <signal.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

#define WRAP(type, name, ...)            \
    type __real_pfa_##name(__VA_ARGS__); \
    type __wrap_pfa_##name(__VA_ARGS__); \
    type __wrap_pfa_##name(__VA_ARGS__)

static const char *planted = "";

__attribute__((constructor)) static void plant(void)
{
    const char *name = getenv("PFA_FAULT");
    planted = name ? name : "";
}

bool is_planted(const char *fault)
{
    return strcmp(planted, fault) == 0;
}

static bool one_in(unsigned period)
{
    static _Thread_local unsigned calls;
    return ++calls % period == 0;
}

void open_window(void)
{
    if (one_in(61))
        sched_yield();
}

static bool strikes(const char *fault)
{
    return is_planted(fault) && one_in(1000);
}

WRAP(bool, is_leaf, pfa_array array)
{
    return __real_pfa_is_leaf(array) || strikes("leaf-again");
}

WRAP(pfa_status, get, pfa_array array, size_t index, void *out)
{
    if (is_planted("version-before-value") && __real_pfa_is_leaf(array)) {
        size_t size = pfa_type_of(array)->size;
        open_window();
        pfa_load_element(out, PFA_SLOT(array, index, size), size);
        return PFA_OK;
    }
    if (strikes("crash"))
        raise(SIGSEGV);
    while (is_planted("hang"))
        pause();
    return strikes("refusal") ? PFA_ERANGE : __real_pfa_get(array, index, out);
}

WRAP(pfa_status, read, pfa_array array, size_t first, size_t count, void *out)
{
    pfa_status status = __real_pfa_read(array, first, count, out);
    if (count > 0 && strikes("torn-read"))
        ((unsigned char *)out)[count * pfa_type_of(array)->size - 1] ^= 1;
    return status;
}

struct relay {
    pfa_diff_fn *fn;
    void *context;
};

static bool relay_most(size_t index, const void *in_a, const void *in_b, void *context)
{
    const struct relay *relay = context;
    return strikes("short-diff") || relay->fn(index, in_a, in_b, relay->context);
}

WRAP(pfa_status, diff, pfa_array a, pfa_array b, pfa_diff_fn *fn, void *context)
{
    return __real_pfa_diff(a, b, relay_most, &(struct relay){fn, context});
}

WRAP(void, release, pfa_array array)
{
    if (!strikes("leak"))
        __real_pfa_release(array);
}

WRAP(pfa_status, pop, pfa_array *array, void *out)
{
    pfa_status status = __real_pfa_pop(array, out);
    const pfa_type *type = pfa_type_of(*array);
    if (type->release && strikes("unretained-pop"))
        type->release(out, type->context);
    return status;
}

WRAP(pfa_status, cell_store, pfa_cell *cell, pfa_array array)
{
    return strikes("lost-store") ? PFA_OK : __real_pfa_cell_store(cell, array);
}

WRAP(pfa_status, cell_modify, pfa_cell *cell, pfa_modify_fn *fn, void *context)
{
    if (!is_planted("modify-without-lock"))
        return __real_pfa_cell_modify(cell, fn, context);
    pfa_array array = pfa_cell_load(cell);
    pfa_status status = fn(&array, context);
    open_window();
    if (status == PFA_OK)
        status = pfa_cell_store(cell, array);
    pfa_release(array);
    return status;
}
