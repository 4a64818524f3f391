/* The code that PFA_DEFINE compiles into its users' programs. Do not call it directly.
 *
 * Whatever is here is frozen into binaries, so it is kept to the cases that need no library at all.
 * Each pfa_hit_ function either does a whole operation or does nothing and returns false, and then
 * the matching pfa_miss_ function does all of it. */
#ifndef PFARRAY_INLINE_H
#define PFARRAY_INLINE_H

#include "array.h"

#ifdef __cplusplus
extern "C" {
#endif

/* What lies just before element 0. */
typedef struct pfa_front {
    /* Equals a handle's version for as long as the elements are that version's. */
    uint32_t head;
    /* Zero, unless the storage has one handle and no hooks. Then that handle may write in place,
     * and this is the length that it may grow to. */
    uint32_t room;
} pfa_front;

#define PFA_TYPED static inline __attribute__((always_inline, unused))

/* A plain __builtin_expect means nine times in ten, for which compilers still spill registers in a
 * caller's loop, to make the miss cheaper. */
#if __GNUC__ >= 9 || __clang_major__ >= 11
#define PFA_RARELY(condition) __builtin_expect_with_probability(!!(condition), 0, 0.999)
#else
#define PFA_RARELY(condition) __builtin_expect(!!(condition), 0)
#endif

#define PFA_FRONT(array) ((const pfa_front *)(array).private_values - 1)
#define PFA_SLOT(array, index, size) ((unsigned char *)(array).private_values + (index) * (size))

/* Larger elements are never read inline. */
#define PFA_HIT_MAX_SIZE 64

/* A pop that leaves less than an eighth of the room in use, less this, frees the rest. */
#define PFA_SHRINK_SLACK 512

/* Panics if there is no such element. */
PFA_API void pfa_miss_get(pfa_array array, size_t index, void *out);

/* Each of these consumes `array` and returns its successor, or else returns a failed handle. */
PFA_API PFA_NODISCARD pfa_array pfa_miss_update(pfa_array array, size_t index, const void *value);
PFA_API PFA_NODISCARD pfa_array pfa_miss_pop(pfa_array array, void *out);
/* `type` is for the all-zero handle to take. */
PFA_API PFA_NODISCARD pfa_array pfa_miss_push(pfa_array array, const pfa_type *type,
                                              const void *value);

/* Copies an element that a writer may be overwriting, in the widest words that divide its size.
 * [VALUE] Pairs with the release in element_store: whoever sees any word of a newer value then sees
 * a newer head too, and so knows to discard what it read. */
PFA_TYPED void pfa_load_element(void *out, const void *slot, size_t size)
{
#define PFA_LOAD_WORDS(type)                                                 \
    for (size_t at = 0; at < size; at += sizeof(type)) {                     \
        typedef __typeof__(type) __attribute__((may_alias)) word;            \
        const void *from = (const unsigned char *)slot + at;                 \
        type loaded = __atomic_load_n((const word *)from, __ATOMIC_ACQUIRE); \
        __builtin_memcpy((unsigned char *)out + at, &loaded, sizeof loaded); \
    }
    if (__builtin_constant_p(size) && size % 8 == 0) {
        /* Otherwise gcc leaves three words or more as a loop, and the element in memory. */
#pragma GCC unroll 8
        PFA_LOAD_WORDS(uint64_t)
    } else if (__builtin_constant_p(size) && size % 4 == 0) {
#pragma GCC unroll 8
        PFA_LOAD_WORDS(uint32_t)
    } else if (size % 8 == 0) {
        PFA_LOAD_WORDS(uint64_t)
    } else if (size % 4 == 0) {
        PFA_LOAD_WORDS(uint32_t)
    } else if (size % 2 == 0) {
        PFA_LOAD_WORDS(uint16_t)
    } else {
        PFA_LOAD_WORDS(uint8_t)
    }
#undef PFA_LOAD_WORDS
}

/* A relaxed load of the head, compared with the version. Compilers keep an atomic load apart from
 * the comparison, where x86 can do both and branch in one step: a tenth of the time of a get. */
PFA_TYPED bool pfa_hit_leaf(pfa_array array)
{
    uint32_t version = (uint32_t)array.private_word;
#if defined(__x86_64__) && defined(__GCC_ASM_FLAG_OUTPUTS__) && !defined(PFA_RACE_FREE)
    bool same = false;
    __asm__ volatile("cmp{l %2, %1| %1, %2}"
                     : "=@ccz"(same)
                     : "m"(PFA_FRONT(array)->head), "r"(version));
    return same;
#else
    return __atomic_load_n(&PFA_FRONT(array)->head, __ATOMIC_RELAXED) == version;
#endif
}

/* May leave anything in `out` when it returns false. */
PFA_TYPED bool pfa_hit_get(pfa_array array, size_t index, void *out, size_t size)
{
    if (size > PFA_HIT_MAX_SIZE || PFA_RARELY(index >= pfa_length(array)))
        return false;
    pfa_load_element(out, PFA_SLOT(array, index, size), size);
    return !PFA_RARELY(!pfa_hit_leaf(array));
}

/* Relaxed, because the room changes only through this handle, and a borrower must have given the
 * handle back before its owner may write. */
PFA_TYPED size_t pfa_hit_room(pfa_array array)
{
    return __atomic_load_n(&PFA_FRONT(array)->room, __ATOMIC_RELAXED);
}

PFA_TYPED bool pfa_hit_update(pfa_array array, size_t index, const void *value, size_t size)
{
    if (PFA_RARELY(index >= pfa_length(array)) || PFA_RARELY(pfa_hit_room(array) == 0))
        return false;
    __builtin_memcpy(PFA_SLOT(array, index, size), value, size);
    return true;
}

PFA_TYPED bool pfa_hit_push(pfa_array *array, const void *value, size_t size)
{
    size_t length = pfa_length(*array);
    if (PFA_RARELY(!array->private_values) || PFA_RARELY(length >= pfa_hit_room(*array)))
        return false;
    __builtin_memcpy(PFA_SLOT(*array, length, size), value, size);
    array->private_word += (uint64_t)1 << 32;
    return true;
}

PFA_TYPED bool pfa_hit_pop(pfa_array *array, void *out, size_t size)
{
    size_t length = pfa_length(*array);
    /* No room at all wraps round, and misses too. */
    if (PFA_RARELY(length == 0) ||
        PFA_RARELY((pfa_hit_room(*array) - 1) / 8 >= length + PFA_SHRINK_SLACK))
        return false;
    if (out)
        __builtin_memcpy(out, PFA_SLOT(*array, length - 1, size), size);
    array->private_word -= (uint64_t)1 << 32;
    return true;
}

/* Takes the result of a pfa_miss_ function into `*array`, unless it failed. */
PFA_TYPED PFA_NODISCARD pfa_status pfa_miss_finish(pfa_array *array, pfa_array next)
{
    if (__builtin_expect(next.private_values != NULL, 1)) {
        *array = next;
        return PFA_OK;
    }
    if (pfa_error(next) == PFA_OK) /* A successor always has a store. */
        __builtin_unreachable();
    return pfa_error(next);
}

#ifdef __cplusplus
}
#endif

#endif
