//! Facts about functions, kept in side tables.

mod calls;
mod tempo;
mod variance;

pub(crate) use calls::{CallGraph, frame_bytes};
pub(crate) use tempo::{Inputs, Tempo, definitions, tempos};
pub use variance::Variance;
