/* The deque of deque.h, and the rule of lineage.h: peek, check the frame, and then claim.
 *
 * Light pops are right only because of the thieves' fences, so this model is not sequentially
 * consistent. The owner's stores wait in a queue, as on x86, which its fences and everyone's
 * pfa_os_fence_everywhere drain. The owner nests its forks in any way, with any weights.
 *
 * holds: TASKS=4 THIEVES=1
 * holds: TASKS=3 THIEVES=2
 * breaks runs_once: NO_FENCE_EVERYWHERE
 * breaks runs_once: NO_SECOND_PEEK
 * breaks runs_once: NO_FENCE_IN_POP
 * breaks runs_once: POP_LAST_WITHOUT_CAS
 * breaks runs_once: OVERFILL
 * breaks none_is_lost: TASKS=4 THIEVES=1 END_AFTER_POSITION
 * breaks right_lineage: FRAME_BEFORE_PEEK
 */
#include "promise.inc"

hidden byte runs_once, right_lineage, none_is_lost;

#ifndef TASKS
#define TASKS 3
#define THIEVES 2
#endif
#ifdef OVERFILL
#define ROOM (CAPACITY + 1)
#else
#define ROOM CAPACITY
#endif
#define CAPACITY 2
#define LIGHT 0
#define FENCED 1

/* A task is twice its number, plus its weight. */
#define number_of(task) ((task) / 2)
#define weight_of(task) ((task) % 2)

/* The words that only the owner writes: as memory has them, and as the owner does. */
#define BOTTOM CAPACITY
#define FRAME (CAPACITY + 1)
byte words[CAPACITY + 2], own_bottom, own_frame, top;
chan queue = [6] of { byte, byte };
hidden byte word, content;

/* What only the model knows. */
bool taken[TASKS + 1];
byte forked_in[TASKS + 1];

inline drain_one() { queue ? word, content; words[word] = content }
inline fence() { do :: nempty(queue) -> drain_one() :: empty(queue) -> break od; skip }

active proctype memory() {
end:
    do :: d_step { drain_one() } od
}

inline take(task) {
    promise(runs_once, number_of(task) != 0 && !taken[number_of(task)]);
    taken[number_of(task)] = true
}

/* ---- The owner ---- */

inline store_bottom(end) { queue ! BOTTOM, end; own_bottom = end }

inline deque_push() {
    d_step { queue ! own_bottom % CAPACITY, stack[depth - 1] };
    d_step { store_bottom(own_bottom + 1) };
    if :: d_step { weight_of(stack[depth - 1]) == FENCED -> fence() } :: else fi
}

inline deque_pop() {
    d_step { store_bottom(positions[depth - 1]) };
#ifndef NO_FENCE_IN_POP
    if :: d_step { weight_of(stack[depth - 1]) == FENCED -> fence() } :: else fi;
#endif
    d_step { won = top < own_bottom; if :: won -> take(stack[depth - 1]) :: else fi }
}

inline deque_pop_last() {
#ifdef POP_LAST_WITHOUT_CAS
    won = top == own_bottom;
    d_step { fence();
#else
    d_step { fence(); won = top == own_bottom;
#endif
        if
        :: won -> top = own_bottom + 1; take(stack[depth - 1])
        :: else -> promise(none_is_lost, taken[number_of(stack[depth - 1])])
        fi
    };
#ifdef END_AFTER_POSITION
    d_step { store_bottom(own_bottom + 1) }
#else
    d_step { store_bottom(top) }
#endif
}

active proctype owner() {
    byte stack[TASKS], positions[TASKS], depth, made;
    bool won;
end:
    do
    :: atomic {
            made < TASKS && own_bottom - top < ROOM ->
            made++; forked_in[made] = own_frame;
            if :: stack[depth] = 2 * made + LIGHT :: stack[depth] = 2 * made + FENCED fi;
            positions[depth] = own_bottom; depth++
        };
        deque_push()
    :: depth > 0 ->
        deque_pop();
        if :: !won -> deque_pop_last() :: else fi;
        /* Its task was stolen, so it may steal in turn, and fork from another frame. */
        if :: d_step { !won -> queue ! FRAME, own_frame + 1; own_frame++ } :: won fi;
        d_step { depth--; stack[depth] = 0; positions[depth] = 0; won = false }
    od
}

/* ---- The thieves: steal_from ---- */

inline deque_peek(position) {
    position = top;
    if :: words[BOTTOM] <= position -> goto over :: else fi;
    task = words[position % CAPACITY]
}

inline may_take() {
#ifndef FRAME_BEFORE_PEEK
    origin = words[FRAME]
#else
    skip
#endif
}

active [THIEVES] proctype thief() {
    byte position, again, task, origin;
    do
    ::
#ifdef FRAME_BEFORE_PEEK
        origin = words[FRAME];
#endif
        deque_peek(position);
        may_take();
        if
        :: weight_of(task) == LIGHT -> /* deque_confirm */
#ifndef NO_FENCE_EVERYWHERE
            d_step { fence() };
#endif
#ifndef NO_SECOND_PEEK
            deque_peek(again);
            if :: again != position -> goto over :: else -> again = 0 fi;
#endif
            may_take()
        :: else
        fi;
        d_step { /* deque_claim */
            if
            :: top == position ->
                top++; take(task); promise(right_lineage, origin == forked_in[number_of(task)])
            :: else
            fi
        };
over:
        atomic { position = 0; again = 0; task = 0; origin = 0 }
    od
}
