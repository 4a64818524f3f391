//! Rust's `im` as a peer for pfa-bench-collections: `im_rc::HashMap`, a hash array mapped trie, in
//! the faster build whose counts are not atomic. It gets pfarray's hash in place of its own slower
//! one.
//!
//! The types mirror ../contender.h, and the loops ../pfarray.c.

use std::hash::{BuildHasherDefault, Hasher};

#[derive(Default)]
struct WordHasher(u64);

fn fold(a: u64, b: u64) -> u64 {
    let product = u128::from(a) * u128::from(b);
    product as u64 ^ (product >> 64) as u64
}

impl Hasher for WordHasher {
    fn write(&mut self, _: &[u8]) {
        unreachable!("every key is a u64");
    }

    fn write_u64(&mut self, word: u64) {
        self.0 = fold(fold(word, 0x9e37_79b9_7f4a_7c15), 0xd6e8_feb8_6659_fd93);
    }

    fn finish(&self) -> u64 {
        self.0
    }
}

type Map = im_rc::HashMap<u64, u64, BuildHasherDefault<WordHasher>>;

struct State {
    map: Map,
    interval: usize,
    snapshots: Vec<Map>,
}

fn key_of(step: u64) -> u64 {
    step.wrapping_mul(0x2545_f491_4f6c_dd1d)
}

extern "C" fn open(_reserved: usize, interval: usize, keep: usize) -> Box<State> {
    Box::new(State { map: Map::default(), interval, snapshots: vec![Map::default(); keep] })
}

extern "C" fn close(_: Box<State>) {}

extern "C" fn insert(state: &mut State, first: u64, end: u64) -> u64 {
    for step in first..end {
        state.map.insert(key_of(step), step);
    }
    state.map.len() as u64
}

extern "C" fn remove(state: &mut State, first: u64, end: u64) -> u64 {
    for step in first..end {
        state.map.remove(&key_of(step));
    }
    state.map.len() as u64
}

extern "C" fn insert_keeping(state: &mut State, first: u64, end: u64) -> u64 {
    let keep = state.snapshots.len();
    for (taken, start) in (first..end).step_by(state.interval).enumerate() {
        state.snapshots[taken % keep] = state.map.clone();
        insert(state, start, end.min(start.saturating_add(state.interval as u64)));
    }
    state.map.len() as u64
}

fn find_in(map: &Map, first: u64, end: u64) -> u64 {
    (first..end).filter_map(|step| map.get(&key_of(step))).sum()
}

extern "C" fn find(state: &mut State, first: u64, end: u64) -> u64 {
    find_in(&state.map, first, end)
}

extern "C" fn find_old(state: &mut State, first: u64, end: u64) -> u64 {
    find_in(&state.snapshots[0], first, end)
}

fn try_from(map: &Map, first: u64, end: u64) -> u64 {
    (first..end).map(|step| map.update(key_of(step), step).len() as u64).sum()
}

extern "C" fn retry(state: &mut State, first: u64, end: u64) -> u64 {
    try_from(&state.map, first, end)
}

extern "C" fn branch(state: &mut State, first: u64, end: u64) -> u64 {
    try_from(&state.snapshots[0], first, end)
}

#[repr(C)]
struct Contender {
    open: extern "C" fn(usize, usize, usize) -> Box<State>,
    close: extern "C" fn(Box<State>),
    loops: [extern "C" fn(&mut State, u64, u64) -> u64; 7],
}

#[export_name = "peer_map"]
static PEER_MAP: Contender = Contender {
    open,
    close,
    loops: [insert, remove, find, insert_keeping, find_old, retry, branch],
};
