//! Large allocations, refused with a message before the system can kill the process for them.
//!
//! The system does not count zeros that have not been written to, so it would grant each of several arrays that do not
//! fit together. They draw on one budget: all that the allocator holds must fit in what is touched and what is free.

use super::{allocator, headroom};
use crate::Failure;
use bytemuck::Zeroable;
use std::sync::atomic::{AtomicU64, Ordering::Relaxed};

/// Asking the system takes longer than allocating this much.
const NOT_WORTH_ASKING: u64 = 16 << 20;

/// What may be held in all, as last worked out.
static BUDGET: AtomicU64 = AtomicU64::new(NOT_WORTH_ASKING);

pub fn zeroed<T: Zeroable>(count: usize) -> Option<Box<[T]>> {
    if !has_room(count as u128 * size_of::<T>() as u128) {
        return None;
    }
    let zeros = allocator::fallibly(|| bytemuck::try_zeroed_slice_box(count).ok())?;
    // Another thread may have been promised the same room.
    has_room(0).then_some(zeros)
}

pub fn has_room(bytes: u128) -> bool {
    let Ok(bytes) = u64::try_from(bytes) else { return false };
    let is_within_budget = || allocator::held().saturating_add(bytes) <= BUDGET.load(Relaxed);
    if bytes <= NOT_WORTH_ASKING && is_within_budget() {
        return true;
    }
    let free = headroom::physical().unwrap_or(u64::MAX);
    BUDGET.store(free.saturating_add(headroom::touched()), Relaxed);
    is_within_budget() && bytes <= free && headroom::addressable().is_none_or(|left| bytes <= left)
}

/// Makes sure of room for what is about to be allocated in the ordinary way.
pub fn require(bytes: u128, what: &str) -> Result<(), Failure> {
    if has_room(bytes) { Ok(()) } else { Err(shortage(what, bytes)) }
}

/// `count` zeros, or a message about `what` needed them.
pub fn allocate<T: Zeroable>(count: u128, what: impl FnOnce() -> String) -> Result<Box<[T]>, Failure> {
    let bytes = count.saturating_mul(size_of::<T>() as u128);
    let allocated = usize::try_from(count).ok().and_then(zeroed);
    allocated.ok_or_else(|| shortage(&what(), bytes))
}

pub fn shortage(what: &str, bytes: u128) -> Failure {
    let held = allocator::held();
    let besides =
        if held > NOT_WORTH_ASKING { format!(", besides the {} MiB in use", held >> 20) } else { String::new() };
    Failure::System(format!("not enough memory: {what} needs {} MiB{besides}", bytes.div_ceil(1 << 20)))
}

/// For a population that is too large even where it need not be stored.
pub(crate) fn beyond_limit(what: &str, bytes: u128) -> Failure {
    let (limit, mib) = (simc_abi::MOST_OBJECTS, bytes.div_ceil(1 << 20));
    Failure::System(format!("{what} is beyond the limit of {limit} objects of a type; it needs {mib} MiB of memory"))
}
