/* A reader against a writer that appends, files, raises the floor and rewinds, for ever.
 *
 * handles.pml shows that writers take turns, and that they cut off or reuse only dead versions.
 * So here there is one writer, and any version but the reader's may die at any time. The reader
 * takes up any version, and reads it in each of the ways of read.c.
 *
 * Indices do not affect each other, so the model follows one, and stands for any length. An element
 * is the number of the version that wrote it, so no wrong answer can pass for the right one.
 * A slot that is free, or another index's, holds NONE, which breaks a promise if a reader uses it.
 * The epoch never wraps, so all that matters is whether it has risen since attempt_begin.
 *
 * holds: RING=4 TAIL=2 LAST_VERSION=5
 * holds at length: RING=8 TAIL=2 LAST_VERSION=6
 * holds at length: RING=8 TAIL=4 LAST_VERSION=6
 * breaks right_answer: VALUE_BEFORE_HEAD
 * breaks right_answer: FILED_BEFORE_LOGS
 * breaks right_answer: KEEP_LOGS
 * breaks right_answer: SKIP_RAISE=1
 * breaks right_answer: SKIP_RAISE=2
 * breaks right_answer: SKIP_RAISE=3
 * breaks right_answer: LAP_THE_FLOOR
 * breaks few_attempts: IGNORE_PINS
 */
#include "promise.inc"

hidden byte right_answer, few_attempts;

#ifndef RING
#define RING 4
#define TAIL 2
#define LAST_VERSION 5
#endif
#ifndef SKIP_RAISE
#define SKIP_RAISE 0
#endif
#ifdef LAP_THE_FLOOR
#define LAP (RING + 1)
#else
#define LAP (RING - 1)
#endif

#define NONE 255
#define slot(version) ((version) % RING)
#define max(a, b) ((a) > (b) -> (a) : (b))

/* The head is `top`, with BUSY or IDLE unless `leaf`. `ours` says whether an entry names the index
 * that is followed, whose element is `value` and whose newest filed entry is `log`. */
byte top, value, log, floor, filed, pins;
bool leaf = true, epoch_rose = true, spoiled;
bool ours[RING];
byte olds[RING] = NONE, previous[RING] = NONE, skips[RING] = NONE, ranks[RING];

/* The reader's version, and what it should read. */
byte held = NONE, expected;
hidden byte further;

/* ---- The writer ---- */

inline spoil(version) {
    olds[slot(version)] = NONE; previous[slot(version)] = NONE; skips[slot(version)] = NONE;
    ours[slot(version)] = false; ranks[slot(version)] = 0
}

inline trail_append() {
    olds[slot(top + 1)] = (named -> value : NONE);
    ours[slot(top + 1)] = named;
#ifdef VALUE_BEFORE_HEAD
    value = (named -> top + 1 : value);
    atomic { top++; leaf = true; named = false }
#else
    atomic { top++; leaf = true };
    atomic { value = (named -> top : value); named = false }
#endif
}

inline file_entry() {
    atomic {
        further = skips[slot(log)];
        if
        :: log > floor && further > floor && ranks[slot(further)] == ranks[slot(log)] ->
            ranks[slot(entry)] = ranks[slot(log)] + 1; skips[slot(entry)] = skips[slot(further)]
        :: else -> ranks[slot(entry)] = 1; skips[slot(entry)] = log
        fi;
        previous[slot(entry)] = log
    };
    log = entry
}

inline pfa_history_collect() {
    do :: floor < top && floor != held -> floor++; spoil(floor) :: break od
}

inline pfa_history_tidy() {
    atomic { pfa_history_collect(); entry = max(filed, floor) };
    if
    :: top - entry > TAIL / 2 -> /* pfa_log_file_tail */
#ifdef FILED_BEFORE_LOGS
        filed = top;
#endif
        do
        :: atomic { entry < top && ours[slot(entry + 1)] -> entry++ }; file_entry()
        :: atomic { entry < top && !ours[slot(entry + 1)] -> entry++ }
        :: atomic { entry == top -> filed = entry; entry = 0; break }
        od
    :: atomic { top - entry <= TAIL / 2 -> filed = entry; entry = 0 }
    fi
}

inline pfa_log_unfile() {
    do
#ifdef KEEP_LOGS
    :: atomic { entry > version -> entry-- }
#else
    :: atomic {
            entry > version -> log = (ours[slot(entry)] -> previous[slot(entry)] : log); entry--
        }
#endif
    :: atomic { entry == version -> filed = version; break }
    od
}

/* Letting the reader drop a spoiled attempt at once hides nothing, and saves most of the states. */
inline raise_epoch(which) {
    if :: which != SKIP_RAISE -> spoiled = !epoch_rose; epoch_rose = true; !spoiled :: else fi
}

