//! Large allocations, refused with a message before the system can kill the process for them.

use crate::Failure;
use bytemuck::Zeroable;
use std::fs;

/// Asking the system takes longer than allocating this much.
const ALWAYS_AVAILABLE: u128 = 16 << 20;

pub fn zeroed<T: Zeroable>(count: usize) -> Option<Box<[T]>> {
    bytemuck::try_zeroed_slice_box(count).ok()
}

pub fn has_room(bytes: u128) -> bool {
    bytes <= ALWAYS_AVAILABLE || available().is_none_or(|available| bytes <= available.into())
}

/// `count` zeros, or a message about `what` needed them.
pub fn allocate<T: Zeroable>(count: u128, what: impl FnOnce() -> String) -> Result<Box<[T]>, Failure> {
    let bytes = count.saturating_mul(size_of::<T>() as u128);
    let allocated = usize::try_from(count).ok().filter(|_| has_room(bytes)).and_then(zeroed);
    allocated.ok_or_else(|| shortage(&what(), bytes))
}

pub fn shortage(what: &str, bytes: u128) -> Failure {
    Failure::System(format!("not enough memory: {what} needs {} MiB", bytes.div_ceil(1 << 20)))
}

/// The least of what the machine, the process's limits and its control groups leave.
fn available() -> Option<u64> {
    let number_after = |file: &str, label: &str| -> Option<u64> {
        fs::read_to_string(file)
            .ok()?
            .lines()
            .find_map(|line| line.strip_prefix(label))?
            .split_whitespace()
            .next()?
            .parse()
            .ok()
    };
    let kib = |file, label| number_after(file, label).map(|kib| kib * 1024);
    let machine =
        kib("/proc/meminfo", "MemAvailable:").map(|free| free + kib("/proc/meminfo", "SwapFree:").unwrap_or(0));
    let left =
        |limit, used| Some(number_after("/proc/self/limits", limit)?.saturating_sub(kib("/proc/self/status", used)?));
    let groups = fs::read_to_string("/proc/self/cgroup").unwrap_or_default();
    let group = std::path::Path::new(groups.lines().find_map(|line| line.strip_prefix("0::")).unwrap_or("/"));
    let group_limits =
        group.ancestors().map(|group| number_after(&format!("/sys/fs/cgroup{}/memory.max", group.display()), ""));
    [machine, left("Max address space", "VmSize:"), left("Max data size", "VmData:")]
        .into_iter()
        .chain(group_limits)
        .flatten()
        .min()
}

/// For a population that is too large even where it need not be stored.
pub(crate) fn beyond_limit(what: &str, bytes: u128) -> Failure {
    let (limit, mib) = (simc_abi::MOST_OBJECTS, bytes.div_ceil(1 << 20));
    Failure::System(format!("{what} is beyond the limit of {limit} objects of a type; it needs {mib} MiB of memory"))
}
