/* A thread's forked tasks: a Chase-Lev deque of fixed size, whose owner seldom needs a fence.
 *
 * The tasks lie at positions [top, bottom). The owner alone writes `bottom` and the slots, and
 * pushes and pops at the bottom. Thieves take from the top. `top` changes only by a CAS that adds
 * one, which the owner also needs for its last task, so a claim of a stale position always fails.
 *
 * [POP] The owner lowers `bottom` and then reads `top`; a thief reads `top` and then `bottom`. If
 * both read stale values they would both run one task, so there must be a full fence between them.
 * Each task says who pays for it:
 *
 *   - A *fenced* task is popped with sequentially consistent accesses, and is cheap to steal.
 *   - A *light* task is popped with plain ones. Its thief makes the owner run the fence, by way of
 *     the kernel, which takes microseconds but works even if the owner is blocked.
 *
 * Nearly all steals are of a deque's oldest few tasks, and nearly all forks are of younger ones. So
 * the first DEQUE_FENCED are fenced, and the rest light. */
#ifndef PFA_TASK_DEQUE_H
#define PFA_TASK_DEQUE_H

#include "base/atomic.h"
#include "base/compiler.h"
#include "task/os.h"

#ifndef DEQUE_CAPACITY
#define DEQUE_CAPACITY ((size_t)1024)
#endif
#ifndef DEQUE_FENCED
#define DEQUE_FENCED ((size_t)3)
#endif

struct task;

enum weight { LIGHT, FENCED };

struct deque {
    size_t bottom, top;
    size_t light_room;               /* the most light tasks that it may hold; the owner's own */
    uintptr_t slots[DEQUE_CAPACITY]; /* a task's address plus its weight */
};

/* What a thief saw at the top. The task may be gone: only a claim makes it safe to look inside. */
struct offer {
    size_t position;
    struct task *task;
    enum weight weight;
};

/* ---- For the owner ---- */

static inline void deque_allow_light(struct deque *deque, bool allowed)
{
    deque->light_room = allowed ? DEQUE_CAPACITY - DEQUE_FENCED : 0;
}

/* Where the next push goes. */
static inline size_t deque_end(const struct deque *deque)
{
    return shared_load(&deque->bottom, RELAXED);
}

static inline size_t deque_count(const struct deque *deque, size_t end)
{
    /* [CLAIM] Pairs with the CAS in deque_claim: a thief has read a slot before it is reused. */
    return end - shared_load(&deque->top, ACQUIRE);
}

static inline bool deque_is_full(const struct deque *deque, size_t end)
{
    return deque_count(deque, end) >= DEQUE_CAPACITY;
}

/* A count below DEQUE_FENCED wraps round, so one comparison checks both limits. */
static inline bool deque_takes_light(const struct deque *deque, size_t end)
{
    return deque_count(deque, end) - DEQUE_FENCED < deque->light_room;
}

/* Sets `bottom`, ahead of whatever sequentially consistent load comes next. */
static ALWAYS_INLINE void deque_set_end(struct deque *deque, size_t end, enum weight weight)
{
    /* [PUSH] Both pair with the load of `bottom` in deque_peek, which then sees the slots below. */
    if (weight == FENCED) {
        shared_store(&deque->bottom, end, SEQ_CST);
    } else {
        shared_store(&deque->bottom, end, RELEASE);
        compiler_fence();
    }
}

static ALWAYS_INLINE void deque_push(struct deque *deque, size_t end, struct task *task,
                                     enum weight weight)
{
    /* [SLOT] Pairs with the load in deque_peek. A thief whose view of `bottom` dates from a light
     * task that was since popped may find this one in its place, and must see it whole. */
    shared_store(&deque->slots[end % DEQUE_CAPACITY], (uintptr_t)task + weight, RELEASE);
    deque_set_end(deque, end + 1, weight);
}

static inline bool deque_claim(struct deque *deque, size_t position)
{
    /* [CLAIM] Pairs with the owner's loads of `top`, and takes part in [POP]. */
    return shared_cas(&deque->top, &position, position + 1, SEQ_CST, SEQ_CST);
}

/* Takes back the newest task, which was pushed at `position`, if no thief can be after it.
 * Otherwise returns false, and deque_pop_last must follow. */
static ALWAYS_INLINE bool deque_pop(struct deque *deque, size_t position, enum weight weight)
{
    deque_set_end(deque, position, weight);
    /* [POP] Against the loads in deque_peek, or the fence in deque_confirm. */
    if (weight == FENCED)
        return shared_load(&deque->top, SEQ_CST) < position;
    return shared_load(&deque->top, RELAXED) < position;
}

/* Races the thieves for the newest task, and leaves the deque empty. False if it was stolen, and
 * then `top` may be far beyond it, since the tasks pushed after it can have gone the same way. */
static inline bool deque_pop_last(struct deque *deque, size_t position)
{
    bool won = deque_claim(deque, position);
    shared_store(&deque->bottom, shared_load(&deque->top, RELAXED), RELAXED);
    return won;
}

/* ---- For thieves: peek, confirm if the task is light, then claim ---- */

static inline bool deque_peek(const struct deque *deque, struct offer *offer)
{
    /* [POP] [PUSH] Against deque_pop and deque_set_end. */
    size_t top = shared_load(&deque->top, SEQ_CST);
    if (shared_load(&deque->bottom, SEQ_CST) <= top)
        return false;
    /* [SLOT] Pairs with the release in deque_push. */
    uintptr_t slot = shared_load(&deque->slots[top % DEQUE_CAPACITY], ACQUIRE);
    enum weight weight = slot & FENCED;
    *offer = (struct offer){top, (struct task *)(slot - weight), weight};
    return true;
}

/* [POP] After the fence, each pop either shows in `bottom`, or will see `top` at this position or
 * beyond, and so race for it by CAS. */
static inline bool deque_confirm(const struct deque *deque, struct offer *offer)
{
    size_t position = offer->position;
    return pfa_os_fence_everywhere() && deque_peek(deque, offer) && offer->position == position;
}

#endif
