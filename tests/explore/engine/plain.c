/* Plain accesses. -fsanitize=thread compiles each into a call, and these stand in for the
 * sanitizer's runtime. They are checked, but no thread switches at one: in a run that is free of
 * data races, that could change nothing. */
#include <string.h>

#include "engine/shadow.h"

#define CALLER __builtin_return_address(0)

#define ENTRY(name, parameters, body) \
    void __tsan_##name parameters;    \
    void __tsan_##name parameters     \
    {                                 \
        body;                         \
    }

#define ACCESS(name, size, kind) \
    ENTRY(name##size, (const void *place), shadow_access_range(place, size, kind, CALLER))

#define ACCESSES(size)                       \
    ACCESS(read, size, PLAIN_READ)           \
    ACCESS(write, size, PLAIN_WRITE)         \
    ACCESS(unaligned_read, size, PLAIN_READ) \
    ACCESS(unaligned_write, size, PLAIN_WRITE)

ACCESSES(1)
ACCESSES(2)
ACCESSES(4)
ACCESSES(8)
ACCESSES(16)
ENTRY(read_range, (const void *at, size_t size), shadow_access_range(at, size, PLAIN_READ, CALLER))
ENTRY(write_range, (const void *at, size_t size),
      shadow_access_range(at, size, PLAIN_WRITE, CALLER))
ENTRY(init, (void), )
ENTRY(func_entry, (const void *caller), (void)caller)
ENTRY(func_exit, (void), )

/* The functions of src/store/race.h read blocks that a writer may be storing to. They are taken to
 * make relaxed loads of four bytes at most, so wider words can tear. */
static bool races_on_purpose(const struct explore_site *site)
{
    return site->function[0] == 'r' && strncmp(site->function, "racy_", 5) == 0;
}

static void copy_racily(unsigned char *to, const unsigned char *from, size_t size,
                        const struct explore_site *site)
{
    size_t unit = ((uintptr_t)from | size) % 4 == 0 ? 4 : 1;
    for (size_t at = 0; at < size; at += unit) {
        uint64_t value = explore_load(from + at, unit, __ATOMIC_RELAXED, site);
        memcpy(to + at, &value, unit);
    }
}

void *explore_copy(void *to, const void *from, size_t size, const struct explore_site *site)
{
    shadow_access_range(to, size, PLAIN_WRITE, CALLER);
    if (races_on_purpose(site)) {
        copy_racily(to, from, size, site);
        return to;
    }
    shadow_access_range(from, size, PLAIN_READ, CALLER);
    return memmove(to, from, size);
}

void *explore_fill(void *to, int byte, size_t size)
{
    shadow_access_range(to, size, PLAIN_WRITE, CALLER);
    return memset(to, byte, size);
}

int explore_compare(const void *a, const void *b, size_t size)
{
    shadow_access_range(a, size, PLAIN_READ, CALLER);
    shadow_access_range(b, size, PLAIN_READ, CALLER);
    return memcmp(a, b, size);
}

/* clang calls these where it copies or clears a struct. */
void *__tsan_memset(void *to, int byte, size_t size) __attribute__((alias("explore_fill")));
void *__tsan_memmove(void *to, const void *from, size_t size) __attribute__((alias("copy")));
void *__tsan_memcpy(void *to, const void *from, size_t size) __attribute__((alias("copy")));

static __attribute__((used)) void *copy(void *to, const void *from, size_t size)
{
    shadow_access_range(to, size, PLAIN_WRITE, CALLER);
    shadow_access_range(from, size, PLAIN_READ, CALLER);
    return memmove(to, from, size);
}
