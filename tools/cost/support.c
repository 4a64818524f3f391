#include "support.h"

#include <stdarg.h>
#include <stdbool.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

void give_up(const char *format, ...)
{
    va_list arguments;
    va_start(arguments, format);
    fputs("pfa-cost: ", stderr);
    vfprintf(stderr, format, arguments);
    fputc('\n', stderr);
    va_end(arguments);
    exit(EXIT_TROUBLE);
}

void *needed(void *memory)
{
    if (!memory)
        give_up("out of memory");
    return memory;
}

/* The capacity is the least power of two that holds the items. */
void *with_room(void *items, size_t count, size_t size)
{
    bool is_full = (count & (count - 1)) == 0;
    return needed(is_full ? reallocarray(items, count ? 2 * count : 1, size) : items);
}

size_t merge_equal(void *items, size_t count, size_t size,
                   int (*compare)(const void *, const void *),
                   void (*merge)(void *into, void *from))
{
    if (count == 0)
        return 0;
    qsort(items, count, size, compare);
    char *first = items, *last = first;
    for (char *item = first + size; item < first + count * size; item += size) {
        if (compare(last, item) == 0)
            merge(last, item);
        else
            memmove(last += size, item, size);
    }
    return (size_t)(last - first) / size + 1;
}
