//! Facts about functions, kept in side tables.

mod calls;
mod variance;

pub(crate) use calls::{CallGraph, frame_bytes};
pub use variance::Variance;
