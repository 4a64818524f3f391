/* Moving elements, and running their hooks. */
#ifndef PFA_STORE_ELEMENT_H
#define PFA_STORE_ELEMENT_H

#include <pfarray.h>
#include <string.h>

#include "base/atomic.h"
#include "base/compiler.h"

/* Evaluates `call`, which uses `size`, in a copy for each of the commonest sizes. */
#define WITH_CONSTANT_SIZE(size, call) \
    (likely((size) == 4) ? call(4)     \
     : (size) == 8       ? call(8)     \
     : (size) == 1       ? call(1)     \
     : (size) == 2       ? call(2)     \
                         : call(size))

/* Overwrites an element that readers may be loading, in the words that pfa_load_element uses.
 * [VALUE] Pairs with the acquire there, so whoever sees any word also sees all that came before. */
static ALWAYS_INLINE void element_store(void *slot, const void *value, size_t size)
{
#define STORE_WORDS(type)                                                          \
    for (size_t at = 0; at < size; at += sizeof(type)) {                           \
        typedef __typeof__(type) __attribute__((may_alias)) word;                  \
        type bits;                                                                 \
        memcpy(&bits, (const unsigned char *)value + at, sizeof bits);             \
        shared_store((word *)(void *)((unsigned char *)slot + at), bits, RELEASE); \
    }
    if (size % 8 == 0) {
        STORE_WORDS(uint64_t)
    } else if (size % 4 == 0) {
        STORE_WORDS(uint32_t)
    } else if (size % 2 == 0) {
        STORE_WORDS(uint16_t)
    } else {
        STORE_WORDS(uint8_t)
    }
#undef STORE_WORDS
}

static inline bool has_hooks(const pfa_type *type)
{
    return type->retain != NULL;
}

static inline void elements_retain(const pfa_type *type, const void *items, size_t count)
{
    if (has_hooks(type))
        for (size_t k = 0; k < count; k++)
            type->retain((const unsigned char *)items + k * type->size, type->context);
}

static inline void elements_release(const pfa_type *type, const void *items, size_t count)
{
    if (has_hooks(type))
        for (size_t k = 0; k < count; k++)
            type->release((const unsigned char *)items + k * type->size, type->context);
}

/* Writes `count` copies of `*item`, or of zero bytes if that is NULL. Runs no hook. */
static inline void elements_fill(unsigned char *out, const void *item, size_t count, size_t size)
{
    size_t total = count * size;
    if (!item || total == 0) {
        memset(out, 0, total);
        return;
    }
    memcpy(out, item, size);
    /* Copy from the start in blocks that double, for as long as they stay in the cache. */
    for (size_t done = size, block = size; done < total;) {
        size_t step = min_size(block, total - done);
        memcpy(out + done, out, step);
        done += step;
        if (done <= 16384)
            block = done;
    }
}

#endif
