//! Rust's `im` as a peer for pfa-bench: `im_rc::Vector`, an RRB tree, in the faster build whose
//! counts are not atomic.
//!
//! The types mirror contenders/contender.h, and the loops contenders/workloads.h. pfa-bench
//! compares the answers, so it notices if the two drift apart.

use im_rc::Vector;
use std::collections::VecDeque;
use std::ops::Range;
use std::os::raw::{c_char, c_uint, c_void};

/// The members of `enum work`, which the build takes from contender.h.
#[allow(dead_code)]
mod work {
    include!("work.rs");

    const LEFT_OUT: u64 = 1 << UPDATE_IN_ORDER | 1 << SET_IN_ORDER | 1 << COPY | 1 << DIFF;

    /// Those that this peer does.
    pub const MASK: u64 = ((2 << MAKE_SMALL) - 1) & !LEFT_OUT;
}

const SNAPSHOT_WINDOW: usize = 8;
const TREE_DEPTH: u32 = 20;
const UNDO_DEPTH: u64 = 1000;
const SMALL_LENGTH: usize = 3;
const AGE_STEPS: u64 = 1 << 40;

type Array = Vector<i32>;
type Steps = Range<u64>;

#[repr(C)]
#[derive(Clone, Copy)]
struct Job {
    work: c_uint,
    length: usize,
    span: usize,
    age: usize,
    interval: usize,
    element_size: usize,
    keep: usize,
    items: *const i32,
    allocator: *const c_void,
}

impl Job {
    fn index(&self, step: u64) -> usize {
        let mixed = step.wrapping_mul(0x9e37_79b9_7f4a_7c15);
        let mixed = (mixed ^ (mixed >> 32)).wrapping_mul(0xd6e8_feb8_6659_fd93);
        ((u128::from(mixed) * self.span as u128) >> 64) as usize
    }

    fn array(&self, length: usize) -> Array {
        // SAFETY: the harness keeps `items` alive, and at least this long, until it closes the job.
        let items = unsafe { std::slice::from_raw_parts(self.items, length) };
        items.iter().copied().collect()
    }

    fn update(&self, array: &mut Array, step: u64) {
        array[self.index(step)] = step as i32;
    }

    fn set(&self, array: &Array, step: u64) -> Array {
        array.update(self.index(step), step as i32)
    }

    /// Splits `steps` into passes over the array, as ranges of indices.
    fn passes(&self, mut steps: Steps) -> impl Iterator<Item = (u64, Range<usize>)> {
        let length = self.length as u64;
        std::iter::from_fn(move || {
            let (step, first) = (steps.start, steps.start % length);
            let last = length.min(first + (steps.end - step));
            steps.start += last - first;
            (first < last).then(|| (step, first as usize..last as usize))
        })
    }

    fn explore(&self, parent: &Array, steps: &mut Steps, depth: u32) -> i32 {
        let mut sum = 0i32;
        for _side in 0..2 {
            if let Some(step) = steps.next() {
                let child = self.set(parent, step);
                sum = sum.wrapping_add(child[self.index(step.wrapping_sub(1))]);
                if depth > 1 {
                    sum = sum.wrapping_add(self.explore(&child, steps, depth - 1));
                }
            }
        }
        sum
    }
}

fn total(values: impl Iterator<Item = i32>) -> i32 {
    values.fold(0, i32::wrapping_add)
}

struct State {
    job: Job,
    array: Array,
    kept: VecDeque<Array>,
    buffer: Vec<i32>,
}

impl State {
    fn new(job: Job) -> State {
        let length = if job.work == work::PUSH { 0 } else { job.length };
        let array = job.array(length);
        let mut kept = VecDeque::with_capacity(job.keep + SNAPSHOT_WINDOW);
        if job.age > 0 || job.work == work::UPDATE_HELD {
            let mut newest = array.clone();
            (AGE_STEPS..AGE_STEPS + job.age as u64).for_each(|step| job.update(&mut newest, step));
            kept.push_back(newest);
        }
        let buffer = Vec::new();
        State { job, array, kept, buffer }
    }

    fn snapshot(&mut self, step: u64) {
        if step % self.job.interval as u64 == 0 {
            if self.kept.len() == SNAPSHOT_WINDOW {
                self.kept.pop_front();
            }
            self.kept.push_back(self.array.clone());
        }
        self.job.update(&mut self.array, step);
    }

    fn edit_twice(&mut self, step: u64, hold_leaf: bool) {
        let mut leaf = self.array.clone();
        self.job.update(&mut leaf, !step);
        if !hold_leaf {
            drop(leaf);
        }
        self.job.update(&mut self.array, step);
    }

    fn push(&mut self, steps: Steps) {
        for (step, indices) in self.job.passes(steps) {
            if indices.start == 0 {
                self.array = Array::new();
            }
            (step..step + indices.len() as u64).for_each(|at| self.array.push_back(at as i32));
        }
    }

