/* The bounds on steps depend on the length alone, and never on what other threads do. They are
 * well above the most that any schedule has needed, so that tuning the store leaves them true. */
#include "scenarios/versions.h"

#include "base/atomic.h"

struct box {
    uint32_t owners, value;
};

union element {
    uint32_t narrow;
    uint64_t wide[2];
    struct box *box;
};

/* Space for a whole array of any kind, packed. */
struct items {
    _Alignas(union element) unsigned char bytes[MAX_ELEMENTS * sizeof(union element)];
};

/* ---- Elements ---- */

static void box_retain(const void *element, void *context)
{
    (void)context;
    struct box *box = *(struct box *const *)element;
    shared_fetch_add(&box->owners, 1, RELAXED);
}

static void box_release(const void *element, void *context)
{
    (void)context;
    struct box *box = *(struct box *const *)element;
    if (shared_fetch_sub(&box->owners, 1, ACQ_REL) == 1)
        free(box);
}

static const pfa_type types[ELEMENT_KINDS] = {
    [NARROW] = {.size = sizeof(uint32_t)},
    [WIDE] = {.size = 2 * sizeof(uint64_t)},
    [OWNED] = {.size = sizeof(struct box *), .retain = box_retain, .release = box_release},
};

static void *item_at(struct items *items, enum elements elements, unsigned index)
{
    return items->bytes + index * types[elements].size;
}

static uint8_t make_element(enum elements elements, void *out)
{
    uint8_t value = (uint8_t)explore_serial();
    union element element = {.wide = {value, value}};
    if (elements == OWNED) {
        element.box = malloc(sizeof *element.box);
        *element.box = (struct box){.owners = 1, .value = value};
    }
    memcpy(out, &element, types[elements].size);
    return value;
}

static void make_items(struct version *version, unsigned first, unsigned count, struct items *items)
{
    for (unsigned k = 0; k < count; k++)
        version->values[first + k] =
            make_element(version->elements, item_at(items, version->elements, k));
}

static void drop_items(enum elements elements, unsigned count, struct items *items)
{
    for (unsigned k = 0; elements == OWNED && k < count; k++)
        box_release(item_at(items, elements, k), NULL);
}

static void check_element(const struct version *version, size_t index, const void *item)
{
    union element element = {0};
    memcpy(&element, item, types[version->elements].size);
    if (version->elements == WIDE && element.wide[0] != element.wide[1])
        explore_fail("wrong value: element %zu is torn", index);
    uint64_t value = version->elements == OWNED ? element.box->value : element.wide[0];
    if (value != version->values[index])
        explore_fail("wrong value: element %zu of version %u reads %#lx, not %#x", index,
                     (uint32_t)version->array.private_word, value, version->values[index]);
}

/* ---- Bounds ---- */

static bool is_long(const struct version *version)
{
    return version->length > 8;
}

#define COUNT(name, version, for_short, for_long)                              \
    explore_count_steps(is_long(version) ? name ", n <= 32" : name ", n <= 8", \
                        is_long(version) ? (for_long) : (for_short))

static void count_write(const struct version *version)
{
    COUNT("write", version, 600, 2000);
}

/* ---- Handles ---- */

struct version version_new(enum elements elements, unsigned length)
{
    struct version version = {.elements = elements, .length = length};
    struct items items;
    REQUIRE(length > 0);
    make_items(&version, 0, length, &items);
    version.array = pfa_from(&types[elements], length, items.bytes);
    drop_items(elements, length, &items);
    return version;
}

struct version version_retain(const struct version *version)
{
    struct version snapshot = *version;
    explore_count_steps("retain", 10);
    snapshot.array = pfa_retain(version->array);
    explore_stop_counting();
    return snapshot;
}

struct version version_copy(const struct version *version)
{
    struct version copy = *version;
    COUNT("copy", version, 600, 2000);
    copy.array = pfa_copy(version->array);
    explore_stop_counting();
    REQUIRE(pfa_is_leaf(copy.array) && !version_shares_storage(&copy, version));
    return copy;
}

void version_release(struct version *version)
{
    COUNT("release", version, 80, 200);
    pfa_release(version->array);
    explore_stop_counting();
    version->array = (pfa_array){0};
}

void version_finish(struct version *version)
{
    version_read(version, 0, version->length);
    version_release(version);
}

bool version_shares_storage(const struct version *a, const struct version *b)
{
    return a->array.private_values == b->array.private_values;
}

/* ---- Writes ---- */

static void finish_write(const struct version *version, pfa_status status, unsigned count,
                         struct items *items)
{
    explore_stop_counting();
    REQUIRE(status == PFA_OK && pfa_length(version->array) == version->length);
    REQUIRE(pfa_is_leaf(version->array));
    drop_items(version->elements, count, items);
}

