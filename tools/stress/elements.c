/* The ledger's counts are relaxed, so that they lend the library no ordering that it lacks. */
#include "elements.h"

#include <stdatomic.h>
#include <stdlib.h>
#include <string.h>

#include "support.h"

#define POISON 0xDD

static struct {
    _Alignas(64) _Atomic int32_t blocks;
    _Atomic int32_t misuses;
    _Alignas(64) _Atomic int32_t *references; /* to the owned element of each value */
    uint32_t values;
} ledger;

static int32_t count(_Atomic int32_t *counter, int32_t change)
{
    return atomic_fetch_add_explicit(counter, change, memory_order_relaxed);
}

/* ---- Memory ---- */

static void *allocate_block(size_t size, size_t align, void *context)
{
    (void)context;
    const pfa_allocator *inner = pfa_default_allocator();
    void *block = inner->allocate(size, align, inner->context);
    if (!block)
        give_up("out of memory");
    count(&ledger.blocks, 1);
    return block;
}

/* The poison turns a read of freed storage into a wrong value. */
static void deallocate_block(void *block, size_t size, size_t align, void *context)
{
    (void)context;
    const pfa_allocator *inner = pfa_default_allocator();
    inner->deallocate(memset(block, POISON, size), size, align, inner->context);
    count(&ledger.blocks, -1);
}

static const pfa_allocator allocator = {.allocate = allocate_block, .deallocate = deallocate_block};

/* ---- Narrow and wide elements ---- */

/* NOLINTBEGIN(bugprone-macro-parentheses): the arguments are types. */

/* Defines the element `name`: `words` of the type `word`, each a different mix of one value. */
#define SPREAD(name, word, words)                                                     \
    typedef struct {                                                                  \
        word parts[words];                                                            \
    } name;                                                                           \
    static void name##_encode(uint32_t value, void *element)                          \
    {                                                                                 \
        name spread;                                                                  \
        for (uint64_t k = 0; k < (words); k++)                                        \
            spread.parts[k] = (word)(value * (k * 0x9E3779B97F4A7C16U + 1));          \
        memcpy(element, &spread, sizeof spread);                                      \
    }                                                                                 \
    static uint32_t name##_decode(const void *element)                                \
    {                                                                                 \
        name found, due;                                                              \
        memcpy(&found, element, sizeof found);                                        \
        uint32_t value = (uint32_t)found.parts[0];                                    \
        name##_encode(value, &due);                                                   \
        bool is_sound = value < VALUE_FREED && memcmp(&found, &due, sizeof due) == 0; \
        return is_sound ? value : VALUE_TORN;                                         \
    }

/* Defines `name##_access` over the typed array `name`. */
#define ACCESS(name)                                                                               \
    static name##_element name##_at(const void *value)                                             \
    {                                                                                              \
        name##_element element;                                                                    \
        memcpy(&element, value, sizeof element);                                                   \
        return element;                                                                            \
    }                                                                                              \
    static pfa_status name##_raw_get(pfa_array array, size_t index, void *out)                     \
    {                                                                                              \
        name##_element element = name##_get((name){array}, index);                                 \
        memcpy(out, &element, sizeof element);                                                     \
        return PFA_OK;                                                                             \
    }                                                                                              \
    static pfa_array name##_raw_set(pfa_array array, size_t index, const void *value)              \
    {                                                                                              \
        return name##_set((name){array}, index, name##_at(value)).raw;                             \
    }                                                                                              \
    static pfa_status name##_raw_update(pfa_array *array, size_t index, const void *value)         \
    {                                                                                              \
        return name##_update((name *)array, index, name##_at(value));                              \
    }                                                                                              \
    static pfa_status name##_raw_push(pfa_array *array, const void *value)                         \
    {                                                                                              \
        return name##_push((name *)array, name##_at(value));                                       \
    }                                                                                              \
    static pfa_status name##_raw_pop(pfa_array *array, void *out)                                  \
    {                                                                                              \
        return name##_pop((name *)array, out);                                                     \
    }                                                                                              \
    static const struct access name##_access = {name##_raw_get, name##_raw_set, name##_raw_update, \
                                                name##_raw_push, name##_raw_pop}

