/* The lock of lock.c, which the cell and the pool use. The word may start as a parent process left
 * it. A waiter that nobody wakes is a deadlock, because any thread may stop after any turn.
 *
 * holds: THREADS=4
 * breaks progress: FORGET_CONTENTION
 * breaks progress: WAIT_WITHOUT_COMPARING
 * breaks progress: IGNORE_GENERATION
 * breaks one_holder: TRY_WITHOUT_CAS
 */
#include "promise.inc"

hidden byte one_holder;

#ifndef THREADS
#define THREADS 3
#endif
#define CONTENDED 1
#define PARENT 2
#define GENERATION 4

#ifdef IGNORE_GENERATION
#define is_held(word) ((word) != 0)
#else
#define is_held(word) (((word) & ~CONTENDED) == GENERATION)
#endif
#ifdef FORGET_CONTENTION
#define AFTER_WAITING (is_held(word) -> GENERATION | CONTENDED : GENERATION)
#else
#define AFTER_WAITING (GENERATION | CONTENDED)
#endif
#ifdef WAIT_WITHOUT_COMPARING
#define STILL_CONTENDED true
#else
#define STILL_CONTENDED (word == (GENERATION | CONTENDED))
#endif
#ifdef TRY_WITHOUT_CAS
#define UNCHANGED true
#else
#define UNCHANGED (word == seen)
#endif

byte word, holders;
bool waiting[THREADS + 1];

inline enter() { holders++; promise(one_holder, holders == 1); seen = 0 }

inline pfa_os_wait() {
    if
    :: waiting[_pid] = STILL_CONTENDED; !waiting[_pid]
    :: skip /* for no reason */
    fi
}

inline pfa_os_wake() {
    atomic {
        select (seen : 1 .. THREADS); /* any waiter, if there is one */
        do
        :: !waiting[seen] && tried < THREADS -> seen = seen % THREADS + 1; tried++
        :: else -> break
        od;
        waiting[seen] = false; seen = 0; tried = 0
    }
}

inline pfa_lock() {
    do
    :: seen = word; /* try_lock */
        if
        :: atomic { !is_held(seen) && UNCHANGED -> word = GENERATION; enter(); goto locked }
        :: atomic { is_held(seen) || !UNCHANGED -> seen = 0 }
        fi
    :: break
    od;
    do
    :: atomic { !is_held(word) -> word = AFTER_WAITING; enter(); break }
    :: atomic { is_held(word) -> word = AFTER_WAITING }; pfa_os_wait()
    od
}

inline pfa_unlock() {
    atomic { holders--; seen = word; word = 0 };
    if :: seen & CONTENDED -> pfa_os_wake() :: else -> seen = 0 fi
}

proctype thread() {
    byte seen, tried;
    do
    :: pfa_lock();
locked:
        pfa_unlock()
    :: break
    od
}

init {
    atomic {
        if :: word = 0 :: word = PARENT :: word = PARENT | CONTENDED fi;
        do :: _nr_pr <= THREADS -> run thread() :: else -> break od
    }
}
