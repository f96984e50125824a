//! The operating system: threads, memory, signals and the terminal.

pub(crate) mod aligned;
pub mod interrupt;
pub mod memory;
pub mod progress;
pub(crate) mod workers;