#define PLAIN(name, word, words)    \
    SPREAD(name, word, words)       \
    PFA_DEFINE(name##_array, name); \
    ACCESS(name##_array)

/* NOLINTEND(bugprone-macro-parentheses) */

PLAIN(bytes1, uint8_t, 1);
PLAIN(bytes4, uint32_t, 1);
PLAIN(bytes6, uint16_t, 3);
PLAIN(bytes24, uint64_t, 3);
PLAIN(bytes72, uint64_t, 9); /* too wide to be read inline */

_Static_assert(sizeof(bytes72) == MAX_ELEMENT && MAX_ELEMENT > PFA_HIT_MAX_SIZE, "");

/* ---- Owned elements ---- */

SPREAD(token, uint32_t, 2)

static uint32_t owned_decode(const void *element)
{
    uint32_t value = token_decode(element);
    if (value >= ledger.values)
        return VALUE_TORN;
    return atomic_load_explicit(&ledger.references[value], memory_order_relaxed) > 0 ? value
                                                                                     : VALUE_FREED;
}

static void owned_count(const void *element, int32_t change)
{
    uint32_t value = token_decode(element);
    if (value >= ledger.values || count(&ledger.references[value], change) <= 0)
        count(&ledger.misuses, 1);
}

static void owned_retain(const void *element, void *context)
{
    (void)context;
    owned_count(element, 1);
}

static void owned_release(const void *element, void *context)
{
    (void)context;
    owned_count(element, -1);
}

PFA_DEFINE_OWNED(owned_array, token, owned_retain, owned_release);
ACCESS(owned_array);

/* ---- All kinds ---- */

const struct access untyped_access = {pfa_get, pfa_set, pfa_update, pfa_push, pfa_pop};

#define KIND(label, family, mask, name)                                       \
    {                                                                         \
        label, family, mask, {.size = sizeof(name), .allocator = &allocator}, \
            &name##_array_access, name##_encode, name##_decode                \
    }

const struct kind kinds[KIND_COUNT] = {
    KIND("1-byte", NARROW, UINT8_MAX, bytes1),
    KIND("4-byte", NARROW, UINT32_MAX, bytes4),
    KIND("6-byte", WIDE, UINT16_MAX, bytes6),
    KIND("24-byte", WIDE, UINT32_MAX, bytes24),
    KIND("72-byte", WIDE, UINT32_MAX, bytes72),
    {"owned",
     OWNED,
     UINT32_MAX,
     {.size = sizeof(token),
      .retain = owned_retain,
      .release = owned_release,
      .allocator = &allocator},
     &owned_array_access,
     token_encode,
     owned_decode},
};

void element_make(const struct kind *kind, uint32_t value, void *element)
{
    kind->encode(value, element);
    if (kind->family == OWNED)
        count(&ledger.references[value], 1);
}

void element_drop(const struct kind *kind, const void *element)
{
    if (kind->family == OWNED)
        owned_release(element, NULL);
}

pfa_array elements_array(const struct kind *kind, uint32_t length)
{
    size_t size = kind->type.size;
    unsigned char *items = allocate(length, size);
    for (uint32_t index = 0; index < length; index++)
        element_make(kind, index % FIRST_VALUES, items + index * size);
    pfa_array array = pfa_from(&kind->type, length, items);
    for (uint32_t index = 0; index < length; index++)
        element_drop(kind, items + index * size);
    free(items);
    return array;
}

void ledger_open(uint32_t values)
{
    ledger.references = allocate(values, sizeof *ledger.references);
    ledger.values = values;
}

void ledger_close(void)
{
    free(ledger.references);
}

static uint32_t clear(_Atomic int32_t *counter)
{
    int32_t left = atomic_load_explicit(counter, memory_order_relaxed);
    atomic_store_explicit(counter, 0, memory_order_relaxed);
    return (uint32_t)abs(left);
}

void ledger_audit(const struct kind *kind, struct event *audit)
{
    audit->index = clear(&ledger.misuses);
    audit->count = clear(&ledger.blocks);
    audit->value = 0;
    if (kind->family == OWNED)
        for (uint32_t value = 0; value < ledger.values; value++)
            audit->value += clear(&ledger.references[value]);
}
