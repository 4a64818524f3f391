/* Sleeping and waking, in sleep.c and steal.c. deque.pml has the deque, which here is a count.
 *
 * Each fork's left side waits until the right side has started elsewhere. Real programs may not do
 * that, but it turns every missed wake into a deadlock. A light push waits in its thread's store
 * queue until that drains by itself, or a fence drains it.
 *
 * Worker 0 is the host's, and the others the pool's. The host runs a program, then stops the pool:
 *
 *   WIDE   forks two tasks, which need a thread each.
 *   DEEP   forks one and joins. Its thief forks two more, and the host must wake for one of them.
 *   PICKY  forks one, while another thread sleeps that may not take it.
 *
 * holds: WIDE
 * holds: DEEP
 * holds: PICKY
 * breaks progress: WIDE NO_FENCE_EVERYWHERE
 * breaks progress: WIDE NO_SECOND_LOOK
 * breaks progress: WIDE NO_ALERT_AFTER_WAKE
 * breaks progress: WIDE NO_LOOK_AT_DONE
 * breaks progress: PICKY IGNORE_WISHES
 */

#define WORKERS 3
#define HOST 0
#define ANYTHING 0
#define UNRELATED 9
#define STOP 0

/* Tasks are numbered from 1, and done[STOP] is the pool's `stop`. A frame is its task. */
#if defined(PICKY)
#define TASKS 1
#elif defined(WIDE)
#define TASKS 2
#else
#define TASKS 3
#endif
bool asleep[WORKERS], alert[WORKERS], waiting[WORKERS], done[TASKS + 1];
byte wishes[WORKERS], frames[WORKERS], sleepers;
byte offered[WORKERS], queued[WORKERS], oldest[WORKERS], started, first_thief;

#define frame_grants(worker, wish) ((wish) == ANYTHING || frames[worker] == (wish))
#define on_offer(worker, wish) (offered[worker] > 0 && frame_grants(worker, wish))

inline fence(worker) { offered[worker] = offered[worker] + queued[worker]; queued[worker] = 0 }

active [WORKERS] proctype memory() {
end:
    do :: d_step { queued[_pid] > 0 -> queued[_pid]--; offered[_pid]++ } od
}

/* ---- sleep.c ---- */

inline pfa_wake(worker) {
    atomic { woke = asleep[worker]; asleep[worker] = false };
    if :: woke -> waiting[worker] = false :: else fi
}

#ifdef IGNORE_WISHES
#define would_take(worker, forker) true
#else
#define would_take(worker, forker) frame_grants(forker, wishes[worker])
#endif

inline try_waking(worker, forker) {
    if
    :: !woke && asleep[worker] -> if :: would_take(worker, forker) -> pfa_wake(worker) :: else fi
    :: else
    fi
}

inline wake_one_for(forker) {
    if
    :: sleepers > 0 -> try_waking(2, forker); try_waking(1, forker); try_waking(0, forker)
    :: else
    fi
}

inline pfa_pass_on_wake() {
    victim = WORKERS;
    do
    :: atomic { !woke && victim > 0 && offered[victim - 1] > 0 -> victim-- }; wake_one_for(victim)
    :: atomic { !woke && victim > 0 && offered[victim - 1] == 0 -> victim-- }
    :: atomic { woke || victim == 0 -> victim = 0; woke = false; break }
    od
}

inline pfa_answer_alert() {
    if
    :: alert[self] -> /* is_alerted */
        d_step { fence(self); alert[self] = false };
        wake_one_for(self);
#ifndef NO_ALERT_AFTER_WAKE
        if :: woke -> alert[self] = true :: else fi;
#endif
        woke = false
    :: else
    fi
}

inline pfa_sleep(wish, awaited) {
    atomic { wishes[self] = wish; sleepers++; slept = true };
    asleep[self] = true;
    alert[2] = true; alert[1] = true; alert[0] = true;
#ifndef NO_FENCE_EVERYWHERE
    atomic { fence(0); fence(1); fence(2) }; /* pfa_os_fence_everywhere */
#endif
#ifndef NO_LOOK_AT_DONE
    woke = done[awaited];
#endif
#ifndef NO_SECOND_LOOK
    woke = woke || on_offer(2, wish); woke = woke || on_offer(1, wish);
    woke = woke || on_offer(0, wish);
#endif
    if
    :: d_step { !woke -> waiting[self] = asleep[self] }; !waiting[self] /* pfa_os_wait */
    :: woke = false /* there is work, or the wait ends for no reason */
    fi;
    asleep[self] = false;
    sleepers--
}

/* ---- fork.c and steal.c ---- */

inline push(number) {
    atomic {
        if :: offered[self] + queued[self] == 0 -> oldest[self] = number :: else fi;
        queued[self]++;
        if :: fence(self) :: skip /* light */ fi
    };
    pfa_answer_alert()
}

#define STEAL_FROM(worker, wish) :: d_step { \
    worker != self && on_offer(worker, wish) -> \
    offered[worker]--; task = oldest[worker]; oldest[worker]++ }

/* Returns with a task, or with none once `awaited` is done. A search may miss anything. */
inline find_task(wish, awaited) {
    do
    :: done[awaited] -> break
    :: !done[awaited] ->
        if
        :: if STEAL_FROM(0, wish) STEAL_FROM(1, wish) STEAL_FROM(2, wish) fi;
            if :: slept -> pfa_pass_on_wake() :: else fi;
            break
        :: pfa_sleep(wish, awaited)
        fi
    od;
    slept = false
}

inline enter_frame() {
    frames[self] = task;
    atomic { alert[self] = true; started++ }
}

inline finish_stolen(number, forker, outer) {
    frames[self] = outer;
    done[number] = true;
    pfa_wake(forker);
    woke = false
}

/* Runs `task`, which forks nothing, but needs all the others to start. */
inline run_last(outer) {
    enter_frame();
    started == TASKS;
    finish_stolen(task, (task == 1 || TASKS == 2 -> HOST : first_thief), outer);
    task = 0
}

inline pfa_await(awaited, outer) {
    do
    :: find_task(awaited, awaited);
        if :: task -> run_last(outer) :: else -> break fi
    od
}

#define LOCALS byte self = _pid - WORKERS, victim, task; bool woke, slept

active proctype host() {
    LOCALS;
    push(1);
#ifdef WIDE
    push(2);
    started == 2;
    pfa_await(2, 0);
#else
    started > 0;
#endif
    pfa_await(1, 0);
    done[STOP] = true; /* join_members */
    pfa_wake(1);
    pfa_wake(2)
}

#ifdef PICKY
#define OWN_WISH (self == 2 -> UNRELATED : ANYTHING)
#else
#define OWN_WISH ANYTHING
#endif

active [WORKERS - 1] proctype member() {
    LOCALS;
    do
    :: find_task(OWN_WISH, STOP);
        if
        :: task == 0 -> break
#ifdef DEEP
        :: task == 1 ->
            enter_frame();
            task = 0; first_thief = self;
            push(2);
            push(3);
            started == TASKS;
            pfa_await(3, 1);
            pfa_await(2, 1);
            finish_stolen(1, HOST, 0)
#endif
        :: else -> run_last(0)
        fi
    od
}
