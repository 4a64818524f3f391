/* The vectorised loop that every contender adds up its elements with. */
#include <string.h>

#include "contender.h"

typedef uint32_t lanes __attribute__((vector_size(16)));
enum { LANES = sizeof(lanes) / sizeof(uint32_t) };

static lanes load(const int32_t *items)
{
    lanes loaded;
    memcpy(&loaded, items, sizeof loaded);
    return loaded;
}

uint32_t sum_items(const int32_t *items, size_t count)
{
    lanes a = {0}, b = {0}, c = {0}, d = {0};
    for (; count >= (size_t)4 * LANES; count -= 4 * LANES, items += 4 * LANES) {
        a += load(items);
        b += load(items + LANES);
        c += load(items + 2 * LANES);
        d += load(items + 3 * LANES);
    }
    a += b + c + d;
    uint32_t sum = a[0] + a[1] + a[2] + a[3];
    for (size_t i = 0; i < count; i++)
        sum += (uint32_t)items[i];
    return sum;
}
