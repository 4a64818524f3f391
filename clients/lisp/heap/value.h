/* A Lisp value is one word, and its low three bits say what it is.
 *
 *     ..1  a 63-bit integer
 *     010  a pair: two words with no header
 *     110  a box: the place of a variable that closures share. Programs never see one.
 *     100  any other object, which begins with a header
 *     000  nil, t and the evaluator's markers. Zeroed memory is therefore full of nil.
 *
 * Nothing moves, so a C pointer to an object is good for as long as the object is reachable. */
#ifndef LISP_VALUE_H
#define LISP_VALUE_H

#include <pfarray.h>
#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

#define ALWAYS_INLINE inline __attribute__((always_inline))
#define NOINLINE __attribute__((noinline))
#define UNUSED __attribute__((unused))
#define likely(condition) __builtin_expect(!!(condition), 1)
#define unlikely(condition) __builtin_expect(!!(condition), 0)
#define COUNT_OF(array) (sizeof(array) / sizeof *(array))

/* [PUBLISH] For fields that threads share without a lock. Each store pairs with the loads of the
 * same field, so whoever finds an object there also sees what its maker put in it. */
#define load_shared(field) __atomic_load_n(field, __ATOMIC_ACQUIRE)
#define store_shared(field, new) __atomic_store_n(field, new, __ATOMIC_RELEASE)
#define replace_shared(field, expected, new) \
    __atomic_compare_exchange_n(field, expected, new, false, __ATOMIC_ACQ_REL, __ATOMIC_ACQUIRE)
#define add_shared(field, amount) __atomic_add_fetch(field, amount, __ATOMIC_ACQ_REL)
#define set_shared_bits(field, bits) ((void)__atomic_fetch_or(field, bits, __ATOMIC_ACQ_REL))
#define clear_shared_bits(field, bits) \
    ((void)__atomic_fetch_and(field, ~(unsigned)(bits), __ATOMIC_ACQ_REL))

typedef uintptr_t value;

enum { TAG_MASK = 7, TAG_PAIR = 2, TAG_OBJECT = 4, TAG_BOX = 6 };

#define NIL ((value)0)
#define T ((value)8)
#define UNBOUND ((value)16)

/* Returned in place of a value. The first asks for the call at thread.tail_call, and the second for
 * statement thread.jump of the enclosing prog. */
#define TAIL_CALL ((value)24)
#define JUMP ((value)32)

#define FIXNUM_MAX (INT64_MAX / 2)
#define FIXNUM_MIN (INT64_MIN / 2)

/* The most elements in a vector or an array, and bytes in a string. */
#define MAX_LENGTH ((size_t)1 << 30)

enum type {
    SYMBOL,
    STRING,
    FLOAT,
    BIGNUM,
    VECTOR,
    BUILTIN,
    CLOSURE,
    LAMBDA,
    /* These own something outside the heap. */
    ARRAY,
    CODE,
    PORT,
    MUTEX,
    CONDVAR,
    FUTURE,
    POOL
};

/* All of an object's values come straight after its header, so one loop traces any type. */
struct header {
    uint32_t type;
    uint32_t references;
};

struct pair {
    value car, cdr;
};

static ALWAYS_INLINE value truth(bool condition)
{
    return condition ? T : NIL;
}

static ALWAYS_INLINE bool is_fixnum(value item)
{
    return item & 1;
}

static ALWAYS_INLINE value fixnum(int64_t number)
{
    return (value)number << 1 | 1;
}

static ALWAYS_INLINE int64_t fixnum_of(value item)
{
    return (int64_t)item >> 1;
}

static ALWAYS_INLINE bool is_pair(value item)
{
    return (item & TAG_MASK) == TAG_PAIR;
}

static ALWAYS_INLINE struct pair *pair_of(value item)
{
    return (struct pair *)(item - TAG_PAIR);
}

static ALWAYS_INLINE value car(value item)
{
    return pair_of(item)->car;
}

static ALWAYS_INLINE value cdr(value item)
{
    return pair_of(item)->cdr;
}

static ALWAYS_INLINE bool is_box(value item)
{
    return (item & TAG_MASK) == TAG_BOX;
}

static ALWAYS_INLINE value *box_of(value item)
{
    return (value *)(item - TAG_BOX);
}

static ALWAYS_INLINE bool is_object(value item)
{
    return (item & TAG_MASK) == TAG_OBJECT;
}

static ALWAYS_INLINE void *object_of(value item)
{
    return (void *)(item - TAG_OBJECT);
}

static ALWAYS_INLINE value from_object(const void *object)
{
    return (value)object + TAG_OBJECT;
}

static ALWAYS_INLINE enum type type_of(value object)
{
    return (enum type)((const struct header *)object_of(object))->type;
}

static ALWAYS_INLINE bool is(value item, enum type type)
{
    return is_object(item) && type_of(item) == type;
}

#endif
