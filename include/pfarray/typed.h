/* Typed arrays: the fast way to use pfarray. Include <pfarray.h> rather than this file.
 *
 *     PFA_DEFINE(ints, int32_t);
 *     PFA_DEFINE_OWNED(rows, ints, pfa_nested_retain, pfa_nested_release);
 *
 * At file scope, each defines `typedef struct name { pfa_array raw; } name` and these functions,
 * which behave as their pfa_ namesakes do. For any other operation, pass `raw`.
 *
 *     name       name_new(size_t length, T fill)        name   name_copy(name)
 *     name       name_from(size_t length, const T *)    name   name_retain(name)
 *     T          name_get(name, size_t index)           void   name_release(name)
 *     name       name_set(name, size_t index, T)        size_t name_length(name)
 *     pfa_status name_update(name *, size_t index, T)   bool   name_is_leaf(name)
 *     pfa_status name_push(name *, T)                   pfa_status name_error(name)
 *     pfa_status name_pop(name *, T *out)               const pfa_type *name_type(void)
 *     pfa_status name_read(name, size_t first, size_t count, T *out)
 *
 * name_get has no status to return, so a bad index or a failed handle goes to the panic handler.
 * name_push also works on an all-zero handle. Each translation unit has its own name_type(), so
 * never compare types by address.
 *
 * In C++, T must be trivially copyable. It may contain commas: up to seven in PFA_DEFINE_OWNED. */
#ifndef PFARRAY_TYPED_H
#define PFARRAY_TYPED_H

#include "inline.h"

#define PFA_DEFINE(name, ...) PFA_DEFINE_WITH(name, NULL, NULL, __VA_ARGS__)

/* PFA_DEFINE_OWNED(name, T, retain, release), with the hooks of pfa_type and a NULL context. */
#define PFA_DEFINE_OWNED(name, ...)                                                        \
    PFA_PICK(__VA_ARGS__, PFA_OWNED_8, PFA_OWNED_7, PFA_OWNED_6, PFA_OWNED_5, PFA_OWNED_4, \
             PFA_OWNED_3, PFA_OWNED_2, PFA_OWNED_1, ~)                                     \
    (name, __VA_ARGS__)

/* The rest of this file is private. These move the two hooks in front of a type in k pieces. */
#define PFA_PICK(a, b, c, d, e, f, g, h, i, j, chosen, ...) chosen
#define PFA_OWNED_1(n, a, x, y) PFA_DEFINE_WITH(n, x, y, a)
#define PFA_OWNED_2(n, a, b, x, y) PFA_DEFINE_WITH(n, x, y, a, b)
#define PFA_OWNED_3(n, a, b, c, x, y) PFA_DEFINE_WITH(n, x, y, a, b, c)
#define PFA_OWNED_4(n, a, b, c, d, x, y) PFA_DEFINE_WITH(n, x, y, a, b, c, d)
#define PFA_OWNED_5(n, a, b, c, d, e, x, y) PFA_DEFINE_WITH(n, x, y, a, b, c, d, e)
#define PFA_OWNED_6(n, a, b, c, d, e, f, x, y) PFA_DEFINE_WITH(n, x, y, a, b, c, d, e, f)
#define PFA_OWNED_7(n, a, b, c, d, e, f, g, x, y) PFA_DEFINE_WITH(n, x, y, a, b, c, d, e, f, g)
#define PFA_OWNED_8(n, a, b, c, d, e, f, g, h, x, y) \
    PFA_DEFINE_WITH(n, x, y, a, b, c, d, e, f, g, h)

#ifdef __cplusplus
#define PFA_CHECK_ELEMENT(T)                                                 \
    static_assert(__is_trivially_copyable(T) && alignof(T) <= PFA_MAX_ALIGN, \
                  "pfarray elements must be trivially copyable and aligned to at most 4096")
#else
#define PFA_CHECK_ELEMENT(T)                                                                    \
    _Static_assert(_Alignof(T) <= PFA_MAX_ALIGN, "pfarray elements must be aligned to at most " \
                                                 "4096")
#endif

/* NOLINTBEGIN(bugprone-macro-parentheses): `name` is a type. */

/* What typed arrays, maps and sets have in common. */
#define PFA_DEFINE_HANDLE(name)                                    \
    typedef struct name {                                          \
        pfa_array raw;                                             \
    } name;                                                        \
    PFA_TYPED name name##_pfa_wrap(pfa_array pfa_raw)              \
    {                                                              \
        name pfa_typed = {pfa_raw};                                \
        return pfa_typed;                                          \
    }                                                              \
    PFA_TYPED PFA_NODISCARD name name##_copy(name pfa_self)        \
    {                                                              \
        return name##_pfa_wrap(pfa_copy(pfa_self.raw));            \
    }                                                              \
    PFA_TYPED PFA_NODISCARD name name##_retain(name pfa_self)      \
    {                                                              \
        return name##_pfa_wrap(pfa_retain(pfa_self.raw));          \
    }                                                              \
    PFA_TYPED void name##_release(name pfa_self)                   \
    {                                                              \
        pfa_release(pfa_self.raw);                                 \
    }                                                              \
    PFA_TYPED bool name##_is_leaf(name pfa_self)                   \
    {                                                              \
        return pfa_is_leaf(pfa_self.raw);                          \
    }                                                              \
    PFA_TYPED PFA_NODISCARD pfa_status name##_error(name pfa_self) \
    {                                                              \
        return pfa_error(pfa_self.raw);                            \
    }

