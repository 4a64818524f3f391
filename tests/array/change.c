#include "change.h"

#include <string.h>

#include "support/test.h"

static size_t up_to(uint64_t *random, size_t most, size_t also)
{
    return random_below(random, (most < also ? most : also) + 1);
}

/* Half of all indices are one of two, so that some logs grow long. */
static size_t pick_index(uint64_t *random, size_t length)
{
    return random_below(random, length > 2 && random_below(random, 2) ? 2 : length);
}

static enum change_kind pick_kind(size_t length, bool plain, uint64_t *random)
{
    size_t kinds = !plain ? CHANGE_KINDS : random_below(random, 4) ? UPDATE + 1 : SCATTER + 1;
    enum change_kind kind = (enum change_kind)random_below(random, kinds);
    if (length == 0 && kind < RESIZE)
        return PUSH;
    return length == MAX_LENGTH && kind == PUSH ? POP : kind;
}

/* Every kind but SCATTER and SLICE is described as a splice. */
static void pick_range(struct change *change, size_t length, uint64_t *random)
{
    size_t most = random_below(random, 4) ? 4 : MAX_ITEMS;
    switch (change->kind) {
    case PUSH:
        change->first = length;
        change->count = 1;
        break;
    case POP:
        change->first = length - 1;
        change->removed = 1;
        break;
    case WRITE:
        change->first = random_below(random, length);
        change->count = change->removed = up_to(random, most, length - change->first);
        break;
    case SCATTER:
        change->count = up_to(random, most, MAX_ITEMS);
        break;
    case RESIZE:
    case CONCAT:
        change->removed =
            change->kind == RESIZE && random_below(random, 2) ? up_to(random, most, length) : 0;
        change->first = length - change->removed;
        change->count = change->removed ? 0 : up_to(random, most, MAX_LENGTH - length);
        break;
    case SPLICE:
    case SLICE:
        change->first = up_to(random, change->kind == SLICE ? most : length, length);
        change->removed = up_to(random, most, length - change->first);
        change->count = change->kind == SLICE ? 0 : up_to(random, most, MAX_LENGTH - length);
        break;
    case COMPACT:
        break;
    default:
        change->first = pick_index(random, length);
        change->count = change->removed = 1;
    }
}

struct change change_pick(const struct elements *elements, const struct version *version,
                          bool plain, uint64_t *random)
{
    struct change change = {.kind = pick_kind(version->length, plain, random)};
    pick_range(&change, version->length, random);
    for (size_t k = 0; k < change.count; k++) {
        change.indices[k] = change.kind == SCATTER ? pick_index(random, version->length) : 0;
        change.numbers[k] =
            k > 0 && change.kind == RESIZE ? change.numbers[0] : random_number(elements, random);
    }
    return change;
}

static void change_copy(const struct change *change, struct version *version)
{
    number *at = version->numbers + change->first;
    size_t after = version->length - change->first - change->removed;
    if (change->kind == SCATTER) {
        for (size_t k = 0; k < change->count; k++)
            version->numbers[change->indices[k]] = change->numbers[k];
    } else if (change->kind == SLICE) {
        memmove(version->numbers, at, after * sizeof *at);
        version->length = after;
    } else {
        memmove(at + change->count, at + change->removed, after * sizeof *at);
        memcpy(at, change->numbers, change->count * sizeof *at);
        version->length = change->first + change->count + after;
    }
}

static pfa_status replace(pfa_array *array, pfa_array next)
{
    if (pfa_error(next) == PFA_OK) {
        pfa_release(*array);
        *array = next;
    }
    return pfa_error(next);
}

struct swap {
    struct elements *elements;
    number expected, wanted;
};

static pfa_status swap_element(void *element, void *context)
{
    const struct swap *swap = context;
    if (element_number(swap->elements, element) != swap->expected)
        return PFA_ECANCELED;
    element_drop(swap->elements, swap->expected);
    element_make(swap->elements, swap->wanted, element);
    return PFA_OK;
}

static pfa_status pop(struct elements *elements, struct version *version)
{
    unsigned char element[MAX_ELEMENT_SIZE];
    number last = version->numbers[version->length - 1];
    pfa_status status = pfa_pop(&version->array, last % 2 ? element : NULL);
    if (status != PFA_OK || last % 2 == 0)
        return status;
    bool right = element_number(elements, element) == last;
    element_drop(elements, last);
    return right ? PFA_OK : PFA_ECANCELED;
}

static pfa_status concat(pfa_array *array, size_t count, const void *items)
{
    pfa_array more = pfa_from(pfa_type_of(*array), count, items);
    pfa_status status = replace(array, pfa_concat(*array, more));
    pfa_release(more);
    return status;
}

static pfa_status change_array(struct elements *elements, const struct change *change,
                               struct version *version, const void *items)
{
    pfa_array *array = &version->array;
    size_t first = change->first;
    switch (change->kind) {
    case SET:
        return replace(array, pfa_set(*array, first, items));
    case UPDATE:
        return pfa_update(array, first, items);
    case UPDATE_WITH:
        return pfa_update_with(
            array, first, swap_element,
            &(struct swap){elements, version->numbers[first], change->numbers[0]});
    case PUSH:
        return pfa_push(array, items);
    case POP:
        return pop(elements, version);
    case WRITE:
        return pfa_write(array, first, change->count, items);
    case SCATTER:
        return pfa_scatter(array, change->count, change->indices, items);
    case RESIZE:
        return pfa_resize(array, first + change->count, items);
    case SPLICE:
        return pfa_splice(array, first, change->removed, change->count, items);
    case SLICE:
        return replace(array, pfa_slice(*array, first, version->length - first - change->removed));
    case CONCAT:
        return concat(array, change->count, items);
    default:
        return pfa_compact(array);
    }
}

pfa_status change_make(struct elements *elements, const struct change *change,
                       struct version *version)
{
    unsigned char items[MAX_ITEMS * MAX_ELEMENT_SIZE];
    for (size_t k = 0; k < change->count; k++)
        element_make(elements, change->numbers[k], items + k * elements->type.size);
    pfa_status status = change_array(elements, change, version, items);
    for (size_t k = 0; k < change->count; k++)
        element_drop(elements, change->numbers[k]);
    if (status == PFA_OK)
        change_copy(change, version);
    return status;
}
