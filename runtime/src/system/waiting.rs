//! Waiting a little without going to sleep.
//!
//! A processor that has gone to sleep is slow to wake, most of all in a virtual machine, and an iteration may hand out
//! work several times a millisecond.

use super::workers::cores;
use std::cell::Cell;
use std::time::{Duration, Instant};

const PATIENCE: Duration = Duration::from_millis(3);

thread_local! {
    /// Whether the thread has something to return to, which lingering would hold up.
    static IS_ENGAGED: Cell<bool> = const { Cell::new(false) };
}

/// Tells whether the condition came to hold within a short while.
pub fn briefly_until(mut holds: impl FnMut() -> bool) -> bool {
    let start = Instant::now();
    while !holds() {
        // With more threads than cores, one that waits would be in the way.
        if start.elapsed() > PATIENCE || rayon::current_num_threads() > cores() {
            return false;
        }
        std::thread::yield_now();
    }
    true
}

pub fn engaged<R>(work: impl FnOnce() -> R) -> R {
    let was_engaged = IS_ENGAGED.replace(true);
    let result = work();
    IS_ENGAGED.set(was_engaged);
    result
}

/// Has an idle thread of the pool stay awake for as long as jobs follow each other closely.
pub fn linger() {
    if IS_ENGAGED.get() {
        return;
    }
    rayon::spawn(|| {
        if !IS_ENGAGED.get() {
            engaged(|| while briefly_until(|| rayon::yield_now() == Some(rayon::Yield::Executed)) {});
        }
    });
}