    fn edit_and_undo(&mut self, steps: Steps) -> i32 {
        let job = self.job;
        for step in steps.clone() {
            let next = job.set(&self.array, step);
            self.kept.push_back(std::mem::replace(&mut self.array, next));
        }
        total(steps.rev().map(|step| {
            self.array = self.kept.pop_back().expect("each edit kept a version");
            self.array[job.index(step)]
        }))
    }

    fn read(&mut self, step: u64) -> i32 {
        self.buffer.clear();
        self.array.leaves().for_each(|leaf| self.buffer.extend_from_slice(leaf));
        self.buffer[self.job.index(AGE_STEPS + step)]
    }

    fn make_small(&mut self, step: u64) -> i32 {
        let small = self.job.array(SMALL_LENGTH);
        let value = small[step as usize % SMALL_LENGTH];
        self.kept.push_back(small);
        value
    }

    /// The works that answer with a sum of elements.
    fn run_reads(&mut self, mut steps: Steps) -> Option<i32> {
        let (job, array, end) = (self.job, &self.array, steps.end);
        Some(match job.work {
            work::GET => total(steps.map(|step| array[job.index(step)])),
            work::GET_IN_ORDER => {
                total(job.passes(steps).map(|(_, pass)| total(pass.map(|index| array[index]))))
            }
            work::GET_BOTH => {
                let versions = [array, self.kept.front().unwrap_or(array)];
                total(steps.map(|step| versions[step as usize % 2][job.index(step)]))
            }
            work::BACKTRACK => total(std::iter::from_fn(|| {
                (!steps.is_empty()).then(|| job.explore(array, &mut steps, TREE_DEPTH))
            })),
            work::SET_AND_DROP => {
                total(steps.map(|step| job.set(array, step)[job.index(step.wrapping_sub(1))]))
            }
            work::UNDO => total(
                (steps.step_by(UNDO_DEPTH as usize))
                    .map(|first| self.edit_and_undo(first..end.min(first + UNDO_DEPTH))),
            ),
            work::READ => total(steps.map(|step| self.read(step))),
            work::MAKE_SMALL => total(steps.map(|step| self.make_small(step))),
            _ => return None,
        })
    }

    fn run(&mut self, steps: Steps) -> u64 {
        let job = self.job;
        match job.work {
            work::UPDATE | work::UPDATE_HELD => {
                steps.for_each(|step| job.update(&mut self.array, step))
            }
            work::SNAPSHOT => steps.for_each(|step| self.snapshot(step)),
            work::SET => steps.for_each(|step| self.array = job.set(&self.array, step)),
            work::RETRY => steps.for_each(|step| self.edit_twice(step, false)),
            work::BRANCH => steps.for_each(|step| self.edit_twice(step, true)),
            work::PUSH => self.push(steps),
            work::KEEP => steps.for_each(|step| {
                let next = job.set(&self.array, step);
                self.kept.push_back(std::mem::replace(&mut self.array, next));
            }),
            work::SUM | work::SUM_BORROWED => {
                let sum = || total(self.array.leaves().map(|leaf| total(leaf.iter().copied())));
                return steps.map(|_| u64::from(opaque(sum) as u32)).sum();
            }
            _ => return u64::from(self.run_reads(steps).expect("a work in the mask") as u32),
        }
        0
    }
}

/// Calls `compute`, and keeps the compiler from reusing the result of an earlier call.
fn opaque(compute: impl Fn() -> i32) -> i32 {
    // SAFETY: there is no instruction; the compiler must only assume that memory has changed.
    unsafe { std::arch::asm!("/* {0} */", in(reg) &compute, options(nostack)) };
    compute()
}

extern "C" fn open(job: &Job) -> Box<State> {
    Box::new(State::new(*job))
}

extern "C" fn run(state: &mut State, step: u64, end: u64) -> u64 {
    state.run(step..end)
}

extern "C" fn peek(state: &State, index: usize) -> i32 {
    state.array.get(index).copied().unwrap_or(0)
}

extern "C" fn close(state: Box<State>) {
    drop(state);
}

#[repr(C)]
pub struct Contender {
    name: *const c_char,
    works: u64,
    open: extern "C" fn(&Job) -> Box<State>,
    run: extern "C" fn(&mut State, u64, u64) -> u64,
    peek: extern "C" fn(&State, usize) -> i32,
    close: extern "C" fn(Box<State>),
    prepare: Option<extern "C" fn(&mut State)>,
}

// SAFETY: nothing in it is ever written, and `name` points at a constant.
unsafe impl Sync for Contender {}

#[export_name = "bench_peer"]
pub static PEER: Contender = Contender {
    name: b"im\0".as_ptr().cast(),
    works: work::MASK,
    open,
    run,
    peek,
    close,
    prepare: None,
};
