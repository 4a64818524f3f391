/* What the harness asks of each way of storing an array. A shared object that exports
 * `const struct contender bench_peer` can join through --peer; peers/im/lib.rs mirrors this file.
 *
 * A job is an endless series of operations, and operation number `step` is the same for every
 * contender: it uses index_at(step), and writes value_at(step). So answers can be compared. */
#ifndef BENCH_CONTENDERS_CONTENDER_H
#define BENCH_CONTENDERS_CONTENDER_H

#include <pfarray.h>

/* What one operation is. "The array" is the version from before the job's `age` changes. */
enum work {
    WORK_GET,          /* get a random element */
    WORK_GET_IN_ORDER, /* get the next element */
    WORK_GET_BOTH,     /* get from the array and from the newest version, by turns */
    WORK_UPDATE,       /* write a random element, keeping no version */
    WORK_UPDATE_IN_ORDER,
    WORK_UPDATE_HELD, /* the same as WORK_UPDATE, while the first version is held */
    WORK_SNAPSHOT,    /* the same, keeping a window of snapshots */
    WORK_SET,         /* set, then release the old version */
    WORK_SET_IN_ORDER,
    WORK_BACKTRACK,    /* enter a node of a binary tree with a set, get, and leave by a release */
    WORK_UNDO,         /* set and keep the version; every UNDO_DEPTH, read and drop them in turn */
    WORK_SET_AND_DROP, /* release(set(array)) */
    WORK_RETRY,        /* retain, edit, go back, edit */
    WORK_BRANCH,       /* write to a snapshot after the leaf has moved on, and go on from there */
    WORK_PUSH,         /* push, starting again from empty at `length` */
    WORK_COPY,         /* copy the whole array */
    WORK_READ,         /* read the whole array into a buffer */
    WORK_SUM,          /* add up the whole array */
    WORK_SUM_BORROWED, /* the same, through a handle that others may write from */
    WORK_DIFF,         /* list where the array differs from the newest version */
    WORK_KEEP,         /* set, and keep every version */
    WORK_MAKE_SMALL,   /* make and keep an array of SMALL_LENGTH */
    WORK_GET_ONE       /* get the same element */
};

#define WORK_BIT(work) ((uint64_t)1 << (work))

enum {
    SNAPSHOT_INTERVAL = 1024,
    SNAPSHOT_WINDOW = 8,
    TREE_DEPTH = 20,
    UNDO_DEPTH = 1000,
    SMALL_LENGTH = 3
};

struct job {
    enum work work;
    size_t length;
    size_t span;          /* random indices lie below this */
    size_t age;           /* changes made, with the first version held, before the job starts */
    size_t interval;      /* writes from one snapshot to the next */
    size_t element_size;  /* that of int32_t, except for the contenders in sized.c */
    size_t keep;          /* the most operations that WORK_KEEP or WORK_MAKE_SMALL will be given */
    const int32_t *items; /* the first `length` values, and at least SMALL_LENGTH */
    const pfa_allocator *allocator; /* for flat arrays */
};

struct contender {
    const char *name;
    uint64_t works; /* the WORK_BIT of each that it can do */
    void *(*open)(const struct job *job);
    /* Does the operations from `step` up to `end`, and returns a sum of what they read. */
    uint64_t (*run)(void *state, uint64_t step, uint64_t end);
    /* An element of the version that the job has reached, or 0 past its end. */
    int32_t (*peek)(void *state, size_t index);
    void (*close)(void *state);
    void (*prepare)(void *state); /* before each run, off the clock; may be NULL */
};

/* The changes that give a job its age take their indices and values from this step on. */
#define AGE_STEPS ((uint64_t)1 << 40)

/* A hash rather than a generator, so that no operation waits for the one before. */
static inline size_t index_at(uint64_t step, size_t span)
{
    __extension__ typedef unsigned __int128 wide;
    uint64_t mixed = step * 0x9e3779b97f4a7c15U;
    mixed = (mixed ^ (mixed >> 32)) * 0xd6e8feb86659fd93U;
    return (size_t)(((wide)mixed * span) >> 64);
}

static inline int32_t value_at(uint64_t step)
{
    return (int32_t)step;
}

/* Where a pass over the array in order, which has reached `step`, must stop or start again. */
static inline size_t pass_end(uint64_t step, uint64_t end, size_t length)
{
    uint64_t last = step % length + (end - step);
    return last < length ? last : length;
}

/* What WORK_DIFF adds up for each difference. */
static inline uint64_t diff_term(size_t index, int32_t in_old, int32_t in_new)
{
    return index + (uint32_t)in_old * (uint64_t)3 + (uint32_t)in_new;
}

/* A walk of WORK_BACKTRACK's tree, which stops when `step` reaches `end`. */
struct search {
    uint64_t step, end;
    size_t span;
    uint32_t sum;
};

#ifdef __cplusplus
extern "C" {
#endif

/* A vectorised loop, modulo 2^32. */
uint32_t sum_items(const int32_t *items, size_t count);

#ifdef __cplusplus
}
#endif

#endif
