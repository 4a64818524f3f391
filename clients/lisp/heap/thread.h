/* A thread that runs Lisp, and the safepoints at which the collector may stop it.
 *
 * A thread is *running* or *blocked*. Only a running thread touches references, and a collection
 * starts once every other thread is blocked. Allocating, polling, blocking and calling Lisp are the
 * safepoints. A value that is used after one must be reachable, most simply by `keep`.
 *
 * Each thread writes its own fields. The collector reads them, and empties its cursors. */
#ifndef LISP_THREAD_H
#define LISP_THREAD_H

#include "heap/value.h"
#include "text/text.h"

#include <gmp.h>

/* A file's number above 32 bits of line; 0 is nowhere. */
typedef uint64_t source_place;

/* Cells come in ten sizes, each with and without finalisation. */
enum { CELL_SIZES = 10, CELL_CLASSES = 2 * CELL_SIZES };

/* Where a thread allocates one class of cell, with no lock and no atomic. */
struct cursor {
    uint64_t free; /* bit k: the k-th cell from `cells` */
    char *cells;
    struct segment *segment; /* this thread's alone */
    size_t word;             /* of the segment's bitmap */
};

/* What belongs to the program, a side of a fork, a thread or a job, wherever that runs. */
struct task {
    value fluids;                   /* a vector, indexed by symbol.slot */
    value mutexes;                  /* the last that it locked and still holds, or nil */
    const struct task *waiter;      /* the nearest one that waits for this and holds mutexes */
    const struct fork *right_of;    /* the innermost fork whose right side this is part of */
    const struct catcher *catchers; /* the innermost `catch` */
    struct pool *pool;              /* whose job this is part of */
    bool owns_fluids;               /* else it must copy them before writing */
    bool metered;
    bool is_main;
};

/* A throw travels as one too, with a tag for its number, a value for its message, and no trace. */
struct failure {
    value number, message;
    value trace; /* the functions under way, innermost first; UNBOUND for a throw */
    value place; /* a source_place, as a fixnum */
};

struct thread {
    _Alignas(128) value *top; /* written at every call, so nothing else shares its cache line */
    value *limit, *bottom;    /* of the value stack */
    uintptr_t c_stack_limit;
    struct task task;
    value *tail_call;
    size_t jump;
    value jump_value; /* in flight between `return` and its prog, where there is no safepoint */
    source_place place;
    const char *builtin; /* the name of the one that was called last */
    struct cursor cursors[CELL_CLASSES];
    size_t unreported_bytes;
    value *bindings; /* the newest fluid binding on the value stack */
    struct handler *handler;
    struct failure failure;
    /* Scratch space that an error need not free. */
    struct text text, note;
    mpz_t integer;
    struct thread *previous, *next; /* under the world's lock */
};

/* ---- Errors (eval/error.c) ---- */

/* Raises a Lisp error. The format knows %s, %z for a size_t, and %v for a value. */
_Noreturn void fail(struct thread *self, const char *format, ...);
_Noreturn void fail_overflow(struct thread *self);
_Noreturn void fail_memory(struct thread *self);
_Noreturn void fail_interrupted(struct thread *self);

/* For what no program could recover from. */
_Noreturn void die(const char *message);

/* ---- Threads ---- */

/* The caller must be running. Returns NULL when out of memory. */
struct thread *thread_new(size_t stack_size);
void thread_free(struct thread *thread);

/* Makes `thread` the calling system thread's own. */
void thread_adopt(struct thread *thread);
struct thread *thread_current(void);

/* The stack of the main thread and the fork-join workers. Set before there are any. */
extern size_t main_stack_size;
#define LEAST_STACK_SIZE ((size_t)2 << 20)

/* ---- Stopping the world ---- */

enum { ATTENTION_STOP = 1, ATTENTION_INTERRUPT = 2 };
extern unsigned attention;

static inline bool is_interrupted(void)
{
    return load_shared(&attention) & ATTENTION_INTERRUPT;
}

/* From running to blocked, and back. A new system thread starts as blocked. */
void world_leave(void);
void world_enter(void);

/* Returns true with every other thread blocked, or false after waiting out another's stop. */
bool world_stop(void);
void world_resume(void);
struct thread *world_threads(void);

void heed_attention(struct thread *self);

static ALWAYS_INLINE void poll_safepoint(struct thread *self)
{
    /* Only a hint: the world's lock orders everything that follows from it. */
    if (unlikely(__atomic_load_n(&attention, __ATOMIC_RELAXED)))
        heed_attention(self);
}

/* ---- The two stacks ---- */

/* Slots past `limit`, for the few pushes that do not check. */
enum { STACK_SLACK = 4096 };

static ALWAYS_INLINE void reserve(struct thread *self, size_t slots)
{
    if (unlikely(self->limit - self->top < (ptrdiff_t)slots))
        fail_overflow(self);
}

/* Keeps `item` reachable until the stack is cut back, as it is when a builtin returns. */
static ALWAYS_INLINE value *keep(struct thread *self, value item)
{
    reserve(self, 1);
    *self->top = item;
    return self->top++;
}

static ALWAYS_INLINE void check_c_stack(struct thread *self)
{
    if (unlikely((uintptr_t)__builtin_frame_address(0) < self->c_stack_limit))
        fail_overflow(self);
}

#endif
