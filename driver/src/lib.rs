//! Joins the front end, the IR, the engines that run in this process, and the runtime.
//!
//! It prints nothing. Diagnostics and errors are returned, and what a run has to say goes to
//! [`simc_runtime::notices`].

#[cfg(feature = "llvm")]
mod auto;
pub mod engines;
mod error;
pub mod formats;
mod load;
pub mod panics;
mod snapshot;

pub use error::Error;
pub use load::{Checked, Loaded, check, spare_sources, workspace};
pub use snapshot::Snapshot;
