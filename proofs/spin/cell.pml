/* The cell of cell.c and pins.c. The lock is taken as given, from lock.pml, and so is the contract
 * of a grace period in grace.h.
 *
 * The writers modify the cell WRITES times in all, by adding 1 or by failing, and may reclaim
 * after any of them. Readers load and view for ever. Freed boxes are reused at once.
 *
 * holds: WRITERS=2 WRITES=3 READERS=1
 * holds: WRITERS=1 WRITES=4 READERS=2
 * breaks no_use_after_free: NO_GRACE_PERIOD
 * breaks no_use_after_free: PIN_AFTER_LEAVING
 * breaks no_use_after_free: CENSUS_BEFORE_GRACE
 * breaks no_use_after_free: PUBLISH_BEFORE_FILLING
 * breaks no_lost_write: READ_BEFORE_LOCKING
 * breaks nothing_leaks: DROP_PINNED
 */
#include "promise.inc"

hidden byte no_use_after_free, no_lost_write, nothing_leaks, reads_are_fresh, freed_once;

#ifndef WRITERS
#define WRITERS 2
#define WRITES 3
#define READERS 1
#endif

/* A box is a bit, and a list of them a mask. 0 is NULL. */
#define BOXES (WRITES + 1)
#define BIT(box) (1 << ((box) - 1))

byte current = 1, retired, contents[BOXES + 1], pins[READERS];
bool locked;

/* The boxes that are allocated, those that own a handle, and the writes so far. */
byte allocated = 1, filled = 1, writes, turns, finished;

/* Who is in a read section, and whom each writer's grace period still waits for. */
byte in_section, awaited[WRITERS];
hidden byte each;

inline pfa_grace_enter() { in_section = in_section | 1 << self }

inline pfa_grace_leave() {
    d_step {
        in_section = in_section & ~(1 << self);
        for (each : 0 .. WRITERS - 1) { awaited[each] = awaited[each] & in_section };
        skip
    }
}

inline pfa_grace_wait() {
#ifndef NO_GRACE_PERIOD
    awaited[_pid] = in_section;
#endif
    awaited[_pid] == 0
}

inline pfa_lock() { atomic { !locked -> locked = true } }
inline pfa_unlock() { locked = false }

inline free_boxes(boxes) {
    promise(freed_once, (allocated & (boxes)) == (boxes));
    allocated = allocated & ~(boxes); filled = filled & ~(boxes);
    for (each : 1 .. BOXES) { contents[each] = (allocated & BIT(each) -> contents[each] : 0) };
    skip
}

/* ---- Writing ---- */

inline scan_pins(found) {
    do
    :: d_step { k < READERS -> found = found | (pins[k] -> BIT(pins[k]) : 0); k++ }
    :: k == READERS -> k = 0; break
    od
}

inline unlock_and_reclaim() {
    atomic { batch = retired; retired = 0; pfa_unlock() };
#ifdef CENSUS_BEFORE_GRACE
    scan_pins(census);
    pfa_grace_wait();
#else
    pfa_grace_wait();
    scan_pins(census);
#endif
    scan_pins(pinned);
    atomic { pinned = pinned & census & batch; free_boxes(batch & ~pinned); batch = 0; census = 0 };
#ifndef DROP_PINNED
    if
    :: pinned -> pfa_lock(); atomic { retired = retired | pinned; pfa_unlock() } /* retire_again */
    :: else
    fi;
#endif
    pinned = 0
}

inline fill() { d_step { contents[box] = seen + 1; filled = filled | BIT(box) } }

inline publish() {
    d_step {
        promise(no_lost_write, seen == writes);
        writes++; retired = retired | BIT(current); current = box
    }
}

inline pfa_cell_modify() {
    atomic {
        box = 1;
        do :: allocated & BIT(box) -> box++ :: else -> break od;
        allocated = allocated | BIT(box)
    };
#ifdef READ_BEFORE_LOCKING
    seen = contents[current];
    pfa_lock();
#else
    pfa_lock();
    seen = contents[current];
#endif
    if
#ifdef PUBLISH_BEFORE_FILLING
    :: publish(); fill()
#else
    :: fill(); publish()
#endif
    :: d_step { free_boxes(BIT(box)) } /* the function failed */
    fi;
    atomic { box = 0; seen = 0 };
    if :: unlock_and_reclaim() :: pfa_unlock() fi
}

active [WRITERS] proctype writer() {
    byte box, seen, batch, census, pinned, k;
    do :: atomic { turns < WRITES -> turns++ }; pfa_cell_modify() :: turns == WRITES -> break od;
    atomic {
        finished++; /* pfa_cell_free would free just these */
        promise(nothing_leaks, finished < WRITERS || allocated == (retired | BIT(current)))
    }
}

/* ---- Reading ---- */

inline use() {
    d_step {
        promise(no_use_after_free, filled & BIT(box));
        promise(reads_are_fresh, before <= contents[box] && contents[box] <= writes);
        box = 0; before = 0
    }
}

inline find_box() {
    d_step { before = writes; pfa_grace_enter() };
    box = current
}

active [READERS] proctype reader() {
    byte self = _pid - WRITERS, box, before;
    do
    :: find_box(); use(); pfa_grace_leave() /* pfa_cell_load */
    :: find_box(); /* pfa_cell_view */
#ifdef PIN_AFTER_LEAVING
        pfa_grace_leave(); pins[self] = box;
#else
        pins[self] = box; pfa_grace_leave();
#endif
        use();
        pins[self] = 0
    od
}
