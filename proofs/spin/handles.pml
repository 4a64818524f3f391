/* Who may write to a store, and when it is freed: handle counts, credit, the head, the floor,
 * claiming a rewind, and the reset in place. trail.pml has the elements.
 *
 * The threads share a pool of handles, and for ever make any call on any of them that the rules of
 * ownership allow. Each STEP or SEE is one shared access.
 *
 * holds: THREADS=2 POOL=3 LAST_VERSION=2 RING=4
 * holds: THREADS=2 POOL=2 LAST_VERSION=5 RING=4
 * holds at length: THREADS=2 POOL=3 LAST_VERSION=3 RING=3
 * breaks one_writer: CLAIM_WITHOUT_CAS
 * breaks one_writer: DIE_BEFORE_LOOKING
 * breaks counts_are_exact: KEEP_CREDIT
 * breaks alone_in_place: TRUST_ANY_CREDIT
 * breaks alone_in_place: KEEP_ROOM
 * breaks room_means_leaf: RETIRE_WITH_ROOM
 * breaks cuts_only_dead: REWIND_OVER_HELD
 * breaks reuses_only_dead: RAISE_FLOOR_BLINDLY
 */
#include "promise.inc"

hidden byte one_writer, counts_are_exact, alone_in_place, cuts_only_dead, reuses_only_dead;
hidden byte no_use_after_free, freed_when_unused, room_means_leaf;

#ifndef THREADS
#define THREADS 2
#define POOL 3
#define LAST_VERSION 3
#define RING 3
#endif
#define CREDIT 2
#define HANDLE 2
#define ONE_HANDLE 3
#define BUSY 64
#define IDLE 128
#define top_of(head) ((head) & 63)

/* The store and its history. counts[RING] is first_handles. */
byte head, references = 1, credit, counts[RING + 1], floor, limit, quick_limit;
bool room = true, history;
#define handles_of(v) counts[((v) == 0 -> RING : (v) % RING)]

/* What only the model knows. */
#define EMPTY 255
#define IN_CALL 254
byte pool[POOL] = EMPTY, borrowers[POOL], calls;
bool writing, freed;
byte sole_owner = EMPTY;
hidden byte each, other, held, live;

inline touch() {
    promise(no_use_after_free, !freed);
    promise(alone_in_place, sole_owner == EMPTY || sole_owner == _pid)
}
/* The skip is there because Spin cannot jump to a d_step. */
#define STEP(action) atomic { skip; d_step { touch(); action } }
#define SEE(condition) d_step { (condition) -> touch() }
#define FOR_HELD(check) \
    for (each : 0 .. POOL - 1) { if :: pool[each] < IN_CALL -> check :: else fi }; skip

inline begin_turn() { promise(one_writer, !writing); writing = true }

/* ---- handle.h and handle.c ---- */

inline store_share() {
    if
    :: SEE(room) -> STEP(room = false)
    :: SEE(!room)
    fi
}

inline credit_spend() {
    STEP(if :: credit == 0 -> references = references + CREDIT; credit = CREDIT :: else fi;
         credit--)
}

inline head_abandon(version) {
#ifndef KEEP_CREDIT
    owed = credit;
#endif
    credit = 0; head = version | IDLE; writing = false
}

inline store_unreference() {
    if
    :: SEE(references == owed + 1) -> STEP(freed = true)
    :: SEE(references != owed + 1) ->
        STEP(references = references - owed - 1; freed = references == 0)
    fi
}

inline pfa_handle_retain() {
#ifndef KEEP_ROOM
    store_share();
#endif
    STEP(handles_of(v) = handles_of(v) + HANDLE)
}

inline pfa_handle_release() {
    if
    :: SEE(handles_of(v) == ONE_HANDLE) -> last = true
    :: SEE(handles_of(v) != ONE_HANDLE) ->
        STEP(last = handles_of(v) == ONE_HANDLE; handles_of(v) = handles_of(v) - HANDLE)
    fi;
    if
    :: last ->
#ifdef DIE_BEFORE_LOOKING
        STEP(handles_of(v) = 0); STEP(leaf = head == v);
#else
        STEP(leaf = head == v); STEP(handles_of(v) = 0);
#endif
        if :: leaf -> STEP(begin_turn(); head_abandon(v); leaf = false) :: else fi;
        store_unreference()
    :: else
    fi
}

inline head_claim_leaf() {
    if
#ifdef CLAIM_WITHOUT_CAS
    :: SEE(head == v) -> STEP(head = v | BUSY; claimed = true; begin_turn())
    :: SEE(head != v)
#else
    /* The load before a strong CAS changes no outcome, here or below. */
    :: STEP(if :: head == v -> head = v | BUSY; claimed = true; begin_turn() :: else fi)
#endif
    fi
}

