/* What every part of pfarray shares: the version, statuses, memory and the panic handler.
 * Include <pfarray.h> rather than this file. */
#ifndef PFARRAY_BASE_H
#define PFARRAY_BASE_H

#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

#if !defined(__GNUC__) || UINTPTR_MAX != UINT64_MAX
#error "pfarray needs a 64-bit target and a compiler with GNU extensions, such as gcc or clang"
#endif

#define PFA_VERSION "0.1.0"
#define PFA_VERSION_NUMBER 100 /* major * 10000 + minor * 100 + patch */

#define PFA_API __attribute__((visibility("default")))
#define PFA_NODISCARD __attribute__((warn_unused_result))

/* The library also exports each inline function, for callers in other languages. */
#ifndef PFA_INLINE
#define PFA_INLINE inline __attribute__((always_inline))
#endif

#ifdef __cplusplus
extern "C" {
#endif

/* The version of the library that is linked, in the forms of the two macros above. */
PFA_API const char *pfa_version(void);
PFA_API int pfa_version_number(void);

/* Later releases may add statuses. */
typedef enum pfa_status {
    PFA_OK = 0,
    PFA_ERANGE,    /* an index or range lies outside the array */
    PFA_ENOMEM,    /* the allocator returned NULL */
    PFA_ETOOBIG,   /* a length or a size in bytes is past the library's limits */
    PFA_EINVAL,    /* a required pointer is NULL, or an element type is malformed or mismatched */
    PFA_ECANCELED, /* for callbacks to return: the caller gave up */
    PFA_EDEADLK,   /* the call would wait for itself */
    PFA_ENOTFOUND  /* a map or set has no such key */
} pfa_status;

/* Describes any status, known or not, in a string that lasts for ever. */
PFA_API const char *pfa_strerror(pfa_status status);

/* Where the arrays of a type get their memory. Any thread may call either function.
 * `allocate` returns NULL when it cannot; `size` is never 0, and `align` is a power of two.
 * `deallocate` is given the size and alignment that the block was allocated with. */
typedef struct pfa_allocator {
    void *(*allocate)(size_t size, size_t align, void *context);
    void (*deallocate)(void *block, size_t size, size_t align, void *context);
    void *context;
    void *reserved[5]; /* leave zero */
} pfa_allocator;

/* The library's own allocator. It takes blocks under 2 MiB from malloc and maps larger ones on
 * huge pages. Of those it keeps up to 8 freed blocks, 128 MiB in all, for reuse. */
PFA_API const pfa_allocator *pfa_default_allocator(void);

/* Returns the blocks that the default allocator keeps for reuse to the system. */
PFA_API void pfa_trim(void);

/* Hears of a mistake that the failing call has no status to report, such as a bad index in a typed
 * get. If it returns, the library aborts; it may instead exit or longjmp. */
typedef void pfa_panic_fn(const char *message);

/* Installs `handler` for all threads and returns the one before it. NULL stands for the default,
 * which prints the message on standard error. */
PFA_API pfa_panic_fn *pfa_on_panic(pfa_panic_fn *handler);

#ifdef __cplusplus
}
#endif

#endif