inline pfa_rewind() {
    do
    :: atomic {
            entry > version -> value = (ours[slot(entry)] -> olds[slot(entry)] : value); entry--
        }
    :: atomic { entry == version -> raise_epoch(1); break }
    od;
    top = version;
    atomic { raise_epoch(2); entry = max(filed, version) };
    if :: filed > version -> pfa_log_unfile(); atomic { raise_epoch(3) } :: else fi;
    atomic {
        entry = floor + RING;
        do :: entry > version -> spoil(entry); entry-- :: else -> break od;
        entry = 0; version = 0
    }
}

#ifdef IGNORE_PINS
#define readers_allow_rewind true
#else
#define readers_allow_rewind (pins == 0)
#endif

/* Between turns, the reader may be handed any version from the floor to the top. */
inline hand_over() {
    held = top;
    expected = value;
    do
    :: held > floor -> expected = (ours[slot(held)] -> olds[slot(held)] : expected); held--
    :: break
    od
}

#define LOWEST (held == NONE -> floor : held)

active proctype writer() {
    byte entry, version;
    bool named;
end:
    do
    :: atomic { held == NONE -> hand_over() }
    :: atomic { top < floor + LAP && top < LAST_VERSION -> if :: named = true :: skip fi };
        trail_append();
        if :: top - filed >= TAIL -> pfa_history_tidy() :: else fi
    :: atomic { leaf = false; pfa_history_collect() } /* pfa_rebase_retire */
    :: atomic {
            top > LOWEST && readers_allow_rewind ->
            leaf = false; entry = top; version = top - 1;
            do :: version > LOWEST -> version-- :: break od
        };
        pfa_rewind()
    :: atomic { held == NONE && floor == top -> filed = top; leaf = true } /* drop_history */
    od
}

/* ---- The reader ---- */

inline attempt_begin() { epoch_rose = false; spoiled = false }

inline log_search() {
    entry = (log > held -> log : 0);
    do
    :: atomic {
            entry != 0 && previous[slot(entry)] > held ->
            promise(right_answer, max(previous[slot(entry)], skips[slot(entry)]) < entry);
            entry = (skips[slot(entry)] > held -> skips[slot(entry)] : previous[slot(entry)])
        }
    :: entry == 0 || previous[slot(entry)] <= held -> break
    od
}

#define tail_start max(max(held, seen_filed), (seen_top > TAIL -> seen_top - TAIL : 0))

/* Loads the last TAIL indices. Free slots, or the end of the ring, may give a false yes. */
inline tail_may_name() {
    do
    :: atomic { k < TAIL && !ours[slot(seen_top + RING - k)] -> k++ }
    :: atomic { found = true; k = 0; break }
    :: k == TAIL -> break
    od
}

inline tail_search() {
    do
    :: atomic { entry <= seen_top && !ours[slot(entry)] -> entry++ }
    :: entry <= seen_top && ours[slot(entry)] -> break
    :: atomic { entry > seen_top -> entry = 0; break }
    od
}

inline attempt_get() {
    out = value;
    seen_top = top;
    if
    :: seen_top != held ->
        seen_filed = filed;
        if :: seen_filed > held -> log_search() :: else fi;
        if :: entry == 0 && seen_top > seen_filed -> tail_may_name() :: else fi;
        if
        :: atomic { found -> entry = tail_start + 1; seen_filed = 0 }; tail_search()
        :: !found
        fi;
        out = (entry != 0 -> olds[slot(entry)] : out)
    :: else
    fi
}

inline attempt_read() {
    out = value;
    seen_top = top;
    atomic {
        seen_filed = filed;
        if :: k = held :: k = tail_start; found = seen_filed > held fi; /* by trail, or by logs */
        entry = seen_top; seen_top = 0; seen_filed = 0
    };
    do
    :: atomic { entry > k && !ours[slot(entry)] -> entry-- }
    :: entry > k && ours[slot(entry)] -> atomic { out = olds[slot(entry)]; entry-- }
    :: atomic { entry <= k -> entry = 0; k = 0; break }
    od;
    if :: found -> log_search(); out = (entry != 0 -> olds[slot(entry)] : out) :: else fi
}

/* Its attempts are those above, so only their number is at stake. */
inline read_pinned() {
    pins++;
    do
    :: atomic { epoch_rose -> k++; promise(few_attempts, k <= 4); attempt_begin() }
    :: atomic { !epoch_rose -> pins--; break }
    od
}

/* What follows a failed attempt is always another of these choices. An attempt is given up as soon
 * as the epoch rises, since attempt_stands would discard whatever it went on to read. */
active proctype reader() {
    byte out, seen_top, seen_filed, entry, k;
    bool found;
end:
    do
    :: held != NONE ->
        if
        :: out = value; /* pfa_hit_get */
            promise(right_answer, !leaf || top != held || out == expected)
        :: atomic { attempt_begin() };
            {
                if :: attempt_get() :: attempt_read() fi;
                promise(right_answer, out == expected)
            } unless { epoch_rose }
        :: read_pinned()
        fi;
        atomic {
            out = 0; seen_top = 0; seen_filed = 0; entry = 0; k = 0; found = false;
            epoch_rose = true; spoiled = false
        }
    od
}