inline head_claim_idle() {
    STEP(if :: head & IDLE -> top = top_of(head); head = top | BUSY; claimed = true; begin_turn()
            :: else fi)
}

/* ---- history.c, rewind.c and rebase.c ---- */

#define version_limit (floor + RING - 1 < LAST_VERSION -> floor + RING - 1 : LAST_VERSION)

inline pfa_history_collect() {
    do
#ifdef RAISE_FLOOR_BLINDLY
    :: d_step { floor < top -> floor++ }
#else
    :: d_step { floor < top && handles_of(floor) == 0 -> touch(); floor++ }
#endif
    :: d_step { floor == top || handles_of(floor) != 0 -> touch() }; break
    od;
    STEP(limit = version_limit)
}

inline pfa_rewind(version) {
    STEP(FOR_HELD(promise(cuts_only_dead, pool[each] <= version)); head = version | BUSY)
}

inline pfa_rewind_try() {
    head_claim_idle();
    if
    :: claimed && top != v ->
        above = v + 1;
        do
#ifdef REWIND_OVER_HELD
        :: above < top -> above++
#endif
        :: d_step { above <= top && handles_of(above) == 0 -> touch(); above++ }
        :: above > top -> atomic { pfa_rewind(v) }; break
        :: STEP(head_abandon(top); claimed = false); break /* a live version, or a pin */
        od;
        above = 0; top = 0
    :: else
    fi
}

inline head_claim() {
    head_claim_leaf();
    if :: !claimed -> pfa_rewind_try() :: else fi
}

inline pfa_rebase_retire() {
    top = v;
    head_claim_leaf();
    if :: !claimed -> head_claim_idle() :: else fi;
    if
    :: claimed ->
#ifndef RETIRE_WITH_ROOM
        store_share();
#endif
        if :: SEE(history) -> pfa_history_collect() :: SEE(!history) fi;
        STEP(head_abandon(top); top = 0; claimed = false);
        STEP(references = references - owed; owed = 0)
    :: else -> top = 0
    fi
}

inline pfa_rewind_to_held() {
    above = top;
    do
    :: d_step { above > floor && handles_of(above - 1) == 0 -> touch(); above-- }
    :: SEE(above > floor && handles_of(above - 1) != 0) ->
        top = above - 1; pfa_rewind(top); break
    :: break /* no version is held, or a pin */
    od;
    above = 0
}

/* After pfa_rebase_retire. */
inline pfa_rebase_leave() {
    if
    :: SEE(v != 0 && handles_of(v) == ONE_HANDLE) -> head_claim_idle()
    :: SEE(v == 0 || handles_of(v) != ONE_HANDLE)
    fi;
    if
    :: claimed ->
        STEP(handles_of(v) = 0);
        if :: top == v -> pfa_rewind_to_held() :: else fi;
        STEP(head_abandon(top); top = 0; claimed = false; consumed = false);
        store_unreference()
    :: else
    fi
}

/* ---- edit.c and quick.h ---- */

inline be_alone() {
    FOR_HELD(promise(alone_in_place, false));
    promise(alone_in_place, !writing)
}

inline pfa_edit_reclaim() {
    STEP(be_alone(); sole_owner = _pid);
    d_step {
        if
        :: history && v <= (RING - 1) / 2 -> floor = v; limit = version_limit
        :: history && v > (RING - 1) / 2 ->
            handles_of(v) = 0; v = 0; handles_of(0) = ONE_HANDLE;
            history = false; floor = 0; limit = 0
        :: else
        fi;
        quick_limit = 0; head = v; room = true; sole_owner = EMPTY; made = v
    }
}

inline set_count(count) {
    FOR_HELD(promise(reuses_only_dead, pool[each] <= v && v + 1 - pool[each] < RING));
    handles_of(v + 1) = count
}

inline trail_append() { STEP(promise(one_writer, top_of(head) == v); head = v + 1) }

inline end_turn() {
    d_step { writing = false; made = v + 1; consumed = consumed && !last; top = 0; claimed = false }
}

inline append_edit() {
    store_share();
    trail_append();
    STEP(set_count(0));
    if :: top = v + 1; pfa_history_collect() :: true fi;
    STEP(set_count(ONE_HANDLE));
    STEP(quick_limit = limit);
    if :: last -> STEP(handles_of(v) = 0) :: else -> credit_spend() fi;
    end_turn()
}