struct version version_set(const struct version *version, unsigned index)
{
    struct version next = *version;
    struct items items;
    make_items(&next, index, 1, &items);
    count_write(version);
    next.array = pfa_set(version->array, index, items.bytes);
    finish_write(&next, pfa_error(next.array), 1, &items);
    REQUIRE(!pfa_is_leaf(version->array));
    return next;
}

void version_update(struct version *version, unsigned index)
{
    struct items items;
    make_items(version, index, 1, &items);
    count_write(version);
    finish_write(version, pfa_update(&version->array, index, items.bytes), 1, &items);
}

struct replacement {
    struct version *version;
    unsigned index;
};

static pfa_status replace_element(void *element, void *context)
{
    const struct replacement *replacement = context;
    struct version *version = replacement->version;
    check_element(version, replacement->index, element);
    if (version->elements == OWNED)
        box_release(element, NULL);
    version->values[replacement->index] = make_element(version->elements, element);
    return PFA_OK;
}

void version_update_with(struct version *version, unsigned index)
{
    struct replacement replacement = {version, index};
    count_write(version);
    pfa_status status = pfa_update_with(&version->array, index, replace_element, &replacement);
    finish_write(version, status, 0, NULL);
}

void version_write(struct version *version, unsigned first, unsigned count)
{
    struct items items;
    make_items(version, first, count, &items);
    count_write(version);
    finish_write(version, pfa_write(&version->array, first, count, items.bytes), count, &items);
}

void version_scatter(struct version *version, unsigned first, unsigned second)
{
    struct items items;
    size_t indices[] = {first, second};
    for (unsigned k = 0; k < 2; k++)
        version->values[indices[k]] =
            make_element(version->elements, item_at(&items, version->elements, k));
    count_write(version);
    finish_write(version, pfa_scatter(&version->array, 2, indices, items.bytes), 2, &items);
}

void version_replace_first(struct version *version)
{
    struct items items;
    make_items(version, 0, 1, &items);
    count_write(version);
    finish_write(version, pfa_splice(&version->array, 0, 1, 1, items.bytes), 1, &items);
}

void version_push(struct version *version)
{
    struct items items;
    make_items(version, version->length++, 1, &items);
    count_write(version);
    finish_write(version, pfa_push(&version->array, items.bytes), 1, &items);
}

void version_pop(struct version *version)
{
    struct items items;
    count_write(version);
    pfa_status status = pfa_pop(&version->array, items.bytes);
    check_element(version, --version->length, items.bytes);
    finish_write(version, status, 1, &items);
}

/* ---- Reads ---- */

void version_get(const struct version *version, unsigned index)
{
    union element element;
    COUNT("get", version, 150, 200);
    pfa_status status = pfa_get(version->array, index, &element);
    explore_stop_counting();
    REQUIRE(status == PFA_OK);
    check_element(version, index, &element);
}

void version_read(const struct version *version, unsigned first, unsigned count)
{
    struct items items;
    COUNT("read", version, 500, 2000);
    pfa_status status = pfa_read(version->array, first, count, items.bytes);
    explore_stop_counting();
    REQUIRE(status == PFA_OK);
    for (unsigned k = 0; k < count; k++)
        check_element(version, first + k, item_at(&items, version->elements, k));
}

static pfa_status check_items(const void *items, size_t first, size_t count, void *context)
{
    const struct version *version = context;
    for (size_t k = 0; k < count; k++)
        check_element(version, first + k,
                      (const unsigned char *)items + k * types[version->elements].size);
    return PFA_OK;
}

void version_read_with(struct version *version)
{
    COUNT("read_with", version, 500, 4000);
    pfa_status status = pfa_read_with(&version->array, 0, version->length, check_items, version);
    explore_stop_counting();
    REQUIRE(status == PFA_OK);
}

struct comparison {
    const struct version *a, *b;
    size_t next; /* every index below this has been accounted for */
};

static void check_same_until(struct comparison *comparison, size_t end)
{
    const struct version *a = comparison->a, *b = comparison->b;
    for (size_t index = comparison->next; index < end; index++)
        if (index >= a->length || index >= b->length || a->values[index] != b->values[index])
            explore_fail("wrong value: a diff leaves out index %zu", index);
    comparison->next = end + 1;
}

static bool check_difference(size_t index, const void *in_a, const void *in_b, void *context)
{
    struct comparison *comparison = context;
    REQUIRE(index >= comparison->next);
    REQUIRE(!in_a == (index >= comparison->a->length) && !in_b == (index >= comparison->b->length));
    check_same_until(comparison, index);
    if (in_a)
        check_element(comparison->a, index, in_a);
    if (in_b)
        check_element(comparison->b, index, in_b);
    return true;
}

void version_diff(const struct version *a, const struct version *b)
{
    struct comparison comparison = {a, b, 0};
    COUNT("diff", a, 1500, 4000);
    pfa_status status = pfa_diff(a->array, b->array, check_difference, &comparison);
    explore_stop_counting();
    REQUIRE(status == PFA_OK);
    check_same_until(&comparison, max_size(a->length, b->length));
}
