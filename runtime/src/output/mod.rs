//! From results to bytes, and from bytes to a file that appears only when whole.

mod batch;
mod destination;
mod elements;
mod guarded;
mod layout;
mod objects;
mod reporter;
mod staged;
mod table;
mod values;

pub use batch::{Batch, Data, Typed};
pub use destination::Destination;
pub(crate) use elements::{one_by_one, with_lengths};
pub use guarded::{DATA, EXECUTABLE, open, write_whole};
pub(crate) use layout::{Layout, group_columns, identity_columns, summary_columns, watched_columns};
pub use reporter::Reporter;
pub(crate) use staged::is_staged;
pub use table::{Column, ColumnType};
pub(crate) use table::{Table, goes_to_terminal};
pub(crate) use values::{Cell, text_of};

use crate::{Failure, Format};

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Outcome {
    Whole,
    /// A fault or an interrupt: what was marked whole is kept, in `FILE.partial`.
    Partial,
    /// A failure of the system: the same, unless nothing was whole.
    Failed,
    /// Whole, but another shard has taken the file's name meanwhile, so it is kept under a spare one.
    Displaced,
    Discarded,
}

impl Outcome {
    pub(crate) fn of(result: &Result<(), Failure>) -> Self {
        match result {
            Ok(()) => Outcome::Whole,
            Err(Failure::Fault(_)) => Outcome::Partial,
            Err(_) => Outcome::Failed,
        }
    }
}

pub trait Output: Send {
    fn write(&mut self, bytes: &[u8]) -> Result<(), Failure>;

    /// An output takes either bytes, or the typed columns of a batch.
    fn write_rows(&mut self, batch: &Batch) -> Result<(), Failure> {
        self.write(&batch.text)
    }

    /// Says that all that has been written is worth keeping, should the run end early.
    fn mark_whole(&mut self) -> Result<(), Failure>;

    /// Does nothing the second time.
    fn close(&mut self, outcome: Outcome) -> Result<(), Failure>;
}

/// Makes an output for a format whose columns have types.
pub type Encoder = dyn Fn(Destination, Schema) -> Result<Box<dyn Output>, Failure> + Sync;

pub struct Schema {
    pub format: Format,
    pub columns: Vec<Column>,
    /// The digest of the model's text.
    pub model: String,
    pub seed: u64,
    pub options: String,
}
