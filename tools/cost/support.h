/* Giving up, and getting memory. */
#ifndef TOOLS_COST_SUPPORT_H
#define TOOLS_COST_SUPPORT_H

#include <stddef.h>

/* As env and timeout have them, so that they are unlikely to be the program's own. */
enum { EXIT_TROUBLE = 125, EXIT_CANNOT_RUN = 126, EXIT_NOT_FOUND = 127 };

/* Prints a line on standard error, and exits with EXIT_TROUBLE. */
_Noreturn __attribute__((format(printf, 1, 2))) void give_up(const char *format, ...);

/* Returns `memory`, or gives up if it is NULL. */
__attribute__((returns_nonnull)) void *needed(void *memory);

/* Returns an array that had `count` items and now has room for one more. */
__attribute__((returns_nonnull)) void *with_room(void *items, size_t count, size_t size);

#define APPEND(items, count, item)                              \
    do {                                                        \
        (items) = with_room((items), (count), sizeof *(items)); \
        (items)[(count)++] = (item);                            \
    } while (0)

/* Sorts the items, has `merge` fold each into the first that equals it, and returns how many are
 * left. */
size_t merge_equal(void *items, size_t count, size_t size,
                   int (*compare)(const void *, const void *),
                   void (*merge)(void *into, void *from));

#endif
