#include "watch/loan.h"

#include <stdlib.h>

#include "cost/mode.h"

#define BUCKETS 1021U

/* Constant once listed, and never freed. Its hooks read the original afresh, so it also serves any
 * later type of the same shape at the same address. */
struct stand_in {
    pfa_type type; /* whose context is this */
    const pfa_type *original;
    struct stand_in *next;
};

static struct stand_in *buckets[BUCKETS];

struct hooked {
    const void *element;
    size_t size; /* 0 outside any hook */
};

static THREAD_LOCAL struct hooked hooked;
static THREAD_LOCAL struct call cause;

bool pfa_loan_is_hooked(pfa_array array)
{
    return hooked.size > 0 && memmem(hooked.element, hooked.size, &array, sizeof array);
}

struct call pfa_loan_cause(void)
{
    return cause;
}

void pfa_loan_set_cause(struct call call)
{
    if (hooked.size == 0)
        cause = reported(call);
}

void pfa_loan_forget_hook(void)
{
    hooked.size = 0;
}

static const pfa_type *original_of(const void *stand_in)
{
    return ((const struct stand_in *)stand_in)->original;
}

static void run_hook(void (*hook)(const void *, void *), const pfa_type *type, const void *element)
{
    struct hooked outer = hooked;
    hooked = (struct hooked){element, type->size};
    hook(element, type->context);
    hooked = outer;
}

static void retain_for_array(const void *element, void *stand_in)
{
    run_hook(original_of(stand_in)->retain, original_of(stand_in), element);
}

static void release_for_array(const void *element, void *stand_in)
{
    run_hook(original_of(stand_in)->release, original_of(stand_in), element);
}

static bool forward_equal(const void *a, const void *b, void *stand_in)
{
    const pfa_type *type = original_of(stand_in);
    return type->equal && type->equal(a, b, type->context);
}

static bool is_stand_in(const pfa_type *type)
{
    return type->retain == retain_for_array;
}

static bool serves(const struct stand_in *stand_in, const pfa_type *type)
{
    return stand_in->original == type && stand_in->type.size == type->size &&
           stand_in->type.align == type->align && stand_in->type.allocator == type->allocator;
}

/* Two threads may each add one for the same type, which does no harm. NULL when out of memory. */
static const pfa_type *stand_in_for(const pfa_type *type)
{
    struct stand_in **bucket = &buckets[(uintptr_t)type % BUCKETS];
    /* [STAND_IN] Pairs with the CAS below, which publishes the fields. */
    for (struct stand_in *old = shared_load(bucket, ACQUIRE); old; old = old->next)
        if (serves(old, type))
            return &old->type;

    struct stand_in *added = malloc(sizeof *added);
    if (!added)
        return NULL;
    *added = (struct stand_in){*type, type, NULL};
    added->type.retain = retain_for_array;
    added->type.release = release_for_array;
    added->type.equal = forward_equal;
    added->type.context = added;
    while (!shared_cas(bucket, &added->next, added, RELEASE, RELAXED)) /* [STAND_IN] */
        continue;
    return &added->type;
}

bool pfa_loan_begin(pfa_array real, struct call call)
{
    struct store *store = store_of(real);
    if (!mode_is_on(MODE_CHECK) || !has_hooks(store->type) || is_stand_in(store->type))
        return true;
    const pfa_type *type = stand_in_for(store->type);
    if (!type)
        return false;
    store->type = type;
    for (size_t index = 0; index < pfa_length(real); index++)
        pfa_loan_take_over(type, slot_of(store, index), call);
    return true;
}

const pfa_type *pfa_loan_original(const pfa_type *type)
{
    return is_stand_in(type) ? original_of(type->context) : type;
}

/* The hooks' calls are the library's doing here, so they are reported as `call`. */
static void pass_handles(const pfa_type *from, const pfa_type *to, const void *element,
                         struct call call)
{
    struct call outer = swap_outer_call(reported(call));
    elements_retain(to, element, 1);
    elements_release(from, element, 1);
    swap_outer_call(outer);
}

void pfa_loan_hand_over(const pfa_type *type, const void *element, struct call call)
{
    if (is_stand_in(type))
        pass_handles(type, pfa_loan_original(type), element, call);
}

void pfa_loan_take_over(const pfa_type *type, const void *element, struct call call)
{
    if (is_stand_in(type))
        pass_handles(pfa_loan_original(type), type, element, call);
}