/* pfa_set and pfa_miss_update, as far as they go without pfa_edit. */
inline quick_edit() {
    if :: consumed -> STEP(last = counts[v % RING] == ONE_HANDLE) :: else fi;
    if
    :: last ->
        STEP(leaf = head == v);
        if
        :: d_step { leaf && references - credit != 1 -> touch(); claimed = true; begin_turn() };
            STEP(counts[v % RING] = 0)
        :: SEE(!leaf || references - credit == 1) -> last = false
        fi;
        leaf = false
    :: else ->
        head_claim();
        if :: claimed -> credit_spend() :: else fi
    fi;
    if
    :: claimed -> trail_append(); STEP(set_count(ONE_HANDLE)); end_turn(); goto edited
    :: else
    fi
}

inline edit_shared() {
    if
    :: skip /* it cannot fit the trail */
    :: STEP(if :: !history -> history = true; limit = version_limit :: else fi);
        if
        :: SEE(v + 1 > limit)
        :: SEE(v + 1 <= limit) ->
            if
            :: d_step { last && head == v -> touch(); claimed = true; begin_turn() }
            :: SEE(!last || head != v) -> head_claim()
            fi;
            if :: claimed -> append_edit() :: else fi;
            goto edited
        fi
    fi;
    pfa_rebase_retire();
    if :: consumed -> pfa_rebase_leave() :: else fi
}

inline pfa_edit() {
    if :: consumed -> STEP(last = handles_of(v) == ONE_HANDLE) :: else fi;
    if
    :: last ->
#ifdef TRUST_ANY_CREDIT
        STEP(owed = credit);
#else
        STEP(owed = (head == v -> credit : 0));
#endif
        if
        :: SEE(references == 1 + owed) -> owed = 0; pfa_edit_reclaim(); goto finished
        :: SEE(references != 1 + owed) -> owed = 0
        fi
    :: else
    fi;
    edit_shared()
}

/* ---- The program ---- */

inline check_at_rest() {
    live = 0;
    for (other : 0 .. LAST_VERSION) {
        held = 0;
        FOR_HELD(held = held + (pool[each] == other));
        promise(counts_are_exact, held == 0 || handles_of(other) == held * HANDLE + 1);
        live = live + (held > 0)
    };
    promise(room_means_leaf, freed || !room || head == top_of(head));
    promise(freed_when_unused, freed == (live == 0));
    promise(counts_are_exact, freed || references == live + credit)
}

#define FOR_ANY_HANDLE(option) option(0) option(1) option(POOL - 1)
#define BORROW(h) :: d_step { pool[h] < IN_CALL && HAS_SPACE -> borrow(h) }
#define TAKE(h) :: d_step { pool[h] < IN_CALL && borrowers[h] == 0 -> take(h) }
#define HAS_SPACE (pool[0] == EMPTY || pool[1] == EMPTY || pool[POOL - 1] == EMPTY)

inline borrow(h) {
    do :: pool[place] != EMPTY -> place++ :: else -> break od;
    pool[place] = IN_CALL; lender = h; borrowers[h]++; v = pool[h]; calls++
}

inline take(h) { place = h; v = pool[h]; pool[h] = IN_CALL; consumed = true; calls++ }

proctype thread() {
    byte v, top, above, owed, place, lender = EMPTY, made = EMPTY;
    bool consumed, last, leaf, claimed;
end:
    do
    :: if
        :: if FOR_ANY_HANDLE(BORROW) fi;
            if
            :: pfa_handle_retain(); made = v; goto finished
            :: skip /* pfa_set */
            fi
        :: if FOR_ANY_HANDLE(TAKE) fi;
            if
            :: goto edited /* pfa_release */
            :: d_step { room -> touch(); be_alone(); made = v }; goto finished /* pfa_hit_update */
            :: SEE(!room) /* pfa_update */
            fi
        fi;
        if :: SEE(v < quick_limit) -> quick_edit() :: true fi;
        pfa_edit();
edited:
        if :: consumed -> pfa_handle_release() :: else fi;
finished:
        atomic {
            pool[place] = made;
            if :: lender != EMPTY -> borrowers[lender]-- :: else fi;
            v = 0; owed = 0; place = 0; lender = EMPTY; made = EMPTY;
            consumed = false; last = false;
            calls--;
            if :: calls == 0 -> d_step { check_at_rest() } :: else fi
        }
    od
}

init {
    atomic {
        pool[0] = 0;
        handles_of(0) = ONE_HANDLE;
        do :: _nr_pr <= THREADS -> run thread() :: else -> break od
    }
}
