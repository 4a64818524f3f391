/* The same searches on unchecked C arrays, where a snapshot has to be a copy. */
#include "common/plain.h"

typedef struct {
    int32_t *items;
    size_t length;
} ints;

static inline ints filled(int32_t length, int32_t fill)
{
    return (ints){plain_new((size_t)length, fill), (size_t)length};
}

static inline ints copied(int32_t length, const int32_t *items)
{
    return (ints){plain_from((size_t)length, items), (size_t)length};
}

static inline int32_t at(ints array, int32_t index)
{
    return array.items[index];
}

static inline ints with(ints array, int32_t index, int32_t value)
{
    array.items[index] = value;
    return array;
}

static inline ints snapshot(ints array)
{
    return copied((int32_t)array.length, array.items);
}

static inline void release(ints array)
{
    plain_free(array.items, array.length);
}

#define SEARCH search_plain
#include "rounds.h"
