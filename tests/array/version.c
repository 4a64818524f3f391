#include "version.h"

#include <stdlib.h>
#include <string.h>

#include "support/test.h"

/* Exactly as large as asked, so that AddressSanitizer sees an overrun. */
static unsigned char *buffer_for(const struct elements *elements, size_t count)
{
    unsigned char *buffer = calloc(count ? count : 1, elements->type.size);
    if (!buffer)
        abort();
    return buffer;
}

struct version version_new(struct elements *elements, size_t length, uint64_t *random)
{
    struct version version = {.length = length};
    unsigned char *items = buffer_for(elements, length);
    for (size_t k = 0; k < length; k++) {
        version.numbers[k] = random_number(elements, random);
        element_make(elements, version.numbers[k], items + k * elements->type.size);
    }
    version.array = pfa_from(&elements->type, length, items);
    for (size_t k = 0; k < length; k++)
        element_drop(elements, version.numbers[k]);
    free(items);
    return version;
}

struct version version_retain(const struct version *version)
{
    struct version snapshot = *version;
    snapshot.array = pfa_retain(version->array);
    return snapshot;
}

const char *check_get(const struct elements *elements, const struct version *version, size_t index)
{
    unsigned char element[MAX_ELEMENT_SIZE];
    pfa_status status = pfa_get(version->array, index, element);
    if (index >= version->length)
        return status == PFA_ERANGE ? NULL : "a get past the end did not fail";
    if (status != PFA_OK || element_number(elements, element) != version->numbers[index])
        return "a get returned the wrong element";
    return NULL;
}

const char *check_read(const struct elements *elements, const struct version *version, size_t first,
                       size_t count)
{
    unsigned char *items = buffer_for(elements, count);
    bool right = pfa_read(version->array, first, count, items) == PFA_OK;
    for (size_t k = 0; right && k < count; k++)
        right = element_number(elements, items + k * elements->type.size) ==
                version->numbers[first + k];
    free(items);
    return right ? NULL : "a read returned the wrong elements";
}

const char *check_whole(const struct elements *elements, const struct version *version)
{
    if (pfa_length(version->array) != version->length)
        return "the length is wrong";
    return check_read(elements, version, 0, version->length);
}

struct block_check {
    const struct elements *elements;
    const struct version *version;
    size_t next;
};

static pfa_status on_block(const void *items, size_t first, size_t count, void *context)
{
    struct block_check *check = context;
    bool right = first == check->next && count > 0;
    for (size_t k = 0; right && k < count; k++)
        right =
            element_number(check->elements, (const char *)items + k * check->elements->type.size) ==
            check->version->numbers[first + k];
    check->next += count;
    return right ? PFA_OK : PFA_ECANCELED;
}

const char *check_read_with(const struct elements *elements, struct version *version, size_t first)
{
    struct block_check check = {elements, version, first};
    pfa_status status =
        pfa_read_with(&version->array, first, version->length - first, on_block, &check);
    return status == PFA_OK && check.next == version->length ? NULL : "pfa_read_with is wrong";
}

struct diff_check {
    const struct elements *elements;
    const struct version *a, *b;
    size_t next; /* the first index not yet accounted for */
    bool wrong;
};

static long number_at(const struct version *version, size_t index)
{
    return index < version->length ? version->numbers[index] : -2;
}

static size_t next_difference(const struct diff_check *check)
{
    size_t index = check->next;
    while (index < MAX_LENGTH && number_at(check->a, index) == number_at(check->b, index))
        index++;
    return index;
}

static bool on_difference(size_t index, const void *in_a, const void *in_b, void *context)
{
    struct diff_check *check = context;
    check->wrong |= index != next_difference(check);
    check->wrong |=
        (in_a ? element_number(check->elements, in_a) : -2) != number_at(check->a, index);
    check->wrong |=
        (in_b ? element_number(check->elements, in_b) : -2) != number_at(check->b, index);
    check->next = index + 1;
    return true;
}

const char *check_diff(const struct elements *elements, const struct version *a,
                       const struct version *b)
{
    struct diff_check check = {elements, a, b, 0, false};
    bool expect_equal = next_difference(&check) == MAX_LENGTH;
    bool equal = !expect_equal;
    if (pfa_equal(a->array, b->array, &equal) != PFA_OK || equal != expect_equal)
        return "pfa_equal is wrong";
    if (pfa_diff(a->array, b->array, on_difference, &check) != PFA_OK || check.wrong)
        return "a diff reported the wrong difference";
    return next_difference(&check) == MAX_LENGTH ? NULL : "a diff missed a difference";
}

struct trace_check {
    const struct elements *elements;
    size_t visits;
    bool wrong;
    bool seen[NUMBERS];
};

static void on_visit(void *element, void *context)
{
    struct trace_check *check = context;
    long which = element_number(check->elements, element);
    check->visits++;
    check->wrong |= which < 0;
    if (which >= 0)
        check->seen[which] = true;
}

const char *check_trace(const struct elements *elements, const struct version *version,
                        uint64_t epoch)
{
    struct trace_check check = {.elements = elements};
    if (pfa_trace(version->array, epoch, on_visit, &check) != PFA_OK || check.wrong)
        return "a trace visited something that is not an element";
    for (size_t k = 0; k < version->length; k++)
        if (!check.seen[version->numbers[k]])
            return "a trace missed an element";
    check.visits = 0;
    if (pfa_trace(version->array, epoch, on_visit, &check) != PFA_OK || check.visits != 0)
        return "a store was traced twice in one epoch";
    return NULL;
}
