/* Which stolen task descends from which, so that a waiting thread can take only its own subtasks.
 *
 * A thread runs each stolen task in a *frame*, whose parent is the frame that forked that task. It
 * changes frame only while its deque is empty, so every task there belongs to its current frame.
 *
 * A frame's own thread writes it, before publishing any task from it. Frames are reused but never
 * freed, so a thief may follow their links at any time. It may then read nonsense, but not if the
 * task that it is after is still in its deque: all that task's ancestors are then still running.
 * Hence the rule: peek, check the lineage, and believe it only if the claim succeeds. */
#ifndef PFA_TASK_LINEAGE_H
#define PFA_TASK_LINEAGE_H

#include "base/atomic.h"

#include <stddef.h>

struct task;

struct frame {
    const struct task *task; /* compared, never followed */
    const struct frame *parent;
    size_t level;        /* the number of ancestors */
    struct frame *inner; /* for its thread's next steal; private to that thread */
};

/* The tasks that a thread may take: those under `task`, whose frame has this level, or any. */
struct wish {
    const struct task *task;
    size_t level;
};

#define WISH_ANYTHING ((struct wish){NULL, 0})
#define WISH_NOTHING ((struct wish){NULL, (size_t)-1})

static inline size_t frame_level(const struct frame *frame)
{
    return shared_load(&frame->level, RELAXED);
}

static inline void frame_fill(struct frame *frame, const struct task *task,
                              const struct frame *parent)
{
    shared_store(&frame->task, task, RELAXED);
    /* [FRAME] Pairs with the acquire in frame_grants: a frame was initialised before any link. */
    shared_store(&frame->parent, parent, RELEASE);
    shared_store(&frame->level, frame_level(parent) + 1, RELAXED);
}

/* Whether the tasks forked in `frame` are among those wished for. */
static inline bool frame_grants(const struct frame *frame, struct wish wish)
{
    if (wish.level == 0)
        return true;
    size_t level = frame_level(frame);
    for (; frame && level > wish.level; level--)
        frame = shared_load(&frame->parent, ACQUIRE); /* [FRAME] */
    return frame && level == wish.level && shared_load(&frame->task, RELAXED) == wish.task;
}

#endif
