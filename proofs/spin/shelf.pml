/* The default allocator's shelf of spare blocks, in memory.c.
 *
 * Threads allocate, free and trim for ever. The system hands out any address that is not mapped,
 * so an address can come back, at the same size or another, between a load and a CAS.
 *
 * holds: THREADS=2 ADDRESSES=4
 * holds at length: THREADS=3 ADDRESSES=2
 * breaks one_owner: TAKE_WITHOUT_CAS
 * breaks right_size: COMPARE_ONLY_ADDRESS
 * breaks one_owner: PUT_WITHOUT_EXCHANGE
 * breaks within_bound: NEVER_EVICT
 */
#include "promise.inc"

hidden byte one_owner, right_size, nothing_leaks, within_bound, bytes_are_exact;

#ifndef THREADS
#define THREADS 2
#define ADDRESSES 3
#endif
#define SHELF_PLACES 2
#define SHELF_BYTES 3

/* A block is 0, or an address from 1 up, with a size of 1 or 2 in its low bits. */
#define address_of(block) ((block) / 4)
#define size_of(block) ((block) % 4)

byte shelf[SHELF_PLACES], shelved_bytes;

/* What only the model knows: each mapping's size, and whether a thread has it. */
byte mapped[ADDRESSES + 1], calls;
bool owned[ADDRESSES + 1];
hidden byte each, total, places;

inline own(block) {
    if
    :: block ->
        promise(one_owner, mapped[address_of(block)] && !owned[address_of(block)]);
        promise(right_size, mapped[address_of(block)] == size_of(block));
        owned[address_of(block)] = true
    :: else
    fi
}

inline take_down(block) {
    promise(bytes_are_exact, shelved_bytes >= size_of(block));
    shelved_bytes = shelved_bytes - size_of(block)
}

inline replace_shelved(where) {
#ifdef PUT_WITHOUT_EXCHANGE
    seen = shelf[where];
    d_step { own(seen);
#else
    d_step { seen = shelf[where]; own(seen);
#endif
        shelf[where] = block; owned[address_of(block)] = false; block = 0
    };
    if
    :: d_step { seen -> take_down(seen) };
        d_step { mapped[address_of(seen)] = 0; owned[address_of(seen)] = false; seen = 0 }
    :: !seen
    fi
}

#if defined(TAKE_WITHOUT_CAS)
#define unchanged true
#elif defined(COMPARE_ONLY_ADDRESS)
#define unchanged (address_of(shelf[place]) == address_of(seen))
#else
#define unchanged (shelf[place] == seen)
#endif

inline take_from_shelf() {
    do
    :: d_step { place < SHELF_PLACES -> seen = shelf[place] };
        if
        :: d_step { size_of(seen) == size && unchanged -> shelf[place] = 0; own(seen) };
            atomic { take_down(seen); block = seen; seen = 0; break }
        :: d_step { size_of(seen) != size || !unchanged -> seen = 0; place++ }
        fi
    :: place == SHELF_PLACES -> break
    od
}

inline map_aligned() {
    atomic {
        select (place : 1 .. ADDRESSES);
        if
        :: !mapped[place] -> mapped[place] = size; block = place * 4 + size; own(block)
        :: else /* out of memory */
        fi;
        place = 0
    }
}

inline put_on_shelf() {
    /* Whatever place_to_fill saw may have changed, so any place will do. */
    atomic {
        select (place : 0 .. SHELF_PLACES - 1);
        shelved_bytes = shelved_bytes + size_of(block)
    };
    replace_shelved(place);
#ifndef NEVER_EVICT
    do
    :: d_step { k < SHELF_PLACES && shelved_bytes > SHELF_BYTES -> k++ };
        replace_shelved((place + k) % SHELF_PLACES)
    :: k == SHELF_PLACES || shelved_bytes <= SHELF_BYTES -> break
    od
#endif
}

inline check_at_rest() {
    promise(within_bound, shelved_bytes <= SHELF_BYTES);
    total = 0;
    for (each : 1 .. ADDRESSES) { total = total + (owned[each] -> 0 : mapped[each]) };
    places = 0;
    for (each : 0 .. SHELF_PLACES - 1) { places = places + size_of(shelf[each]) };
    promise(nothing_leaks, total == places);
    promise(bytes_are_exact, shelved_bytes == places)
}

active [THREADS] proctype thread() {
    byte block, seen, size, place, k;
    do
    :: if
        :: atomic { !block -> calls++; select (size : 1 .. 2) };
            take_from_shelf();
            if :: !block -> map_aligned() :: else fi
        :: d_step { block -> calls++ }; put_on_shelf()
        :: d_step { !block -> calls++ }; /* pfa_trim */
            for (place : 0 .. SHELF_PLACES - 1) { replace_shelved(place) }
        fi;
        atomic {
            size = 0; place = 0; k = 0; calls--;
            if :: calls == 0 -> d_step { check_at_rest() } :: else fi
        }
    od
}
