/* Typed maps and sets: the fast way to use them. Include <pfarray.h> rather than this file.
 *
 *     PFA_DEFINE_HASHMAP(ages, uint64_t, int);
 *     PFA_DEFINE_HASHSET_KEYED(words, const char *, pfa_string_hash, pfa_string_equal);
 *
 * At file scope, each defines `typedef struct name { pfa_array raw; } name` and these functions,
 * which behave as their pfa_hashmap_ and pfa_hashset_ namesakes do. A set's take no V.
 *
 *     name       name_new(void)                         name       name_copy(name)
 *     bool       name_contains(name, K)                 name       name_retain(name)
 *     bool       name_find(name, K, V *out)             void       name_release(name)
 *     bool       name_next(name, size_t *, K *, V *)    size_t     name_count(name)
 *     pfa_status name_insert(name *, K, V)              bool       name_is_leaf(name)
 *     pfa_status name_remove(name *, K)                 pfa_status name_error(name)
 *     name       name_inserted(name, K, V)              pfa_status name_reserve(name *, size_t)
 *     name       name_removed(name, K)                  pfa_status name_compact(name *)
 *     pfa_status name_diff(name, name, fn, void *)      pfa_hash_type *name_type(void)
 *     pfa_status name_equal(name, name, bool *)
 *     maps: name_update_with                sets: name_union, name_intersection, name_difference
 *
 * The three that return bool have no status to return, so a failed handle goes to the panic
 * handler. All work on an all-zero handle. In C++, K and V must be trivially copyable; give one
 * that contains a comma a name first. */
#ifndef PFARRAY_HASH_TYPED_H
#define PFARRAY_HASH_TYPED_H

#include "hash_inline.h"

/* Keys are hashed and compared as bytes, so K must have no padding. */
#define PFA_DEFINE_HASHMAP(name, K, V) PFA_DEFINE_HASHMAP_KEYED(name, K, V, NULL, NULL)
#define PFA_DEFINE_HASHSET(name, K) PFA_DEFINE_HASHSET_KEYED(name, K, NULL, NULL)

/* With the `hash` and `key.equal` of pfa_hash_type, and a NULL context. */
#define PFA_DEFINE_HASHMAP_KEYED(name, K, V, hash, equal) \
    PFA_DEFINE_HASHMAP_OWNED(name, K, V, hash, equal, NULL, NULL, NULL, NULL)
#define PFA_DEFINE_HASHSET_KEYED(name, K, hash, equal) \
    PFA_DEFINE_HASHSET_OWNED(name, K, hash, equal, NULL, NULL)

/* NOLINTBEGIN(bugprone-macro-parentheses): `name` is a type. */

