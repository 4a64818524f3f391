/* The searches on persistent arrays. */
#include "common/must.h"

PFA_DEFINE(ints, int32_t);

static inline ints checked(ints array)
{
    must(ints_error(array));
    return array;
}

static inline ints filled(int32_t length, int32_t fill)
{
    return checked(ints_new((size_t)length, fill));
}

static inline ints copied(int32_t length, const int32_t *items)
{
    return checked(ints_from((size_t)length, items));
}

static inline int32_t at(ints array, int32_t index)
{
    return ints_get(array, (uint32_t)index);
}

/* Consumes a version and returns the next. While nothing else holds the array this is one store.
 * Once a snapshot does, the same call logs what it overwrites, and the snapshot never changes. */
static inline ints with(ints array, int32_t index, int32_t value)
{
    must(ints_update(&array, (uint32_t)index, value));
    return array;
}

static inline ints snapshot(ints array)
{
    return ints_retain(array);
}

static inline void release(ints array)
{
    ints_release(array);
}

#define SEARCH search_persistent
#include "rounds.h"
