/* Memory: blocks, growing lists, text buffers and arenas. Running out of it ends the program. */
#ifndef SHEET_MEMORY_H
#define SHEET_MEMORY_H

#include <pfarray.h>
#include <stdarg.h>
#include <stdlib.h>

#define COUNT_OF(array) (sizeof(array) / sizeof((array)[0]))
#define PRINTF_LIKE(at) __attribute__((format(printf, at, (at) + 1)))
#define NEVER_NULL __attribute__((returns_nonnull))
#define MIN(a, b) ((a) < (b) ? (a) : (b))
#define MAX(a, b) ((a) > (b) ? (a) : (b))

enum exit_status { EXIT_FINE, EXIT_FINDINGS, EXIT_TROUBLE };

_Noreturn void out_of_memory(void);

/* The first zeroes what it returns. */
NEVER_NULL void *allocate(size_t count, size_t size);
NEVER_NULL void *reallocate(void *block, size_t count, size_t size);
NEVER_NULL char *duplicate(const char *text);

/* For calls of the library that can fail only for want of memory. */
void must(pfa_status status);
pfa_array must_have(pfa_array array);

/* ---- Lists ----
 * All zero is empty. The macros evaluate `list` more than once. */

#define LIST(T)                 \
    struct {                    \
        __typeof__(T) *items;   \
        size_t count, capacity; \
    }

NEVER_NULL void *list_enlarge(void *items, size_t *capacity, size_t wanted, size_t size);

#define LIST_RESERVE(list, wanted)                                                                \
    ((wanted) > (list).capacity                                                                   \
         ? (void)((list).items =                                                                  \
                      list_enlarge((list).items, &(list).capacity, wanted, sizeof *(list).items)) \
         : (void)0)

#define LIST_PUSH(list, ...)                                                           \
    (LIST_RESERVE(list, (list).count + 1), (list).items[(list).count] = (__VA_ARGS__), \
     (list).count++)

/* ---- Buffers ----
 * All zero is empty. */

struct buffer {
    char *bytes;
    size_t size, capacity;
};

void buffer_add(struct buffer *buffer, const char *bytes, size_t size);
void buffer_add_char(struct buffer *buffer, char byte);
void buffer_add_string(struct buffer *buffer, const char *string);
PRINTF_LIKE(2) void buffer_printf(struct buffer *buffer, const char *format, ...);

/* The bytes and a NUL after them, until the buffer next changes. */
NEVER_NULL char *buffer_string(struct buffer *buffer);

/* ---- Arenas ----
 * Memory that is freed like a stack. All zero is empty. A copy of the struct is a mark. */

struct arena {
    struct chunk *chunk;
    size_t used;  /* of the newest chunk */
    size_t total; /* handed out in all */
};

/* Aligned to 8, and not zeroed. */
NEVER_NULL void *arena_take(struct arena *arena, size_t size);
NEVER_NULL char *arena_string(struct arena *arena, const char *bytes, size_t size);

/* Frees all that was taken since `mark`. The all-zero mark frees everything. */
void arena_rewind(struct arena *arena, struct arena mark);

#endif