/* With hooks too. Any pair of functions may be NULL. */
#define PFA_DEFINE_HASHMAP_OWNED(name, K, V, hash, equal, retain_key, release_key, retain_value,   \
                                 release_value)                                                    \
    typedef __typeof__(V) name##_value;                                                            \
    PFA_DEFINE_TABLE(name, pfa_hashmap, K, hash, equal, retain_key, release_key,                   \
                     sizeof(name##_value), __alignof__(name##_value), retain_value, release_value) \
    PFA_TYPED bool name##_find(name pfa_self, name##_key pfa_key, name##_value *pfa_out)           \
    {                                                                                              \
        bool pfa_found;                                                                            \
        if (pfa_table_hit_find(pfa_self.raw, name##_pfa_shape(), &pfa_key, pfa_out, &pfa_found))   \
            return pfa_found;                                                                      \
        name##_key pfa_miss_key = pfa_key;                                                         \
        unsigned char pfa_miss[sizeof(name##_value)];                                              \
        pfa_found =                                                                                \
            pfa_table_found(pfa_hashmap_find(name##_pfa_open(pfa_self), &pfa_miss_key, pfa_miss)); \
        if (pfa_found && pfa_out)                                                                  \
            __builtin_memcpy((void *)pfa_out, pfa_miss, sizeof pfa_miss);                          \
        return pfa_found;                                                                          \
    }                                                                                              \
    PFA_TYPED bool name##_next(name pfa_self, size_t *pfa_cursor, name##_key *pfa_key,             \
                               name##_value *pfa_value)                                            \
    {                                                                                              \
        return pfa_table_found(                                                                    \
            pfa_hashmap_next(name##_pfa_open(pfa_self), pfa_cursor, pfa_key, pfa_value));          \
    }                                                                                              \
    PFA_TYPED PFA_NODISCARD pfa_status name##_insert(name *pfa_self, name##_key pfa_key,           \
                                                     name##_value pfa_value)                       \
    {                                                                                              \
        if (pfa_table_hit_insert(pfa_self->raw, name##_pfa_shape(), &pfa_key, &pfa_value))         \
            return PFA_OK;                                                                         \
        name##_value pfa_miss = pfa_value;                                                         \
        return name##_pfa_miss_insert(pfa_self, pfa_key, &pfa_miss);                               \
    }                                                                                              \
    PFA_TYPED PFA_NODISCARD name name##_inserted(name pfa_self, name##_key pfa_key,                \
                                                 name##_value pfa_value)                           \
    {                                                                                              \
        return name##_pfa_wrap(                                                                    \
            pfa_table_miss_inserted(pfa_self.raw, name##_type(), &pfa_key, &pfa_value));           \
    }                                                                                              \
    PFA_TYPED PFA_NODISCARD pfa_status name##_update_with(                                         \
        name *pfa_self, name##_key pfa_key, pfa_element_fn *pfa_fn, void *pfa_context)             \
    {                                                                                              \
        pfa_hashmap pfa_next = name##_pfa_open(*pfa_self);                                         \
        pfa_status pfa_result = pfa_hashmap_update_with(&pfa_next, &pfa_key, pfa_fn, pfa_context); \
        pfa_self->raw = pfa_next.raw;                                                              \
        return pfa_result;                                                                         \
    }                                                                                              \
    PFA_CHECK_ENTRY(name##_key, name##_value, sizeof(name##_value))

#define PFA_DEFINE_HASHSET_OWNED(name, K, hash, equal, retain_key, release_key)                    \
    PFA_DEFINE_TABLE(name, pfa_hashset, K, hash, equal, retain_key, release_key, 0, 1, NULL, NULL) \
    PFA_TYPED bool name##_find(name pfa_self, name##_key pfa_key, name##_key *pfa_out)             \
    {                                                                                              \
        return pfa_table_found(pfa_hashset_find(name##_pfa_open(pfa_self), &pfa_key, pfa_out));    \
    }                                                                                              \
    PFA_TYPED bool name##_next(name pfa_self, size_t *pfa_cursor, name##_key *pfa_key)             \
    {                                                                                              \
        return pfa_table_found(pfa_hashset_next(name##_pfa_open(pfa_self), pfa_cursor, pfa_key));  \
    }                                                                                              \
    PFA_TYPED PFA_NODISCARD pfa_status name##_insert(name *pfa_self, name##_key pfa_key)           \
    {                                                                                              \
        if (pfa_table_hit_insert(pfa_self->raw, name##_pfa_shape(), &pfa_key, NULL))               \
            return PFA_OK;                                                                         \
        return name##_pfa_miss_insert(pfa_self, pfa_key, NULL);                                    \
    }                                                                                              \
    PFA_TYPED PFA_NODISCARD name name##_inserted(name pfa_self, name##_key pfa_key)                \
    {                                                                                              \
        return name##_pfa_wrap(                                                                    \
            pfa_table_miss_inserted(pfa_self.raw, name##_type(), &pfa_key, NULL));                 \
    }                                                                                              \
    PFA_DEFINE_SET_OPERATION(name, union)                                                          \
    PFA_DEFINE_SET_OPERATION(name, intersection)                                                   \
    PFA_DEFINE_SET_OPERATION(name, difference)                                                     \
    PFA_CHECK_ENTRY(name##_key, name##_key, 0)

/* The rest of this file is private. As in typed.h, a miss works on copies, so that the addresses of
 * the caller's variables never escape. */

#define PFA_ENTRY_FITS(K, V, value_size)                                                      \
    (sizeof(K) + (value_size) <= PFA_HASH_MAX_SIZE && __alignof__(K) <= PFA_HASH_MAX_ALIGN && \
     __alignof__(V) <= PFA_HASH_MAX_ALIGN)
#ifdef __cplusplus
#define PFA_CHECK_ENTRY(K, V, value_size)                                     \
    static_assert(__is_trivially_copyable(K) && __is_trivially_copyable(V) && \
                      PFA_ENTRY_FITS(K, V, value_size),                       \
                  "an entry must be trivially copyable, up to 4096 bytes, aligned to up to 64")
#else
#define PFA_CHECK_ENTRY(K, V, value_size)            \
    _Static_assert(PFA_ENTRY_FITS(K, V, value_size), \
                   "an entry must be up to 4096 bytes, aligned to up to 64")
#endif

#define PFA_DEFINE_SET_OPERATION(name, operation)                                         \
    PFA_TYPED PFA_NODISCARD name name##_##operation(name pfa_a, name pfa_b)               \
    {                                                                                     \
        return name##_pfa_wrap(                                                           \
            pfa_hashset_##operation(name##_pfa_open(pfa_a), name##_pfa_open(pfa_b)).raw); \
    }

/* What maps and sets share. `kind` is pfa_hashmap or pfa_hashset. */
#define PFA_DEFINE_TABLE(name, kind, K, hash_fn, equal_fn, retain_key, release_key, value_size,    \
                         value_align, retain_value, release_value)                                 \
    typedef __typeof__(K) name##_key;                                                              \
    PFA_DEFINE_HANDLE(name)                                                                        \
    static inline __attribute__((unused)) pfa_hash_type *name##_type(void)                         \
    {                                                                                              \
        static pfa_hash_type pfa_described = {                                                     \
            PFA_DESCRIBE(sizeof(name##_key), __alignof__(name##_key), retain_key, release_key,     \
                         equal_fn),                                                                \
            PFA_DESCRIBE(value_size, value_align, retain_value, release_value, NULL),              \
            hash_fn,                                                                               \
            {NULL},                                                                                \
            PFA_DESCRIBE(0, 0, NULL, NULL, NULL),                                                  \
            NULL,                                                                                  \
            {0}};                                                                                  \
        return &pfa_described;                                                                     \
    }                                                                                              \
    PFA_TYPED pfa_table_shape name##_pfa_shape(void)                                               \
    {                                                                                              \
        pfa_table_shape pfa_shape = pfa_table_lay_out(sizeof(name##_key), __alignof__(name##_key), \
                                                      value_size, value_align);                    \
        pfa_shape.hash = hash_fn;                                                                  \
        pfa_shape.equal = equal_fn;                                                                \
        return pfa_shape;                                                                          \
    }                                                                                              \
    PFA_TYPED kind name##_pfa_open(name pfa_self)                                                  \
    {                                                                                              \
        kind pfa_untyped = {pfa_self.raw};                                                         \
        return pfa_untyped;                                                                        \
    }                                                                                              \
    PFA_TYPED pfa_status name##_pfa_miss_insert(name *pfa_self, name##_key pfa_key,                \
                                                const void *pfa_value)                             \
    {                                                                                              \
        return pfa_miss_finish(&pfa_self->raw, pfa_table_miss_insert(pfa_self->raw, name##_type(), \
                                                                     &pfa_key, pfa_value));        \
    }                                                                                              \
    PFA_TYPED PFA_NODISCARD name name##_new(void)                                                  \
    {                                                                                              \
        return name##_pfa_wrap(kind##_new(name##_type()).raw);                                     \
    }                                                                                              \
    PFA_TYPED size_t name##_count(name pfa_self)                                                   \
    {                                                                                              \
        return kind##_count(name##_pfa_open(pfa_self));                                            \
    }                                                                                              \
    PFA_TYPED bool name##_contains(name pfa_self, name##_key pfa_key)                              \
    {                                                                                              \
        bool pfa_found;                                                                            \
        if (pfa_table_hit_find(pfa_self.raw, name##_pfa_shape(), &pfa_key, NULL, &pfa_found))      \
            return pfa_found;                                                                      \
        name##_key pfa_miss = pfa_key;                                                             \
        return pfa_table_found(kind##_find(name##_pfa_open(pfa_self), &pfa_miss, NULL));           \
    }                                                                                              \
    PFA_TYPED PFA_NODISCARD pfa_status name##_remove(name *pfa_self, name##_key pfa_key)           \
    {                                                                                              \
        if (pfa_table_hit_remove(pfa_self->raw, name##_pfa_shape(), &pfa_key))                     \
            return PFA_OK;                                                                         \
        name##_key pfa_miss = pfa_key;                                                             \
        kind pfa_next = name##_pfa_open(*pfa_self);                                                \
        pfa_status pfa_result = kind##_remove(&pfa_next, &pfa_miss);                               \
        pfa_self->raw = pfa_next.raw;                                                              \
        return pfa_result;                                                                         \
    }                                                                                              \
    PFA_TYPED PFA_NODISCARD name name##_removed(name pfa_self, name##_key pfa_key)                 \
    {                                                                                              \
        return name##_pfa_wrap(kind##_removed(name##_pfa_open(pfa_self), &pfa_key).raw);           \
    }                                                                                              \
    PFA_TYPED PFA_NODISCARD pfa_status name##_diff(name pfa_a, name pfa_b, kind##_diff_fn *pfa_fn, \
                                                   void *pfa_context)                              \
    {                                                                                              \
        return kind##_diff(name##_pfa_open(pfa_a), name##_pfa_open(pfa_b), pfa_fn, pfa_context);   \
    }                                                                                              \
    PFA_TYPED PFA_NODISCARD pfa_status name##_equal(name pfa_a, name pfa_b, bool *pfa_same)        \
    {                                                                                              \
        return kind##_equal(name##_pfa_open(pfa_a), name##_pfa_open(pfa_b), pfa_same);             \
    }                                                                                              \
    PFA_TYPED PFA_NODISCARD pfa_status name##_reserve(name *pfa_self, size_t pfa_count)            \
    {                                                                                              \
        return pfa_miss_finish(&pfa_self->raw,                                                     \
                               pfa_table_miss_reserve(pfa_self->raw, name##_type(), pfa_count));   \
    }                                                                                              \
    PFA_TYPED PFA_NODISCARD pfa_status name##_compact(name *pfa_self)                              \
    {                                                                                              \
        kind pfa_next = name##_pfa_open(*pfa_self);                                                \
        pfa_status pfa_result = kind##_compact(&pfa_next);                                         \
        pfa_self->raw = pfa_next.raw;                                                              \
        return pfa_result;                                                                         \
    }

#define PFA_DESCRIBE(size, align, retain, release, equal) \
    {                                                     \
        size, align, retain, release, NULL, equal, NULL,  \
        {                                                 \
            NULL                                          \
        }                                                 \
    }
/* NOLINTEND(bugprone-macro-parentheses) */

#endif
