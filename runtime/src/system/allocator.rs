//! The system's allocator, with two additions: it counts what is held, for the budget in `memory`, and a failure ends
//! the process with a message and status 4, where Rust would abort.

#![allow(unsafe_code)]

use super::interrupt;
use std::alloc::{GlobalAlloc, Layout, System};
use std::cell::Cell;
use std::sync::atomic::{AtomicBool, AtomicUsize, Ordering::Relaxed};

/// Smaller allocations are too frequent to count, and are written to at once, so the system counts them.
const LEAST_COUNTED: usize = 1024;

static HELD: AtomicUsize = AtomicUsize::new(0);

thread_local! {
    static MAY_FAIL: Cell<bool> = const { Cell::new(false) };
}

struct Counting;

#[global_allocator]
static ALLOCATOR: Counting = Counting;

/// In bytes, whether or not they have been written to yet.
pub fn held() -> u64 {
    HELD.load(Relaxed) as u64
}

/// For an allocation whose caller handles a failure.
pub fn fallibly<R>(allocate: impl FnOnce() -> R) -> R {
    MAY_FAIL.set(true);
    let result = allocate();
    MAY_FAIL.set(false);
    result
}

#[inline]
fn taken(pointer: *mut u8, bytes: usize) -> *mut u8 {
    if pointer.is_null() {
        if !MAY_FAIL.get() {
            run_out();
        }
    } else {
        count(bytes);
    }
    pointer
}

#[inline]
pub fn count(bytes: usize) {
    if bytes >= LEAST_COUNTED {
        HELD.fetch_add(bytes, Relaxed);
    }
}

#[inline]
pub fn returned(bytes: usize) {
    if bytes >= LEAST_COUNTED {
        HELD.fetch_sub(bytes, Relaxed);
    }
}

/// Ends the process after an allocation that could not be done without.
#[cold]
pub fn run_out() -> ! {
    static HAS_RUN_OUT: AtomicBool = AtomicBool::new(false);
    if HAS_RUN_OUT.swap(true, Relaxed) {
        // The first thread ends the process.
        std::thread::sleep(2 * interrupt::TIME_TO_TIDY);
    } else {
        let line = "error: not enough memory: the system refused to give more\n";
        // SAFETY: the line has that many bytes. Rust's own standard error may be locked.
        unsafe { libc::write(libc::STDERR_FILENO, line.as_ptr().cast(), line.len()) };
        interrupt::tidy_up();
    }
    signal_hook::low_level::exit(4)
}

// SAFETY: each call goes to the system's allocator as it came, and its result goes back as it came.
unsafe impl GlobalAlloc for Counting {
    unsafe fn alloc(&self, layout: Layout) -> *mut u8 {
        // SAFETY: the caller keeps the same contract.
        taken(unsafe { System.alloc(layout) }, layout.size())
    }

    unsafe fn alloc_zeroed(&self, layout: Layout) -> *mut u8 {
        // SAFETY: the caller keeps the same contract.
        taken(unsafe { System.alloc_zeroed(layout) }, layout.size())
    }

    unsafe fn realloc(&self, pointer: *mut u8, layout: Layout, bytes: usize) -> *mut u8 {
        // SAFETY: the caller keeps the same contract.
        let moved = unsafe { System.realloc(pointer, layout, bytes) };
        if !moved.is_null() {
            returned(layout.size());
        }
        taken(moved, bytes)
    }

    unsafe fn dealloc(&self, pointer: *mut u8, layout: Layout) {
        returned(layout.size());
        // SAFETY: the caller keeps the same contract.
        unsafe { System.dealloc(pointer, layout) }
    }
}