/* A miss works on its own copy of the element, and takes the handle by value. So the addresses of
 * the caller's variables never escape, and they can stay in registers. The union spares T from
 * needing a default constructor. */
#define PFA_DEFINE_WITH(name, retain_hook, release_hook, ...)                                   \
    typedef __typeof__(__VA_ARGS__) name##_element;                                             \
    typedef union name##_pfa_box {                                                              \
        unsigned char bytes[sizeof(name##_element)];                                            \
        name##_element element;                                                                 \
    } name##_pfa_box;                                                                           \
    PFA_DEFINE_HANDLE(name)                                                                     \
    static inline __attribute__((unused)) const pfa_type *name##_type(void)                     \
    {                                                                                           \
        static const pfa_type pfa_described = {sizeof(name##_element),                          \
                                               __alignof__(name##_element),                     \
                                               retain_hook,                                     \
                                               release_hook,                                    \
                                               NULL,                                            \
                                               NULL,                                            \
                                               NULL,                                            \
                                               {NULL}};                                         \
        return &pfa_described;                                                                  \
    }                                                                                           \
    PFA_TYPED PFA_NODISCARD name name##_new(size_t pfa_count, name##_element pfa_fill)          \
    {                                                                                           \
        return name##_pfa_wrap(pfa_new(name##_type(), pfa_count, &pfa_fill));                   \
    }                                                                                           \
    PFA_TYPED PFA_NODISCARD name name##_from(size_t pfa_count, const name##_element *pfa_items) \
    {                                                                                           \
        return name##_pfa_wrap(pfa_from(name##_type(), pfa_count, pfa_items));                  \
    }                                                                                           \
    PFA_TYPED size_t name##_length(name pfa_self)                                               \
    {                                                                                           \
        return pfa_length(pfa_self.raw);                                                        \
    }                                                                                           \
    PFA_TYPED name##_element name##_get(name pfa_self, size_t pfa_index)                        \
    {                                                                                           \
        name##_pfa_box pfa_hit = {{0}};                                                         \
        if (pfa_hit_get(pfa_self.raw, pfa_index, pfa_hit.bytes, sizeof pfa_hit))                \
            return pfa_hit.element;                                                             \
        name##_pfa_box pfa_miss = {{0}};                                                        \
        pfa_miss_get(pfa_self.raw, pfa_index, pfa_miss.bytes);                                  \
        return pfa_miss.element;                                                                \
    }                                                                                           \
    PFA_TYPED PFA_NODISCARD pfa_status name##_read(name pfa_self, size_t pfa_first,             \
                                                   size_t pfa_count, name##_element *pfa_out)   \
    {                                                                                           \
        return pfa_read(pfa_self.raw, pfa_first, pfa_count, pfa_out);                           \
    }                                                                                           \
    PFA_TYPED PFA_NODISCARD name name##_set(name pfa_self, size_t pfa_index,                    \
                                            name##_element pfa_value)                           \
    {                                                                                           \
        return name##_pfa_wrap(pfa_set(pfa_self.raw, pfa_index, &pfa_value));                   \
    }                                                                                           \
    PFA_TYPED PFA_NODISCARD pfa_status name##_update(name *pfa_self, size_t pfa_index,          \
                                                     name##_element pfa_value)                  \
    {                                                                                           \
        if (pfa_hit_update(pfa_self->raw, pfa_index, &pfa_value, sizeof(name##_element)))       \
            return PFA_OK;                                                                      \
        name##_element pfa_miss = pfa_value;                                                    \
        return pfa_miss_finish(&pfa_self->raw,                                                  \
                               pfa_miss_update(pfa_self->raw, pfa_index, &pfa_miss));           \
    }                                                                                           \
    PFA_TYPED PFA_NODISCARD pfa_status name##_push(name *pfa_self, name##_element pfa_value)    \
    {                                                                                           \
        if (pfa_hit_push(&pfa_self->raw, &pfa_value, sizeof(name##_element)))                   \
            return PFA_OK;                                                                      \
        name##_element pfa_miss = pfa_value;                                                    \
        return pfa_miss_finish(&pfa_self->raw,                                                  \
                               pfa_miss_push(pfa_self->raw, name##_type(), &pfa_miss));         \
    }                                                                                           \
    PFA_TYPED PFA_NODISCARD pfa_status name##_pop(name *pfa_self, name##_element *pfa_out)      \
    {                                                                                           \
        if (pfa_hit_pop(&pfa_self->raw, pfa_out, sizeof(name##_element)))                       \
            return PFA_OK;                                                                      \
        name##_pfa_box pfa_miss = {{0}};                                                        \
        pfa_status pfa_result = pfa_miss_finish(                                                \
            &pfa_self->raw, pfa_miss_pop(pfa_self->raw, pfa_out ? pfa_miss.bytes : NULL));      \
        if (pfa_out && pfa_result == PFA_OK)                                                    \
            __builtin_memcpy((void *)pfa_out, pfa_miss.bytes, sizeof pfa_miss);                 \
        return pfa_result;                                                                      \
    }                                                                                           \
    PFA_CHECK_ELEMENT(name##_element)
/* NOLINTEND(bugprone-macro-parentheses) */

#endif
