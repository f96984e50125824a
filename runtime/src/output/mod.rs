//! From results to bytes, and from bytes to a file that appears only when whole.

mod destination;
mod guarded;
mod layout;
mod objects;
mod reporter;
mod table;
mod values;

pub use destination::Destination;
pub use guarded::{DATA, EXECUTABLE, open, write_whole};
pub(crate) use layout::Layout;
pub use reporter::Reporter;
pub(crate) use table::Table;
pub use table::{Column, ColumnType};
pub(crate) use values::{Cell, text_of};

use crate::Failure;

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Outcome {
    Whole,
    /// A fault or an interrupt: what was marked whole is kept, in `FILE.partial`.
    Partial,
    Discarded,
}

pub trait Output: Send {
    fn write(&mut self, bytes: &[u8]) -> Result<(), Failure>;

    /// Says that all that has been written is worth keeping, should the run end early.
    fn mark_whole(&mut self) -> Result<(), Failure>;

    /// Does nothing the second time.
    fn close(&mut self, outcome: Outcome) -> Result<(), Failure>;
}

/// Makes an output that takes CSV rows, without their header, and writes them in another format.
pub type Encoder = dyn Fn(Destination, Schema) -> Result<Box<dyn Output>, Failure> + Sync;

pub struct Schema {
    pub columns: Vec<Column>,
    /// The digest of the model's text.
    pub model: String,
    pub seed: u64,
    pub options: String,
}
