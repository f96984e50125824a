//! The operating system: threads, memory, files, signals and the terminal.

pub(crate) mod aligned;
mod allocator;
pub mod files;
mod headroom;
pub mod interrupt;
pub mod mapped;
pub mod memory;
#[cfg(target_os = "linux")]
mod pages;
pub mod progress;
mod waiting;
pub mod workers;

pub use allocator::run_out;
